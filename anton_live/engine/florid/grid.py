"""Cuts time into the cells of `encodings/florid/grid.lp`, and lays notes on them as facts."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise

from anton_live.engine.florid.gamut import Gamut
from anton_live.music.meter import Meter
from anton_live.music.score import Note

STRONG, WEAK, HALFWAY, BETWEEN = 3, 2, 1, 0


def pulse_of(meter: Meter) -> Fraction:
    """The minim where the bar divides into several, else the written beat."""
    if meter.lower <= 4 and meter.bar >= 4 and meter.bar % 2 == 0 and meter != Meter(6, 4):
        return Fraction(2)
    return Fraction(4, meter.lower)


def weight_at(position: Fraction, meter: Meter, pulse: Fraction) -> int:
    """Pulses group in threes or twos where the bar allows; else only its first is strong."""
    pulses, count = meter.bar / pulse, position % meter.bar / pulse
    group = 3 if pulses % 3 == 0 and meter.lower > 1 else 2 if pulses % 2 == 0 else pulses
    if count.denominator == 1:
        return WEAK if count % group else STRONG
    return HALFWAY if count.denominator == 2 else BETWEEN


class Grid:
    """Cell `time` lasts from `edges[time]` to `edges[time + 1]`. Bar lines count from `origin`."""

    def __init__(
        self,
        edges: Iterable[Fraction],
        meter: Meter,
        origin: Fraction = Fraction(0),
        pulse: Fraction | None = None,
    ) -> None:
        self.edges = sorted(set(edges))
        self.meter, self.origin, self.pulse = meter, origin, pulse or pulse_of(meter)
        self.weights = [weight_at(edge - origin, meter, self.pulse) for edge in self.edges[:-1]]

    @classmethod
    def around(
        cls,
        spans: Iterable[tuple[Fraction, Fraction]],
        meter: Meter,
        origin: Fraction = Fraction(0),
        pulse: Fraction | None = None,
    ) -> "Grid":
        """A grid with an edge at each of these starts and ends, and at every half pulse."""
        pulse = pulse or pulse_of(meter)
        edges = {edge for span in spans for edge in span} or {origin}
        first, last = min(edges), max(edges)
        counts = range((first - origin) // pulse, (last - origin) // pulse + 1)
        marks = [origin + count * pulse for count in counts]
        marks += [mark + pulse / 2 for mark in marks]
        return cls([*edges, *(mark for mark in marks if first < mark < last)], meter, origin, pulse)

    def __len__(self) -> int:
        return len(self.weights)

    def cells(self, start: Fraction, end: Fraction) -> range:
        """The cells that begin in this stretch."""
        return range(bisect_left(self.edges, start), min(bisect_left(self.edges, end), len(self)))

    def facts(self, voices: int) -> Iterator[str]:
        yield f"voice(1..{voices}). time(0..{len(self) - 1})."
        for time, weight in enumerate(self.weights):
            yield f"weight({time},{weight})."
        pulses = [time for time, weight in enumerate(self.weights) if weight >= WEAK]
        for time, later in pairwise(pulses):
            yield f"pulse_later({time},{later})."

    def note_facts(self, voice: int, notes: Sequence[Note], gamut: Gamut) -> Iterator[str]:
        """`pitch`, `struck` and `reaches` for given notes. The voice counts from 1."""
        line = gamut.line(notes)
        for note, (step, tone) in zip(notes, line, strict=True):
            if cells := self.cells(note.start, note.end):
                yield f"struck({voice},{cells[0]})."
                yield f"pitch({voice},{cells[0]}..{cells[-1]},{step},{tone})."
        yield f"reaches({voice},{max((pitch.step for pitch in line), default=0)})."
