"""The loudness, peak, clicks and brightness of each instrument, on the same piece."""

import argparse
import sys
from dataclasses import replace
from math import log10
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from anton_live import compose
from anton_live.outputs.patch_names import patch_names
from benchmarks.common import table
from tests.support.sound import centroid, loudness, rendered, sharpest_click, tones_of

_WIDEST_SPREAD = 2


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--style", default="quartet")
    arguments, rows = parser.parse_args(), []
    bars = 8 if arguments.quick else 24
    score = compose(rules="palestrina", style=arguments.style, bars=bars, seed=1)
    tones = tones_of(replace(score, tempo=152), True)
    seconds = max(tone.end for tone in tones) + 2
    with TemporaryDirectory() as folder:
        for name in patch_names():
            (sound,) = rendered(Path(folder), [(name, tones)], seconds)
            peaks = (20 * log10(peak) for peak in (np.abs(sound).max(), sharpest_click(sound)))
            rows.append((name, loudness(sound), *peaks, centroid(sound)))
    table(("instrument", "LUFS", "peak (dB)", "peak above 16 kHz (dB)", "centroid (Hz)"), rows)
    levels = [row[1] for row in rows]
    print(f"\nThe loudest and the softest are {max(levels) - min(levels):.1f} LU apart.")
    return int(max(levels) - min(levels) > _WIDEST_SPREAD)


if __name__ == "__main__":
    sys.exit(main())
