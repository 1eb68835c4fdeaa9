"""Compares the notes and metres that the readers find with those that music21 finds.

Each difference must have a cause that the benchmark can show. Any other fails it.
"""

import argparse
import sys
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

from anton_live.errors import InputError
from anton_live.music.score import Score
from benchmarks.common import table

Notes = list[tuple[Fraction, int, Fraction]]
"""The start, pitch and length of each, in order, from the first note's start. A unison is one."""
UNEXPLAINED = "NOT EXPLAINED"


class Contents(NamedTuple):
    notes: Notes
    meters: list[str]


class Case(NamedTuple):
    name: str
    causes: Callable[[], list[str]]
    """Reads the piece both ways, and says why they differ, if they do, or `UNEXPLAINED`."""


def ours(score: Score) -> Contents:
    notes = [(note.start, note.pitch, note.length) for voice in score.voices for note in voice]
    return Contents(_from_zero(notes), [str(meter) for _, meter in score.bars.meters])


def theirs(stream: Any) -> Contents:
    """Ties are joined here, since `stripTies` passes over those in chords."""
    notes: Notes = []
    meters = {}
    for part in stream.parts or [stream]:
        flat, held = part.flatten(), {}
        for chord in flat.notes:
            start, length = Fraction(chord.offset), Fraction(chord.quarterLength)
            if not length or "Harmony" in chord.classes:
                continue
            for note in chord.notes if chord.isChord else [chord]:
                pitch, tie = note.pitch.midi, note.tie or chord.tie
                if (index := held.pop((pitch, start), None)) is None:
                    index = len(notes)
                    notes.append((start, pitch, Fraction(0)))
                notes[index] = (*notes[index][:2], notes[index][2] + length)
                if tie and tie.type in ("start", "continue"):
                    held[pitch, start + length] = index
        for sign in flat.getElementsByClass("TimeSignature"):
            meters[sign.offset] = f"{sign.numerator}/{sign.denominator}"
    in_order = (meters[offset] for offset in sorted(meters))
    return Contents(_from_zero(notes), [meter for meter, _ in groupby(in_order)])


def _from_zero(notes: Notes) -> Notes:
    first = min((start for start, _, _ in notes), default=0)
    return sorted({(start - first, pitch, length) for start, pitch, length in notes})


def is_undivided(score: Score, found: Notes, other: Notes) -> bool:
    """Whether we only left out notes that divide a voice, and said so."""
    said = score.source is not None and "divided notes" in score.source.unread
    return said and set(found) < set(other) and {n[0] for n in found} == {n[0] for n in other}


def corpora() -> dict[str, Callable[[bool], Iterator[Case]]]:
    """Each takes whether to be quick."""
    from benchmarks import readers_abc, readers_mei, readers_notation

    composers = ("palestrina", "bach", "monteverdi")
    notation = {name: partial(readers_notation.cases, name) for name in composers}
    return {**notation, "abc": readers_abc.cases, "mei": readers_mei.cases}


def _causes(cases: Iterator[Case]) -> dict[str, list[str]]:
    found: dict[str, list[str]] = {}
    for case in cases:
        try:
            causes = case.causes() or ["the same notes and metres"]
        except InputError as error:
            causes = [f"{UNEXPLAINED}: refused, {error}"]
        for cause in dict.fromkeys(causes):
            found.setdefault(cause, []).append(case.name)
    return found


def main(arguments: Sequence[str] | None = None) -> int:
    known = corpora()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CORPUS", help=", ".join(known))
    parser.add_argument("--quick", action="store_true")
    options = parser.parse_args(arguments)
    warnings.simplefilter("ignore")
    counts: Counter[bool] = Counter()
    for name in options.names or known:
        found = sorted(_causes(known[name](options.quick)).items(), key=lambda row: -len(row[1]))
        rows = (
            (cause, len(names), ", ".join(names if UNEXPLAINED in cause else names[:1]))
            for cause, names in found
        )
        table((name, "pieces", "such as"), rows)
        counts.update(UNEXPLAINED in cause for cause, _ in found)
    return bool(counts[True])


if __name__ == "__main__":
    sys.exit(main())
