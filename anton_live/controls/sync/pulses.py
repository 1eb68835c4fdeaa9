"""Finds the steady beat behind a MIDI clock's pulses, which come unevenly or not at all."""

from collections import deque
from collections.abc import Sequence
from itertools import pairwise
from math import copysign, inf, sqrt
from operator import mul
from statistics import fmean, median
from typing import NamedTuple

from anton_live.music.parsers import FASTEST

PULSES_A_QUARTER = 24
PULSES_A_SIXTEENTH = 6
_MEMORY = 144
_FEW = 8
"""So many pulses must agree before they count as a change and not as a hiccup."""
_ON_THE_GRID = 4
"""Fewer will do to show that some were lost, as these fall where the line expects pulses."""
_LEAST_JITTER, _FIRST_JITTER = 0.0005, 0.002
_SHORTEST_PERIOD = 60 / (1.25 * FASTEST * PULSES_A_QUARTER)


class Pulse(NamedTuple):
    number: int
    time: float


class PulseFit(NamedTuple):
    """A steady clock: it passes this pulse at this time."""

    number: float
    time: float
    period: float

    def time_of(self, number: float) -> float:
        return self.time + (number - self.number) * self.period

    def lateness(self, pulse: Pulse) -> float:
        return pulse.time - self.time_of(pulse.number)


def fit(pulses: Sequence[Pulse], noise: float = inf) -> PulseFit:
    """Least squares. Where a ramp stands out from the noise, its tangent at the last pulse."""
    numbers, times = zip(*pulses, strict=True)
    middle, mean = fmean(numbers), fmean(times)
    xs, ys = [number - middle for number in numbers], [time - mean for time in times]
    squares = _dot(xs, xs)
    slope = _dot(xs, ys) / squares
    time, last = mean + slope * xs[-1], xs[-1]
    if len(xs) >= 2 * _FEW:
        # The part of x squared that a line cannot explain can be fitted on its own.
        skew, level = sum(x * x * x for x in xs) / squares, squares / len(xs)
        bends = [x * (x - skew) - level for x in xs]
        weight = _dot(bends, bends)
        if abs(curve := _dot(bends, ys) / weight) > 2.5 * noise / sqrt(weight):
            time, slope = time + curve * bends[-1], slope + curve * (2 * last - skew)
    return PulseFit(numbers[-1], time, slope)


def _dot(first: Sequence[float], second: Sequence[float]) -> float:
    return float(sum(map(mul, first, second, strict=False)))


class PulseTracker:
    """Pulses that stray from the line are set aside until they show what has happened."""

    def __init__(self, tempo: float) -> None:
        self.line: PulseFit | None = None
        self.next_number = 0
        self.grain = 0.0
        """The seconds to which the pulses' times may have been rounded."""
        self._period = 60 / tempo / PULSES_A_QUARTER
        self._jitter = _FIRST_JITTER
        self._pulses: deque[Pulse] = deque(maxlen=_MEMORY)
        self._strays: list[Pulse] = []

    def restart(self, number: int) -> None:
        """The next pulse has this number, and may come at any time."""
        self._period = self.line.period if self.line else self._period
        self.line, self.next_number = None, number
        self._pulses.clear()
        self._strays.clear()

    def add(self, time: float) -> None:
        pulse = Pulse(self.next_number, time)
        self.next_number += 1
        line = self.line if len(self._pulses) >= _FEW else None
        if line is None or abs(line.lateness(pulse)) <= self._tolerance:
            self._accept([pulse])
            return
        self._strays = [*self._strays[1 - 3 * _FEW :], pulse]
        if lost := self._lost_on_the_grid(line):
            self._accept(self._strays[-_ON_THE_GRID:], lost)
        elif len(self._strays) >= _FEW:
            self._start_afresh(line)

    @property
    def _noise(self) -> float:
        return max(self._jitter, self.grain / sqrt(12), _LEAST_JITTER)

    @property
    def _tolerance(self) -> float:
        return max(3 * self._noise, 1.25 * self.grain)

    def _spacings(self) -> list[float]:
        return [b.time - a.time for a, b in pairwise([self._pulses[-1], *self._strays])]

    def _lost_on_the_grid(self, line: PulseFit) -> int:
        """How many pulses were lost, or doubled, if the latest are on the line but for that."""
        lateness = [line.lateness(pulse) for pulse in self._strays[-_ON_THE_GRID:]]
        lost = round(median(lateness) / line.period)
        misfit = max(abs(late - lost * line.period) for late in lateness)
        if len(lateness) < _ON_THE_GRID or misfit > min(self._tolerance, line.period / 2):
            return 0
        # A drift reaches a whole pulse too, but without a jump in the spacing.
        jump = max((span - line.period) * copysign(1, lost) for span in self._spacings())
        return lost if jump > max(line.period / 2, 1.25 * self.grain) else 0

    def _start_afresh(self, line: PulseFit) -> None:
        """The tempo or the phase has changed, if the latest pulses agree among themselves."""
        recent = self._strays[-_FEW:]
        own = fit(recent)
        steady = all(abs(own.lateness(pulse)) <= self._tolerance for pulse in recent)
        if own.period < _SHORTEST_PERIOD or not (steady or len(self._strays) == 3 * _FEW):
            return  # Pulses that were held up are still coming in.
        same_tempo = abs(own.period - line.period) < 3 * self._noise / _spread(_FEW)
        lost, gap = 0, max(self._spacings())
        if gap > 3 * max(line.period, own.period) + self.grain:
            if same_tempo:
                lost = round(median(map(line.lateness, recent)) / line.period)
            else:
                lost = round(2 * gap / (line.period + own.period)) - 1
        self._period = line.period if same_tempo else own.period
        self._pulses.clear()
        self._accept(recent, lost)

    def _accept(self, accepted: list[Pulse], lost: int = 0) -> None:
        self.next_number += lost
        self._strays = []
        self._pulses.extend(Pulse(number + lost, time) for number, time in accepted)
        self.line = line = self._fitted()
        if len(self._pulses) < 2 * _FEW:
            return
        lateness = [line.lateness(pulse) for pulse in list(self._pulses)[-3 * _FEW :]]
        # From neighbours' differences, which a drift does not inflate.
        jitter = sqrt(fmean([(b - a) ** 2 for a, b in pairwise(lateness)]) / 2)
        self._jitter += (jitter - self._jitter) / _FEW
        if abs(fmean(lateness[-_FEW:])) > max(self._noise, self.grain / 2):
            # The old pulses hold the line back, as they do when a ramp begins or ends.
            for _ in range(len(self._pulses) - 4 * _FEW):
                self._pulses.popleft()

    def _fitted(self) -> PulseFit:
        pulses = list(self._pulses)
        count, last = len(pulses), pulses[-1]
        if count > 2 and (line := fit(pulses, self._noise)).period >= _SHORTEST_PERIOD:
            doubt = 2 * self._noise / _spread(count)
            if count >= 3 * _FEW or abs(line.period - self._period) > doubt:
                return line
        # Too few pulses to contradict the tempo that was known.
        known = PulseFit(last.number, last.time, self._period)
        return known._replace(time=last.time + median(map(known.lateness, pulses)))


def _spread(count: int) -> float:
    """By how much a fit through so many pulses divides their jitter, in its period."""
    return sqrt(max(count**3 - count, 1) / 12)
