"""Where the bar lines fall, through changes of metre, upbeats and odd bars."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from anton_live.music.meter import Meter

MOMENT = Fraction(1, 10**6)
"""Shorter than any note. What ends at a time lies in the bar of a moment before it."""


class Bar(NamedTuple):
    start: Fraction
    length: Fraction
    """As written, which may be more or less than the metre's."""
    meter: Meter
    number: int
    """As printed. A pickup is usually 0, and numbers may start again or come twice."""
    lacks: Fraction = Fraction(0)
    """How much of the metre's bar is missing before an upbeat."""
    suffix: str = ""
    """What follows the number, such as the `a` of bar 7a."""

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    @property
    def downbeat(self) -> Fraction:
        """Where beat 1 is or, in an upbeat, would be. Accents count from here."""
        return self.start - self.lacks

    @property
    def name(self) -> str:
        return f"{self.number}{self.suffix}"

    def following(self, count: int = 1) -> Bar:
        """A later bar, if nothing changes."""
        start = self.end + (count - 1) * self.meter.bar
        return Bar(start, self.meter.bar, self.meter, self.number + count)


def first_bar(meter: Meter) -> Bar:
    return Bar(Fraction(0), meter.bar, meter, 1)


class Bars:
    """All of a score's bars, made from those that do not follow from the one before.

    A stated bar cuts the one before it short. Time 0 is a downbeat, so a pickup starts after 0.
    """

    def __init__(self, meter: Meter, stated: Iterable[Bar] = ()) -> None:
        self._stated = list(stated)
        if not self._stated or self._stated[0].downbeat > 0:
            self._stated.insert(0, first_bar(meter))
        self._starts = [bar.start for bar in self._stated]

    def at(self, position: Fraction) -> Bar:
        """The silence before a pickup counts as the pickup's."""
        index = max(1, bisect_right(self._starts, position))
        bar = self._stated[index - 1]
        if position >= bar.end:
            bar = bar.following(1 + (position - bar.end) // bar.meter.bar)
        if index < len(self._starts) and self._starts[index] < bar.end:
            return bar._replace(length=self._starts[index] - bar.start)
        return bar

    def between(self, start: Fraction, end: Fraction) -> Iterator[Bar]:
        """Each bar that has a part in this stretch."""
        while start < end:
            yield (bar := self.at(start))
            start = bar.end

    def count(self, end: Fraction) -> int:
        """How many bars begin before this time."""
        limits = (min(start, end) for start in (*self._starts[1:], end))
        return sum(
            1 + max(0, -((bar.end - limit) // bar.meter.bar))
            for bar, limit in zip(self._stated, limits, strict=True)
            if bar.start < limit
        )

    @property
    def meters(self) -> list[tuple[Fraction, Meter]]:
        """Each metre and where it starts, the first at 0."""
        changes = [(Fraction(0), self._stated[0].meter)]
        for bar in self._stated:
            if bar.meter != changes[-1][1]:
                changes.append((bar.start, bar.meter))
        return changes


def stated_bars(meter: Meter, bars: Iterable[Bar]) -> tuple[Bar, ...]:
    """Of all the bars of a piece, those that `Bars` cannot work out."""
    stated, expected = [], first_bar(meter)
    for bar in bars:
        if bar != expected:
            stated.append(bar)
        expected = bar.following()
    return tuple(stated)
