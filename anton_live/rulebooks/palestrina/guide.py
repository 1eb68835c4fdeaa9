"""Tells the chooser who sings when, and with which subject."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from anton_live.engine.grid.guide import FREE, Guide, Statement
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.subjects import HEAD, Theme, in_prolation, moved_by, offers

_PATIENCE = 6 * PULSE
_WAITS, _AGAIN = 0.97, 0.96
"""How often a voice waits for its subject to fit, and sings it again when it enters again."""
_CLOSE, _MAKES_WAY, _EAGER = 3 * PULSE, 1.5, 1.8
_STALLING = 4.0
"""Against longs within a line, and against breves where a voice may be heard alone."""
_FLOWING = 0.75
"""Subjects and cadences are in long notes, so the lines between them run a little more."""


class Presence(NamedTuple):
    voice: int
    start: int
    end: int
    kind: int


class Canon(NamedTuple):
    leader: int
    follower: int
    delay: int
    interval: int


class Point(NamedTuple):
    """A point of imitation: from `start` on, a voice that enters takes up the theme."""

    start: int
    theme: Theme | None
    origin: int
    """A strong pulse."""
    group: int
    insists: bool = False
    """Whether every voice waits until it can."""
    canon: Canon | None = None


@dataclass(frozen=True)
class PolyphonyGuide(Guide):
    ranges: Sequence[range] = ()
    points: Sequence[Point] = ()
    presences: Sequence[Presence] = ()
    """Of two that overlap, the earlier in the list holds."""
    mensurations: Sequence[tuple[int, int]] = ()
    piece_start: int = 0
    # Going back more often than this doubles the time, and brings the style no nearer.
    unlikely: float = field(default=0.03, kw_only=True)
    patience: int = field(default=8, kw_only=True)
    stepping: float = field(default=1.1, kw_only=True)

    def presence(self, voice: int, tick: int) -> int:
        return next(
            (k for v, start, end, k in self.presences if v == voice and start <= tick < end), FREE
        )

    def _point(self, tick: int) -> Point | None:
        return next((point for point in reversed(self.points) if point.start <= tick), None)

    def statements(
        self, voice: int, tick: int, made: Sequence[Statement], random: Random
    ) -> list[tuple[float, Statement]] | None:
        if not ((point := self._point(tick)) and point.theme):
            return None
        made, steps, centre = (
            [s for s in made if s.notes[0].start >= point.start],
            self.ranges[voice],
            self.singers[voice].centre,
        )
        if canon := point.canon:
            if voice == canon.follower:
                led = (
                    s
                    for s in made
                    if s.voice == canon.leader and s.notes[0].start == tick - canon.delay
                )
                return [(0, _answer(statement, canon)) for statement in led]
            if voice == canon.leader:
                both = [
                    step for step in steps if step + canon.interval in self.ranges[canon.follower]
                ]
                steps = range(both[0], both[-1] + 1)
        if any(statement.voice == voice for statement in made) and random.random() > _AGAIN:
            return None
        if any(statement.notes[0].start == tick for statement in made):
            return []
        theme, group, origin = point.theme, point.group, point.origin
        if self.mensurations and not theme.exact:
            minims = self.mensurations[voice][1]
            theme, group, origin = in_prolation(theme, minims), minims * PULSE, self.piece_start
        found = offers(theme, voice, tick, (tick - origin) % group, group, steps, centre)
        limit = min(self._busy_from(voice, tick), default=tick + 99 * PULSE)
        if tick + theme.notes[:HEAD][-1].start - theme.notes[0].start - PULSE >= limit:
            return None
        before = made[-1].notes[0].step % 7 if made else None
        return [
            (
                odds + 0.8 * (s.notes[0].step % 7 != before),
                s._replace(notes=tuple(n for n in s.notes if n.start < limit)),
            )
            for odds, s in found
            if s.notes[s.head - 1].start < limit
        ]

    def _busy_from(self, voice: int, tick: int) -> list[int]:
        """When the voice is needed for a cadence."""
        needing = (span for span in self.spans if voice in span.roles or span.kind == "last")
        return [span.arrival - _CLOSE for span in needing if span.arrival >= tick]

    def waits(self, voice: int, tick: int, rested: int, random: Random) -> bool:
        if not (point := self._point(tick)):
            return False
        inner = 0 < voice < len(self.singers) - 1  # Its rest leaves a gap in the chord.
        patience = (
            _PATIENCE + (-2 if inner else 2) * PULSE + point.insists * 2 * PULSE * len(self.singers)
        )
        return min(rested, tick - point.start) < patience and (
            point.insists or random.random() < _WAITS
        )

    def entry_bias(self, tick: int) -> float:
        """A voice that waits for its subject to fit tries more often, and at first always."""
        point = self._point(tick)
        return _EAGER * (1 + 11 * point.insists) if point and point.theme else 0

    def ending_bias(self, since: int, tick: int) -> float:
        """A line from before a point of imitation makes way for the new subject."""
        point = self._point(tick - 2 * PULSE)
        if point and point.insists and tick - since < 2 * _PATIENCE:
            return -2 * _MAKES_WAY  # One that has just had the subject accompanies the next.
        return _MAKES_WAY if point and point.theme and since < point.start else 0

    def length_bias(self, voice: int, tick: int, length: int) -> float:
        """In a mensuration of its own, a voice marks its semibreves, and still more its breves."""
        bias = super().length_bias(voice, tick, length) + _FLOWING * (length == PULSE // 2)
        if length > 3 * PULSE:
            point = self._point(tick)
            bias -= _STALLING * (
                length > 4 * PULSE or bool(point and (point.canon or point.insists))
            )
        if not self.mensurations:
            return bias
        semibreves, minims = self.mensurations[voice]
        semibreve, start = minims * PULSE, tick - self.piece_start
        if start % (semibreves * semibreve) + length > semibreves * semibreve:
            return bias - 6
        if start % semibreve + length > semibreve and (start + length) % semibreve:
            return bias - 4
        return bias + (minims - 1) * 3 * (not start % semibreve and length == semibreve)


def _answer(statement: Statement, canon: Canon) -> Statement:
    notes = (note._replace(step=note.step + canon.interval) for note in statement.notes)
    return Statement(canon.follower, moved_by(list(notes), canon.delay), statement.head)
