"""Times the `fux` rulebook on Fux's Dorian cantus firmus, beside FuxCP.

Every timed exercise is freshly solved with taste on, and is then checked to be legal and new.
The peer is run as `COMMAND VOICES SPECIES`. It harmonises the same cantus in the lowest voice, and
prints as its last line the milliseconds that its first solution took, its model included.
"""

import argparse
import shlex
import subprocess
from collections.abc import Iterator
from fractions import Fraction
from statistics import median
from time import perf_counter

from anton_live.choices import Choices
from anton_live.music.meter import Meter
from anton_live.music.score import Note, Score
from anton_live.rulebooks.fux.book import BOOK
from benchmarks.common import spread, table, unit

CANTUS = (62, 65, 64, 62, 67, 65, 69, 67, 65, 64, 62)
PUBLISHED = {2: (6, 28), 4: (31, 85)}
"""FuxCP's first solution in milliseconds, over all species, where the yardstick took 0.36 s."""
PUBLISHED_UNIT = 0.36


def own_times(voices: int, species: int, count: int) -> list[float]:
    """Milliseconds for each of several exercises. The first includes the grounding."""
    octave = -12 if voices > 2 else 0
    notes = (Note(p + octave, Fraction(4 * bar), Fraction(4)) for bar, p in enumerate(CANTUS))
    line = Score((tuple(notes),), "dorian", CANTUS[0], Meter(2, 2))
    brief = Choices.of(species=species, seed=species).request("fux")
    times, scores = [], []
    began = perf_counter()
    for score in BOOK.harmonize(line, brief, voices - 1, 0):
        times.append(1000 * (perf_counter() - began))
        scores.append(score)
        if len(scores) > count:
            break
        began = perf_counter()
    if len({score.voices for score in scores}) <= count:
        raise SystemExit(f"species {species} in {voices} voices repeated itself")
    if not all(BOOK.check(score, brief.setup).legal for score in scores):
        raise SystemExit(f"species {species} in {voices} voices broke a rule")
    return times


def peer_time(command: str, voices: int, species: int, runs: int) -> float:
    arguments = [*shlex.split(command), str(voices), str(species)]
    try:
        outputs = [
            subprocess.run(arguments, capture_output=True, text=True, check=True, timeout=60).stdout
            for _ in range(runs)
        ]
        return median(float(output.split()[-1]) for output in outputs)
    except (OSError, subprocess.SubprocessError, ValueError, IndexError) as error:
        raise SystemExit(f"the peer gave no time: {error}") from None


def rows(peer: str | None, count: int, verdicts: list[str]) -> Iterator[tuple[object, ...]]:
    scale = 1.0 if peer else unit() / PUBLISHED_UNIT
    for voices in PUBLISHED:
        for species in range(1, 6):
            cold, *warm = own_times(voices, species, count)
            own = spread(warm)
            if peer:
                fastest = slowest = peer_time(peer, voices, species, min(count, 7))
            else:
                fastest, slowest = (scale * time for time in PUBLISHED[voices])
            theirs = fastest if peer else f"{fastest:.0f} to {slowest:.0f}"
            verdict = "yes" if own.median < fastest else "no" if own.median > slowest else "unknown"
            verdicts.append(verdict)
            yield voices, species, *own, cold, theirs, verdict


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="time fewer exercises")
    parser.add_argument("--peer", metavar="COMMAND", help="times FuxCP's first solution")
    options = parser.parse_args()
    verdicts: list[str] = []
    times = ("warm median", "99th percentile", "maximum", "cold", "FuxCP")
    header = ("voices", "species", *(f"{name} (ms)" for name in times), "faster")
    table(header, rows(options.peer, 8 if options.quick else 50, verdicts))
    print(f"\nFaster on {verdicts.count('yes')} of {len(verdicts)} rows.")
    if not options.peer:
        print("FuxCP was not run. Its column is an earlier range over all species, scaled by the")
        print("yardstick, and a row counts only if it beats the fast end of that range.")


if __name__ == "__main__":
    main()
