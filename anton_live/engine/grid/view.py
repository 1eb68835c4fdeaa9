"""A stretch as a plan sees it: with a tick for each cell, and literals for notes."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import STEP
from anton_live.engine.grid.stretch import Stretch
from anton_live.engine.predicates import Predicate
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import Place
from anton_live.taste.scene import ANY_FORM, Sung

Lines = tuple[tuple[Sung, ...], ...]
"""The notes of each voice, in ticks."""
NOWHERE = -1


@dataclass(frozen=True)
class View:
    stretch: Stretch
    gamut: Gamut
    ticks: Sequence[int]
    """Where each cell begins, and where the last one ends."""
    places: Sequence[Place]
    fresh: range
    """The cells that are still to be composed."""
    sung: Lines = ()
    """What came before them."""

    @property
    def voices(self) -> range:
        return range(self.stretch.passage.count)

    @property
    def now(self) -> int:
        return self.ticks[self.fresh.start]

    @cached_property
    def _cells(self) -> dict[int, int]:
        return {self.ticks[cell]: cell for cell in reversed(self.fresh)}

    def cell(self, tick: int) -> int:
        """The fresh cell that begins there, or NOWHERE, for which there are no literals."""
        return self._cells.get(tick, NOWHERE)

    def cells(self, start: int, end: int) -> range:
        """The fresh cells that begin in this stretch."""
        first, stop = self.fresh.start, self.fresh.stop
        return range(
            bisect_left(self.ticks, start, first, stop), bisect_left(self.ticks, end, first, stop)
        )

    def literal(self, predicate: Predicate, *terms: int | str) -> int:
        return self.stretch.control.literal(predicate, *terms)

    def pitch(self, voice: int, cell: int, step: int, tone: int = ANY_FORM) -> int:
        if tone == ANY_FORM:
            return self.literal(STEP, voice, cell, step)
        return self.stretch.pitches[voice][cell].get(Pitch(step, tone), NEVER)

    def singing(self, voice: int, notes: Sequence[Sung]) -> Iterator[int]:
        """What makes the voice sing as much of these notes as lies in the fresh cells."""
        struck, held = self.stretch.struck[voice], self.stretch.held[voice]
        for start, end, step, tone in notes:
            for cell in self.cells(start, max(end, start + 1)):
                if self.ticks[cell] == start:
                    yield from (self.pitch(voice, cell, step, tone), struck[cell])
                else:
                    yield held[cell] if self.cell(start) != NOWHERE or start < self.now else NEVER

    def resting(self, voice: int, start: int, end: int) -> list[int]:
        return [-self.stretch.sounding[voice][cell] for cell in self.cells(start, end)]

    def as_in(self, voice: int, cell: int, note: Sung | None) -> list[int]:
        """What makes one cell a part of this note, or a rest."""
        if note is None:
            return [-self.stretch.sounding[voice][cell]]
        struck = self.stretch.struck[voice][cell]
        return [
            self.pitch(voice, cell, *note[2:]),
            struck if note.start == self.ticks[cell] else -struck,
        ]
