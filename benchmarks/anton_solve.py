"""The paper's four tables, solo to quartet and 4 to 32 notes, against the original ANTON.

Each piece is timed as `anton compose --count` gets it: freshly solved with taste on, different
from all before it, and built into a score. Every one is checked afterwards.
"""

import argparse
from collections.abc import Iterator
from itertools import islice, pairwise
from statistics import mean, median
from time import perf_counter

from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.music.ensemble import STYLES
from anton_live.music.meter import Meter
from anton_live.music.score import Score
from anton_live.rulebooks.anton.book import BOOK
from benchmarks.common import spread, table, unit

ORIGINAL = {
    ("solo", 16): (0.47, 0.30),
    ("solo", 32): (1.29, 0.99),
    ("duet", 16): (1.01, 0.77),
    ("duet", 32): (2.49, 2.66),
    ("trio", 16): (1.70, 1.26),
    ("trio", 32): (3.59, 3.56),
    ("quartet", 16): (2.63, 3.53),
    ("quartet", 32): (5.95, 30.99),
}
"""Grounding and solving in yardstick units: its rules on clingo 5.8, in major, on one core."""
_FEW_PIECES = {4: 3, 8: 20}
"""Only six solos of four notes exist, so short rows time fewer pieces."""


def timed(setup: Setup, seed: int, count: int) -> Iterator[tuple[float, Score]]:
    """The first time includes grounding."""
    start = perf_counter()
    for score in islice(BOOK.compose(ComposeRequest(setup, 60, seed)), count):
        yield perf_counter() - start, score
        start = perf_counter()


def row(style: str, notes: int, seeds: int, count: int) -> list[object]:
    setup = Setup("anton", STYLES[style], "major", Meter(4, 4)).with_options(notes=notes)
    count = min(count, _FEW_PIECES.get(notes, count))
    runs = [list(timed(setup, seed, count)) for seed in range(1, seeds + 1)]
    scores = [score for run in runs for _, score in run]
    if any(len({score.voices for _, score in run}) < count for run in runs):
        raise SystemExit(f"a {style} of {notes} notes came twice")
    if not all(BOOK.check(score, setup).legal for score in scores):
        raise SystemExit(f"a {style} of {notes} notes breaks a rule")
    cold = median(run[0][0] for run in runs)
    warm = spread(seconds for run in runs for seconds, _ in run[1:])
    steps = mean(abs(a.pitch - b.pitch) <= 2 for s in scores for a, b in pairwise(s.voices[0]))
    gains: list[object] = ["", ""]
    if original := ORIGINAL.get((style, notes)):
        gains = [original[1] * unit() / warm.median, sum(original) * unit() / cold]
    times = [1000 * seconds for seconds in warm]
    return [style, notes, *times, gains[0], 1000 * cold, gains[1], f"{steps:.0%}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="16 and 32 notes, and one seed")
    quick = parser.parse_args().quick
    lengths, seeds = ((16, 32), 1) if quick else (range(4, 33, 4), 5)
    print(f"One yardstick unit is {unit():.3f} s.")
    header = ["style", "notes", "warm median (ms)", "p99 (ms)", "max (ms)", "times faster"]
    header += ["grounding and first solve (ms)", "times faster", "melody steps"]
    table(header, (row(style, notes, seeds, 21) for style in list(STYLES)[:4] for notes in lengths))


if __name__ == "__main__":
    main()
