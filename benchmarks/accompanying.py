"""How correctly the choir accompanies lines that it has never seen, and how it follows a tempo.

Each line goes through `--player`, as a MIDI file with the player's timing errors in it. The judge
is `tests/support/oracle.py`, which shares nothing with the rules. It counts a fault for each pair
of voices, at each moment.
"""

import argparse
import asyncio
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from random import Random
from statistics import median

from anton_live.engine.pool import SolverPool
from anton_live.engine.requests import Setup
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina.book import BOOK
from benchmarks import played_lines
from benchmarks.common import spread, table
from tests.support.oracle import parallels, unprepared_dissonances
from tests.support.player import Take, drifting, played_along, steady

BARS, TIMING_ERROR, DRIFT = 16, 0.04, 0.2
STYLES = ("quartet", "duet", "trio", "quartet")


def faults(score: Score) -> int:
    return len([*parallels(score), *unprepared_dissonances(score)])


def tally(take: Take, line: Score, other: Take) -> Counter[str]:
    """`other` has a choir that was listening to another line."""
    score, player = take.score, take.score.details["player"] - 1
    setup, length = Setup("palestrina", len(score.voices), score.mode, score.meter), line.length

    def with_line(choir: Score, notes: tuple) -> Score:
        voices = (notes if v == player else own for v, own in enumerate(choir.voices))
        return replace(choir, voices=tuple(voices))

    errors = BOOK.check(score, setup).errors
    shares = [
        sum(max(0, min(note.end, length) - note.start) for note in notes) / length
        for voice, notes in enumerate(score.voices)
        if voice != player
    ]
    shift = other.score.final - score.final
    moved = tuple(note._replace(pitch=note.pitch + shift) for note in score.voices[player])
    return Counter(mark.kind for mark in score.marks) + Counter(
        notes=len(line.voices[0]),
        faults=faults(score),
        checked=sum(len(error.involved) > 1 for error in errors),
        alone=len(BOOK.check(with_line(score, ()), setup).errors),
        deaf=faults(with_line(other.score, moved)),
        thin=min(shares) < 0.7,
        changed=[n.pitch for n in score.voices[player]] != [n.pitch for n in line.voices[0]],
    )


async def takes(lines: Sequence[Score], side: str, timing, folder: Path, **options) -> list[Take]:
    """Lines that need the same solver follow each other, and share it."""
    pool, found = SolverPool(), {}
    styles = [STYLES[number % len(STYLES)] for number in range(len(lines))]
    for number in sorted(range(len(lines)), key=lambda n: (styles[n], lines[n].mode)):
        found[number] = await played_along(
            lines[number], folder, timing(lines[number], Random(number)), pool,
            accompany=side, style=styles[number], seed=number, **options,
        )  # fmt: skip
    await pool.close()
    return [found[number] for number in range(len(lines))]


def fault_rows(sets: dict[str, tuple[str, list[Score]]], folder: Path) -> Iterator[list[object]]:
    for error in (0.0, TIMING_ERROR):
        for name, (side, lines) in sets.items():
            made = asyncio.run(takes(lines, side, lambda _, r, e=error: steady(e, r), folder))
            others = made[len(STYLES) :] + made[: len(STYLES)]
            same = [
                o if len(o.score.voices) == len(t.score.voices) else t
                for t, o in zip(made, others, strict=True)
            ]
            total = sum(map(tally, made, lines, same, strict=False), Counter())
            rates = (100 * total[kind] / total["notes"] for kind in ("faults", "checked", "deaf"))
            counts = (total[kind] for kind in ("alone", "thin", "changed"))
            marks = (total[kind] for kind in ("suspension", "subject", "cadence"))
            yield [name, round(1000 * error), len(lines), total["notes"], *rates, *counts, *marks]


def following_rows(lines: Sequence[Score], folder: Path) -> Iterator[list[object]]:
    for change, error in ((DRIFT, 0.0), (-DRIFT, 0.0), (DRIFT, 0.02), (-DRIFT, 0.02)):

        def timing(line: Score, random: Random, change=change, error=error):
            return drifting(change, line.length, error, random)

        made = asyncio.run(takes(lines, "top", timing, folder, follow_player=True))
        errors, own, misplaced, notes = [], [], 0, 0
        for take, line in zip(made, lines, strict=True):
            starts = {note.start for note in line.voices[0]}
            misplaced += len(starts - {note.start for note in take.score.voices[0]})
            notes += len(starts)
            for position, late in take.onset_errors():
                errors += [1000 * abs(late)] * (position < line.length)
                own += [1000 * abs(late)] * (position < line.length and position not in starts)
        figures = median(errors), spread(errors).p99, median(own)
        yield [
            f"{change:+.0%}",
            round(1000 * error),
            len(errors),
            *figures,
            f"{misplaced} of {notes}",
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--only", choices=("faults", "following"))
    arguments = parser.parse_args()
    count = 8 if arguments.quick else 52
    tops, basses = map(list, zip(*played_lines.palestrina(count, BARS), strict=True))
    songs = list(played_lines.folk_songs(8 if arguments.quick else 12, BARS))
    sets = {"top lines": ("top", tops), "basses": ("bass", basses), "folk songs": ("top", songs)}
    with tempfile.TemporaryDirectory() as folder:
        if arguments.only != "following":
            header = ["player", "timing error (ms)", "lines", "notes"]
            header += ["faults in 100", "by `check`", "choir not listening"]
            header += ["errors of the choir alone", "lines with a voice under 70%", "lines changed"]
            header += ["suspensions", "imitations", "cadences"]
            table(header, fault_rows(sets, Path(folder)))
        if arguments.only != "faults":
            header = ["drift", "timing error (ms)", "choir's onsets", "median (ms)", "p99 (ms)"]
            header += ["median between keys (ms)", "keys written in the wrong place"]
            table(header, following_rows(tops[: count // 6 + 1], Path(folder)))


if __name__ == "__main__":
    main()
