"""Measures the `fux` rulebook on Fux's own solutions, in the `fux` folder of ANTON_CORPORA.

It checks each, plants faults in each, and harmonises every cantus firmus in every species.
"""

import argparse
import csv
import os
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

from anton_live.choices import Choices
from anton_live.engine.findings import Report
from anton_live.errors import NoSolutionError
from anton_live.formats.read import read
from anton_live.music.score import Score
from anton_live.rulebooks.fux.book import BOOK
from benchmarks.common import spread, table
from benchmarks.planted import HEADER, planted_rows

SETUP = Choices().setup("fux")


class Solution(NamedTuple):
    name: str
    score: Score
    species: int
    cantus: int
    """From 1 at the top."""

    def is_recognised(self) -> bool:
        details = BOOK.grid_rules.passages(self.score, SETUP)[0].casting.details()
        return details == {"species": self.species, "cantus": self.cantus}


def solutions(corpora: Path) -> list[Solution]:
    with open(corpora / "fux" / "index.tsv", encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    return [
        Solution(
            row["file"],
            read(corpora / "fux" / row["file"]),
            int(row["species"]),
            int(row["cf_voice_from_top"]),
        )
        for row in rows
    ]


def cantus_firmi(found: Sequence[Solution]) -> list[Score]:
    """Each once, in every octave that it is written in."""
    lines = {}
    for solution in found:
        line = solution.score.voices[solution.cantus - 1]
        lines[tuple(note.pitch for note in line)] = replace(solution.score, voices=(line,))
    return list(lines.values())


def check(score: Score) -> Report:
    return BOOK.check(score, SETUP)


def harmonised(line: Score, voices: int, species: int, above: int) -> Report | None:
    """The verdict on a harmonisation, or None if there is none."""
    brief = Choices.of(species=species, seed=above).request("fux")
    try:
        return BOOK.check(next(BOOK.harmonize(line, brief, above, voices - 1 - above)), SETUP)
    except NoSolutionError:
        return None


def harmonised_rows(lines: Sequence[Score], every_place: bool) -> Iterator[tuple[object, ...]]:
    for voices, species in product((2, 3, 4), range(1, 6)):
        places = range(voices) if every_place else [voices - 1 - species % 2]
        times, reports = [], []
        for line, above in product(lines, places):
            began = perf_counter()
            reports.append(harmonised(line, voices, species, above))
            times.append(perf_counter() - began)
        legal = [report for report in reports if report and report.legal]
        advice = sum(len(report.advice) for report in legal) / max(1, len(legal))
        yield voices, species, len(reports), len(legal), advice, *spread(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="fewer faults and harmonisations")
    quick = parser.parse_args().quick
    if not os.environ.get("ANTON_CORPORA"):
        print("ANTON_CORPORA is not set, so Fux's solutions were not measured.")
        return
    found = solutions(Path(os.environ["ANTON_CORPORA"]))
    reports = [BOOK.check(solution.score, SETUP) for solution in found]
    legal = [s.score for s, report in zip(found, reports, strict=True) if report.legal]
    recognised = sum(solution.is_recognised() for solution in found)
    table(
        ("solutions", "with no error", "species and cantus found"),
        [(len(found), len(legal), recognised)],
    )
    for solution, report in zip(found, reports, strict=True):
        for error in report.errors:
            print(f"\n{solution.name}, bar {error.bar}: {error.message}")
    table(HEADER, planted_rows(legal, 1 if quick else 10, check))
    lines = cantus_firmi(found)
    times = ("median (s)", "99th percentile (s)", "maximum (s)")
    header = ("voices", "species", "harmonisations", "legal", "advice in each", *times)
    table(header, harmonised_rows(lines[:2] if quick else lines, every_place=not quick))


if __name__ == "__main__":
    main()
