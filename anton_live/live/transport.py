"""The one place where musical time becomes seconds."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction
from math import inf
from typing import NamedTuple

from anton_live.outputs.rubato import Lengthening, Rubato

Position = Fraction | float


class _Anchor(NamedTuple):
    position: Fraction
    quarters: float
    """The position again: this arithmetic runs for every tone, and fractions are slow."""
    seconds: float
    tempo: float
    played: float = 0.0
    """The position once more, with the lengthenings before it."""


class Transport:
    """Maps positions to playing time, which leaves pauses out, and that to the clock's time."""

    def __init__(self, tempo: float) -> None:
        self._anchors = [_Anchor(Fraction(0), 0.0, 0.0, tempo)]
        self._rubato = Rubato()
        self._origin = -inf
        self._resumed_from = Fraction(0)
        self.halt = Fraction(0)
        """The position beyond which nothing plays: a pause, or the end of the solved music."""

    @property
    def tempo(self) -> float:
        return self._anchors[-1].tempo

    def seconds_at(self, position: Position) -> float:
        quarters, anchors = float(position), self._anchors
        anchor = anchors[max(0, bisect_right(anchors, quarters, key=lambda a: a.quarters) - 1)]
        return anchor.seconds + (self._rubato.played(quarters) - anchor.played) * 60 / anchor.tempo

    def time_of(self, position: Position) -> float:
        """The deadline on the clock. Infinite for what lies beyond a halt."""
        return (
            inf if float(position) > float(self.halt) else self._origin + self.seconds_at(position)
        )

    def onset_of(self, position: Position) -> float:
        """As `time_of`, but what starts exactly at a halt waits too."""
        return inf if position == self.halt else self.time_of(position)

    def position_at(self, time: float) -> Position:
        seconds = time - self._origin
        anchor = next((a for a in reversed(self._anchors) if a.seconds <= seconds), None)
        anchor = anchor or self._anchors[0]
        position = self._rubato.written(
            anchor.played + (seconds - anchor.seconds) * anchor.tempo / 60
        )
        if position >= self.halt:
            return self.halt
        return position if position > self._resumed_from else self._resumed_from

    def set_tempo(self, position: Fraction, tempo: float) -> Fraction:
        """Returns where the change takes effect: never before the change that precedes it."""
        position = max(position, self._anchors[-1].position)
        played = self._rubato.played(float(position))
        anchor = _Anchor(position, float(position), self.seconds_at(position), tempo, played)
        if self._anchors[-1].position == position:
            self._anchors.pop()
        self._anchors.append(anchor)
        return position

    def lengthen(self, since: Position, lengthenings: Iterable[Lengthening]) -> None:
        """Replaces the slowings and holds after this position. Nothing before it moves."""
        self._rubato.plan(float(since), lengthenings)
        for n, anchor in enumerate(self._anchors):
            if n and anchor.quarters > since:
                before, played = self._anchors[n - 1], self._rubato.played(anchor.quarters)
                seconds = before.seconds + (played - before.played) * 60 / before.tempo
                self._anchors[n] = anchor._replace(seconds=seconds, played=played)

    def pace_at(self, position: Position) -> float:
        """The tempo, less any slowing."""
        return self.tempo / self._rubato.factor_at(float(position))

    def next_change_of_pace(self, position: Position) -> float:
        return self.time_of(self._rubato.next_change(float(position)))

    def run_to(self, halt: Fraction, now: float, lead: float) -> None:
        """Moves the halt. Music that stands at the old one goes on after the lead."""
        if halt > self.halt and self.time_of(self.halt) <= now:
            self._resumed_from = self.halt
            self.align(self.halt, now + lead)
        self.halt = halt

    def align(self, position: Position, time: float) -> None:
        """Moves all the music, so that this position falls at this time."""
        self._origin = time - self.seconds_at(position)

    def forget_before(self, position: Fraction) -> None:
        while len(self._anchors) > 1 and self._anchors[1].position <= position:
            del self._anchors[0]
        self._rubato.forget_before(float(position))
