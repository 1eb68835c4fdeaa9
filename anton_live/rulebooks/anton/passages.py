"""Cuts a score into phrases, and lines their voices up in the columns that the rules count."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.score import Blank, Mark, Note, PhraseHead, Score
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.window import SHORTEST_CONTEXT

Kind = Enum("Kind", "STRUCK HELD BLANK SILENT")


class Cell(NamedTuple):
    kind: Kind
    number: int
    """Which of its voice's notes this is, from 1. A silence has the number of the note before."""
    note: Note | None = None
    breaks_off: bool = False
    """Whether it stops before the next column starts."""


class Column(NamedTuple):
    start: Fraction
    length: Fraction
    cells: tuple[Cell, ...]
    marks: tuple[Mark, ...] = ()


@dataclass(frozen=True)
class Passage:
    setup: Setup
    """With this phrase's voices, mode and metre, and `rhythm` where its rhythm is to be judged."""
    head: PhraseHead
    columns: tuple[Column, ...]
    context: tuple[Column, ...] = ()
    tree: str | None = None

    def positions(self) -> Iterator[tuple[int, Column]]:
        return enumerate(self.context + self.columns, 1 - len(self.context))

    def column(self, position: int) -> Column:
        """The nearest, if a user's rule names a position that does not exist."""
        if position < 1 and self.context:
            return self.context[max(position - 1, -len(self.context))]
        return self.columns[min(max(position, 1), len(self.columns)) - 1]

    def places(self, *kinds: Kind) -> list[tuple[int, int]]:
        """The voice and position, both from 1, of each cell of these kinds."""
        return [
            (voice, position)
            for position, column in self.positions()
            for voice, cell in enumerate(column.cells, 1)
            if cell.kind in kinds
        ]

    def given(self) -> dict[tuple[int, int], int]:
        return {
            (voice, position): cell.note.pitch - self.head.final + FINAL
            for position, column in self.positions()
            for voice, cell in enumerate(column.cells, 1)
            if cell.note
        }


def passages(score: Score, setup: Setup) -> Iterator[Passage]:
    """Leaves out silence, and in a performance that changed rulebook, the others' phrases."""
    lines = [_Line(score, voice) for voice in range(len(score.voices))]
    heads = list(score.phrases)
    if not heads or heads[0].start > 0:
        heads.insert(0, PhraseHead(Fraction(0), score.mode, score.final))
    mixed = any((head.rules or score.rules) == "anton" for head in heads)
    before: list[Column] = []
    for head, end in zip(heads, [*(h.start for h in heads[1:]), score.length], strict=True):
        taking_part = lines[: head.voices]
        while len(heads) > 1 and taking_part and not taking_part[-1].within(head.start, end):
            taking_part.pop()
        meter = head.meter or score.meter
        columns = _columns(taking_part, head.start, end, meter.beat)
        if head.cut:
            columns = _until_all_sound(columns)
        if not columns or (mixed and (head.rules or score.rules or "anton") != "anton"):
            before = []
            continue
        if not head.joined or (before and len(before[-1].cells) != len(taking_part)):
            before = []
        in_last_bar = len(before) - bisect_right(
            before, head.start - meter.bar, key=lambda column: column.start + column.length
        )
        tree = head.details.get("tree", score.details.get("tree") if len(heads) == 1 else None)
        if tree is not None and not isinstance(tree, str):
            raise InputError("a rhythm tree is text, such as (X (X X))")
        own = replace(
            setup,
            voices=len(taking_part),
            mode=head.mode,
            meter=meter,
            # An excerpt from a performance starts after a context that it does not hold.
            allow=setup.allow | {"opening"} if head.joined and head is heads[0] else setup.allow,
        ).with_options(rhythm=RHYTHM.of(setup) or tree is not None)
        yield Passage(
            own, head, columns, tuple(before[-max(SHORTEST_CONTEXT, in_last_bar) :]), tree
        )
        before += columns


class _Line:
    """One voice's notes and blanks, in order."""

    def __init__(self, score: Score, voice: int) -> None:
        blanks = [blank for blank in score.blanks if blank.voice == voice]
        self._items: list[Note | Blank] = [*score.voices[voice], *blanks]
        self._items.sort(key=lambda item: item.start)
        self._starts = [item.start for item in self._items]

    def within(self, start: Fraction, end: Fraction) -> Sequence[Note | Blank]:
        return self._items[bisect_left(self._starts, start) : bisect_left(self._starts, end)]

    def cell(self, start: Fraction, following: Fraction | None) -> Cell:
        number = bisect_right(self._starts, start)
        item = self._items[number - 1] if number else None
        if item is None or (end := item.start + item.length) <= start:
            return Cell(Kind.SILENT, max(number, 1))
        breaks_off = following is not None and end < following
        if isinstance(item, Blank):
            return Cell(Kind.BLANK, number, None, breaks_off)
        return Cell(Kind.STRUCK if item.start == start else Kind.HELD, number, item, breaks_off)


def _columns(
    lines: Sequence[_Line], start: Fraction, end: Fraction, beat: Fraction
) -> tuple[Column, ...]:
    """A column starts wherever a note does. A free stretch of all voices gets one for each beat."""
    items = [item for line in lines for item in line.within(start, end)]
    if not items:
        return ()
    onsets = {item.start for item in items}
    free = [item for item in items if isinstance(item, Blank) and not item.one_note]
    if free:
        timed = [_beats(item, beat) for item in items if item not in free]
        onsets |= {time for item in free for time in _beats(item, beat)}.difference(*timed)
    starts = sorted(onsets)
    stop = min(end, max(item.start + item.length for item in items))
    return tuple(
        Column(
            onset,
            (stop if following is None else following) - onset,
            tuple(line.cell(onset, following) for line in lines),
        )
        for onset, following in zip(starts, [*starts[1:], None], strict=True)
    )


def _until_all_sound(columns: tuple[Column, ...]) -> tuple[Column, ...]:
    """A performance that is stopped may leave its voices uneven."""
    while columns and any(cell.kind in (Kind.SILENT, Kind.HELD) for cell in columns[-1].cells):
        columns = columns[:-1]
    return columns


def _beats(item: Note | Blank, beat: Fraction) -> list[Fraction]:
    first, stop = -(-item.start // beat), -(-(item.start + item.length) // beat)
    return [count * beat for count in range(first, stop)]
