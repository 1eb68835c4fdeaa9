"""What `check` finds in all of music21's Palestrina, and whether it finds faults planted there."""

from argparse import ArgumentParser
from collections import Counter
from pathlib import Path
from random import Random

from anton_live.choices import Choices
from anton_live.engine.findings import Report
from anton_live.formats.read import read
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina.book import BOOK
from benchmarks.common import table
from benchmarks.planted import HEADER, planted_rows
from tools.tastes import palestrina_files

SETUP = Choices().setup("palestrina")
_SHORT = 250
"""Faults are planted in movements of at most so many notes, for each needs a check of its own."""


def check(score: Score) -> Report:
    return BOOK.check(score, SETUP)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a few movements")
    quick = parser.parse_args().quick
    files: list[Path] = palestrina_files()[:: 60 if quick else 1]
    notes, clean, short, errors, advice = 0, 0, [], Counter[str](), Counter[str]()
    for score in map(read, files):
        report, count = check(score), sum(map(len, score.voices))
        notes, clean = notes + count, clean + report.legal
        errors.update(error.rule for error in report.errors)
        advice.update(each.rule for each in report.advice)
        short += [score] * (report.legal and count <= _SHORT)
    header = ("movements", "with no error", "notes", "errors in 1,000 notes")
    table(header, [(len(files), clean, notes, 1000 * errors.total() / notes)])
    for kind, found in (("error", errors), ("advice", advice)):
        table((kind, "in 1,000 notes"), ((r, 1000 * n / notes) for r, n in found.most_common()))
    chosen = Random(0).sample(short, min(len(short), 100))
    table(HEADER, planted_rows(chosen, 3, check, share=0.2))


if __name__ == "__main__":
    main()
