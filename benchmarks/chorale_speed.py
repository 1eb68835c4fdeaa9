"""How fast `chorale` sets a tune from cold and warm, composes, and voices given chords."""

import subprocess
import sys
from argparse import ArgumentParser
from collections.abc import Callable
from statistics import median
from time import perf_counter

import anton_live
from anton_live.choices import Choices
from anton_live.jobs.composing import harmonize
from anton_live.jobs.options import JobOptions
from anton_live.rulebooks.chorale.book import BOOK
from anton_live.rulebooks.chorale.info import INFO
from benchmarks.common import table

TUNE = (
    "G4 G4 A4 B4 C5 B4 A4:2^ B4 D5 C5 B4 A4 A4 G4:2^ G4 E5 D5 B4 C5 B4 A4:2^ "
    "A4 B4 C#5 D5 E5 C#5 D5:2^ D5 E5 D5 C5 B4 A4 B4:2^ G4 A4 B4 G4 A4 F#4 E4:2^ "
    "D4 G4 A4 B4 C5 B4 A4:2^ B4 D5 C5 B4 A4 A4 G4:2^"
)
"""Sixteen bars."""
BASS = "C3 D3 E3 F3 G3 A3 F3 G3 E3 F3 D3 G3 E3 F3 G3 C3"
FIGURES = "- 6 6 - - - 6 - 6 - - - 6 6 7 -"
_SECONDS = 64 * 60 / INFO.tempo


def timed(job: Callable[[], object], times: int) -> float:
    def once() -> float:
        start = perf_counter()
        job()
        return perf_counter() - start

    return median(once() for _ in range(times))


def cold(*flags: str) -> None:
    command = [sys.executable, "-m", "anton_live", "harmonize", TUNE, *flags]
    subprocess.run(command, check=True, capture_output=True)


def realised() -> object:
    from music21.figuredBass import realizer
    from music21.note import Note

    line = realizer.FiguredBassLine()
    for name, figure in zip(BASS.split(), FIGURES.split(), strict=True):
        line.addElement(Note(name), figure.strip("-") or None)
    return line.realize()  # Without drawing one of its solutions, which fails on Python 3.11.


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="each once")
    times = 1 if parser.parse_args().quick else 5
    choices = Choices(rules="chorale", seed=1, bars=16)
    settings = harmonize(JobOptions(Choices(rules="chorale", seed=1)), anton_live.read(TUNE))
    pieces = BOOK.compose(choices.request("chorale"))

    def voiced() -> object:
        return anton_live.harmonize(f"{BASS}; figures: {FIGURES}", rules="chorale")

    for warming in (lambda: next(settings), lambda: next(pieces), voiced, realised):
        warming()
    playing: dict[str, Callable[[], object]] = {
        "16 bars harmonised, the whole command": cold,
        "the same with --rules chorale": lambda: cold("--rules", "chorale"),
        "another setting of them, warm": lambda: next(settings),
        "16 bars composed, warm": lambda: next(pieces),
    }
    rows = ([name, (s := timed(job, times)), _SECONDS / s] for name, job in playing.items())
    table(["job", "seconds", "times faster than it plays"], rows)
    voicers = {"chorale, with grounding": voiced, "music21's realiser": realised}
    table(
        ["16 given chords", "seconds"], ([name, timed(job, times)] for name, job in voicers.items())
    )


if __name__ == "__main__":
    main()
