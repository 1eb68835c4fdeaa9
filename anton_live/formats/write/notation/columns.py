"""Sees note-against-note music as a table: a row for each voice, a column for each position."""

from fractions import Fraction
from typing import NamedTuple

from anton_live.formats.write.options import line_of
from anton_live.music.score import Blank, Note, Score


class Column(NamedTuple):
    start: Fraction
    length: Fraction
    cells: tuple[Note | Blank | None, ...]
    """What each voice does. None is a rest."""


def columns_of(score: Score) -> list[Column] | None:
    """None unless the voices share one rhythm. A silence in all of them is one column."""
    if not all(blank.one_note for blank in score.blanks):
        return None
    rows = [
        {(item.start, item.length): item for item in line_of(score, voice)}
        for voice in range(len(score.voices))
    ]
    columns, at = [], Fraction(0)
    for start, length in sorted({span for row in rows for span in row}):
        if start < at:
            return None
        if start > at:
            columns.append(Column(at, start - at, (None,) * len(rows)))
        columns.append(Column(start, length, tuple(row.get((start, length)) for row in rows)))
        at = start + length
    return columns
