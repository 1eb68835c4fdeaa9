"""Where the music takes more time than is written: a slowing, a fermata and the last chord."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from math import inf
from typing import NamedTuple

from anton_live.music.score import Mark, Voices, voices_between
from anton_live.outputs.settings import Expression

_SLOWING_BARS, _SLOWING_STEPS = 2, 8
_SLOWEST = 1.4
_FERMATA = 1.75


class Lengthening(NamedTuple):
    """These quarter notes last so many times as long."""

    start: float
    end: float
    factor: float


def fermatas(marks: Iterable[Mark], expression: Expression) -> Iterator[Lengthening]:
    for mark in marks if expression.fermatas else ():
        if mark.kind == "fermata":
            yield Lengthening(float(mark.start), float(mark.start + mark.length), _FERMATA)


def ending(
    voices: Voices, start: Fraction, end: Fraction, bar: Fraction, expression: Expression
) -> Iterator[Lengthening]:
    """For the last phrase of a piece, which lies between these positions."""
    last_notes = [line[-1] for line in voices_between(voices, start, end) if line]
    if not last_notes:
        return
    chord = float(max(note.start for note in last_notes))
    over = float(min(end, max(note.end for note in last_notes)))
    if expression.slowing:
        first = max(float(start), chord - _SLOWING_BARS * float(bar))
        step = (chord - first) / _SLOWING_STEPS
        for n in range(_SLOWING_STEPS):
            factor = 1 + (_SLOWEST - 1) * ((n + 1) / _SLOWING_STEPS) ** 1.7
            yield Lengthening(first + n * step, first + (n + 1) * step, factor)
    held = min(1.0, float(bar) / (over - chord)) if expression.fermatas else 0.0
    yield Lengthening(chord, over, (_SLOWEST if expression.slowing else 1.0) + held)


class Rubato:
    """Maps written quarter notes to played ones, which pass at the steady tempo, and back."""

    def __init__(self) -> None:
        self._written, self._played, self._factors = [0.0], [0.0], [1.0]

    def plan(self, since: float, lengthenings: Iterable[Lengthening]) -> None:
        """Replaces all that lies after this position. Where two overlap, the greater holds."""
        spans = sorted(span for span in lengthenings if span.end > max(since, span.start))
        kept = max(1, bisect_right(self._written, since))
        del self._written[kept:], self._played[kept:], self._factors[kept:]
        edges = sorted({since, *(edge for span in spans for edge in span[:2] if edge > since)})
        current: list[Lengthening] = []
        for edge in edges:
            while spans and spans[0].start <= edge:
                current.append(spans.pop(0))
            current = [span for span in current if span.end > edge]
            factor = max((span.factor for span in current), default=1.0)
            if factor != self._factors[-1]:
                self._played.append(self.played(edge))
                self._written.append(edge)
                self._factors.append(factor)

    def played(self, written: float) -> float:
        n = max(0, bisect_right(self._written, written) - 1)
        return self._played[n] + (written - self._written[n]) * self._factor(n, written)

    def written(self, played: float) -> float:
        n = max(0, bisect_right(self._played, played) - 1)
        factor = self._factors[n] if played >= self._played[n] else 1.0
        return self._written[n] + (played - self._played[n]) / factor

    def factor_at(self, written: float) -> float:
        return self._factor(max(0, bisect_right(self._written, written) - 1), written)

    def next_change(self, written: float) -> float:
        return next((edge for edge in self._written if edge > written), inf)

    def forget_before(self, written: float) -> None:
        gone = max(0, bisect_right(self._written, written) - 1)
        del self._written[:gone], self._played[:gone], self._factors[:gone]

    def _factor(self, n: int, written: float) -> float:
        return self._factors[n] if written >= self._written[n] else 1.0
