"""Enumerates every legal `anton` piece, and compares the counts with the original ANTON's."""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.errors import NoSolutionError
from anton_live.music.ensemble import STYLES
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.rulebooks.anton.book import BOOK
from benchmarks.common import spread, table

_COUNTS = Path(__file__).parent.parent / "tests" / "data" / "anton-counts.tsv"


class Count(NamedTuple):
    style: str
    mode: str
    notes: int
    pieces: int


def original_counts() -> list[Count]:
    rows = csv.DictReader(_COUNTS.read_text(encoding="utf-8").splitlines(), delimiter="\t")
    return [Count(r["style"], r["mode"], int(r["notes"]), int(r["pieces"])) for r in rows]


def enumerate_pieces(style: str, mode: str, notes: int) -> tuple[int, int]:
    """How many pieces come, and how many of them are different."""
    setup = Setup("anton", STYLES[style], mode, Meter(4, 4)).with_options(notes=notes)
    scores = BOOK.compose(ComposeRequest(setup, MODES[mode].final, seed=1, exhaustive=True))
    try:
        pieces = [bytes(note.pitch for voice in s.voices for note in voice) for s in scores]
    except NoSolutionError:
        pieces = []
    return len(pieces), len(set(pieces))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only rows of up to 1,000 pieces")
    quick = parser.parse_args().quick
    seconds, wrong = [], []

    def rows() -> Iterator[list[object]]:
        for count in original_counts():
            if not quick or count.pieces <= 1000:
                start = perf_counter()
                found, different = enumerate_pieces(*count[:3])
                seconds.append(perf_counter() - start)
                if not found == different == count.pieces:
                    wrong.append(count)
                yield [*count, found, seconds[-1]]

    table(["style", "mode", "notes", "original", "found", "seconds"], rows())
    summary = [len(seconds), len(wrong), *spread(seconds)]
    table(["rows", "rows that differ", "median (s)", "p99 (s)", "max (s)"], [summary])
    raise SystemExit(1 if wrong else 0)


if __name__ == "__main__":
    main()
