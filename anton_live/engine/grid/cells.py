"""Cuts time into the cells of `encodings/florid/grid.lp`."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from itertools import pairwise

from anton_live.engine.grid.atoms import ON_PULSE, PULSE_LATER, TIME, WEIGHT
from anton_live.music.bars import Bars
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE, WEAK, Place, place_at, weight_at

PulseOf = Callable[[Meter], Fraction]


class Grid:
    """Cell `time` lasts from `edges[time]` to `edges[time + 1]`."""

    def __init__(self, edges: Iterable[Fraction], bars: Bars, pulse_of: PulseOf) -> None:
        self.edges = sorted(set(edges))
        self.weights: list[int] = []
        self.places: list[Place] = []
        self.ticks: list[int] = []
        """Of each edge, to the nearest. They count from a strong pulse near the start."""
        bar, exact = None, Fraction(0)
        for edge, after in pairwise(self.edges):
            if bar is None or edge >= bar.end:
                bar = bars.at(edge)
                pulse = pulse_of(bar.meter)
            position = edge - bar.downbeat
            self.weights.append(weight_at(position, bar.meter, pulse))
            self.places.append(place_at(position, bar.meter, pulse))
            exact = exact if self.ticks else position * PULSE / pulse
            self.ticks.append(round(exact))
            exact += (after - edge) * PULSE / pulse
        self.ticks.append(round(exact))

    def __len__(self) -> int:
        return len(self.weights)

    def cells(self, start: Fraction, end: Fraction) -> range:
        """The cells that begin in this stretch."""
        return range(bisect_left(self.edges, start), min(bisect_left(self.edges, end), len(self)))

    @property
    def pulses(self) -> list[int]:
        return [time for time, weight in enumerate(self.weights) if weight >= WEAK]

    def facts(self, accents: bool = True) -> Iterator[str]:
        """Without `accents`, it is left open which pulses are strong."""
        yield TIME(range(len(self)))
        for time, weight in enumerate(self.weights):
            yield WEIGHT(time, weight) if accents or weight < WEAK else ""
        yield ON_PULSE.facts([time] for time in self.pulses)
        yield PULSE_LATER.facts(pairwise(self.pulses))
