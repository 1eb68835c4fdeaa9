"""Writes the player's line down on the grid. Times are ticks from the piece's start."""

from fractions import Fraction
from math import ceil, floor
from typing import NamedTuple

from anton_live.engine.accompany.moments import STRIDE, Played
from anton_live.music.pulse import PULSE

KEPT = 16
_RARITY = (0.0, 4.0, 1.5, 3.5)
"""By the ticks since the pulse, how much less likely a note is to begin there, as a logarithm."""
_SPREAD = 0.2
"""The ticks by which a player in strict time is taken to miss the beat."""
_SHORTEST_REST = 0.9
"""The share of its length that a rest must be given. A shorter silence only parts two notes."""
_OVERHANG, _QUICK_OVERHANG = 0.5, 0.02
"""The ticks for which a key may be held beyond the end of its note, and of a note of one tick."""


class Written(NamedTuple):
    pitch: int
    velocity: int
    start: Fraction
    struck: float
    """Where it really began."""
    end: Fraction | None = None
    released: float = 0.0


def nearest_tick(position: float, spread: float = _SPREAD) -> int:
    """Where a note was meant to begin, for a player whose errors have this spread."""
    ticks = range(floor(position) - STRIDE, floor(position) + STRIDE + 2)
    return min(ticks, key=lambda t: ((position - t) / spread) ** 2 / 2 + _RARITY[t % PULSE])


def _rests_between(note: Written, start: Fraction) -> bool:
    """Says whether the silence after a note is a rest, and not just detached playing.

    A rest lasts a stride. One of a single tick is heard only beside a note that is as short.
    """
    if note.end is None:
        return False
    quick = start % STRIDE or note.end == floor(note.start) + 1 == start - 1
    return start - note.released >= _SHORTEST_REST * (1 if quick else STRIDE)


class Line(NamedTuple):
    notes: tuple[Written, ...] = ()
    """The latest."""

    @property
    def sounding(self) -> bool:
        return bool(self.notes) and self.notes[-1].end is None

    def struck(self, pitch: int, velocity: int, tick: int, position: float) -> Line:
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
            end = min(last.end or start, start) if _rests_between(last, start) else start
            notes.append(last._replace(end=end))
        return Line((*notes, Written(pitch, velocity, start, position)))

    def revoiced(self, pitch: int, velocity: int) -> Line:
        """The latest note has turned out to be part of a chord."""
        return Line((*self.notes[:-1], self.notes[-1]._replace(pitch=pitch, velocity=velocity)))

    def released(self, position: float) -> Line:
        """Keys are let go early, so the note lasts to the end of its stride, unless it is quick."""
        if not self.sounding:
            return self
        last = self.notes[-1]
        shortest = floor(last.start) + 1
        end = STRIDE * ceil((position - _OVERHANG) / STRIDE)
        is_quick = position <= shortest + _QUICK_OVERHANG
        written = Fraction(shortest if is_quick else max(end, shortest + shortest % STRIDE))
        return Line((*self.notes[:-1], last._replace(end=written, released=position)))

    def carried_over(self, ticks: int) -> Line:
        """Returns the notes from this tick on, as the line of a piece that begins there."""
        return Line(
            tuple(
                Written(
                    pitch,
                    velocity,
                    start - ticks,
                    struck - ticks,
                    end and end - ticks,
                    released - ticks,
                )
                for pitch, velocity, start, struck, end, released in self.notes
                if start >= ticks
            )
        )

    def with_silence_kept(self, jump: float) -> Line:
        """Returns the line after the beat has jumped so many ticks, which makes no rest."""
        latest = (note._replace(released=note.released + jump) for note in self.notes[-1:])
        return Line((*self.notes[:-1], *latest))

    def up_to(self, tick: int) -> tuple[Played, ...]:
        """On whole ticks, and with nothing that lies after this one."""
        played = {}
        for note in self.notes:
            if (start := floor(note.start)) <= tick:
                end = tick + STRIDE if note.end is None or note.end >= tick + 1 else floor(note.end)
                played[start] = Played(start, max(end, start + 1), note.pitch)
        return tuple(played.values())[-KEPT:]
