"""Writes the player's line down on the grid. Times are ticks from the piece's start."""

from fractions import Fraction
from math import floor
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE, Played
from anton_live.music.pulse import PULSE

KEPT = 16
_RARITY = (0.0, 4.0, 1.5, 3.5)
"""By the ticks since the pulse, how much less likely a note is to begin there, as a logarithm."""
_DETACHED = 0.9
"""A shorter silence only parts two notes, and so does one of a fifth of the note before."""


class Written(NamedTuple):
    pitch: int
    velocity: int
    start: Fraction
    struck: float
    """Where it really began."""
    end: Fraction | None = None
    released: float = 0.0


def nearest_tick(position: float, spread: float) -> int:
    """Where a note was meant to begin, for a player whose errors have this spread."""
    ticks = range(floor(position) - STRIDE, floor(position) + STRIDE + 2)
    return min(ticks, key=lambda t: ((position - t) / spread) ** 2 / 2 + _RARITY[t % PULSE])


class Line(NamedTuple):
    notes: tuple[Written, ...] = ()
    """The latest."""

    @property
    def sounding(self) -> bool:
        return bool(self.notes) and self.notes[-1].end is None

    def struck(self, pitch: int, velocity: int, tick: int, position: float) -> "Line":
        """Two keys for one tick are both kept, and share it."""
        notes, start = list(self.notes[-KEPT:]), Fraction(tick)
        if notes:
            last = notes.pop()
            if start <= last.start:
                early = last.start - Fraction(1, 2)
                room = early > (notes[-1].start if notes else 0)
                if start == last.start and last.struck < start - 0.25 and room:
                    last = last._replace(start=early)
                    notes[-1:] = [n._replace(end=min(n.end or early, early)) for n in notes[-1:]]
                else:
                    start = last.start + Fraction(1, 2 if position - last.start > 0.35 else 4)
            gap = start - last.released
            joined = last.end is None or gap < max(
                _DETACHED, min(STRIDE, float(start - last.start) / 5)
            )
            notes.append(last._replace(end=start if joined else min(last.end or start, start)))
        return Line((*notes, Written(pitch, velocity, start, position)))

    def revoiced(self, pitch: int, velocity: int) -> "Line":
        """The latest note has turned out to be part of a chord."""
        return Line((*self.notes[:-1], self.notes[-1]._replace(pitch=pitch, velocity=velocity)))

    def released(self, position: float) -> "Line":
        if not self.sounding:
            return self
        last, even = self.notes[-1], STRIDE * round(position / STRIDE)
        end = even if abs(position - even) < _DETACHED else round(position)
        written = Fraction(max(end, floor(last.start) + 1))
        return Line((*self.notes[:-1], last._replace(end=written, released=position)))

    def up_to(self, tick: int) -> tuple[Played, ...]:
        """On whole ticks, and with nothing that lies after this one."""
        played = {}
        for note in self.notes:
            if (start := floor(note.start)) <= tick:
                end = tick + STRIDE if note.end is None or note.end >= tick + 1 else floor(note.end)
                played[start] = Played(start, max(end, start + 1), note.pitch)
        return tuple(played.values())[-KEPT:]
