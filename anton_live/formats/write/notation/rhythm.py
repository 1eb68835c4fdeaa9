"""Turns the times in one bar into written note values, tuplets and ties."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import lcm
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.music.meter import Meter

_SHORTEST, _LONGEST = Fraction(1, 64), Fraction(16)
_LARGEST_TUPLET = 45


class Tuplet(NamedTuple):
    """Never nested, which Verovio misreads: a triplet inside a triplet makes a group of nine."""

    actual: int
    normal: int
    """`actual` notes take the time of `normal`."""
    start: Fraction
    end: Fraction


class Value(NamedTuple):
    """One note head or rest. Times count from the bar line."""

    start: Fraction
    length: Fraction
    unit: Fraction
    """The written value without its dot, in quarter notes."""
    dotted: bool
    tuplet: Tuplet | None = None

    @property
    def end(self) -> Fraction:
        return self.start + self.length


class _Span(NamedTuple):
    """A node of the metre: a bar, a beat or a part of one."""

    start: Fraction
    length: Fraction
    factors: tuple[int, ...]
    """How it divides, then how its parts divide. Halves follow when they run out."""

    @property
    def end(self) -> Fraction:
        return self.start + self.length

    def parts(self) -> list[_Span]:
        count = self.factors[0] if self.factors else 2
        size = self.length / count
        return [_Span(self.start + n * size, size, self.factors[1:]) for n in range(count)]


_Stretch = tuple[Fraction, Fraction, bool]
"""A start, an end, and whether it sounds."""


@lru_cache(maxsize=4096)
def bar_values(meter: Meter, stretches: tuple[_Stretch, ...]) -> tuple[tuple[Value, ...], ...]:
    """The values of each stretch, to be tied. The stretches follow on from 0 with no gap."""
    bar = _Span(Fraction(0), meter.bar, _factors(meter.upper))
    values: list[Value] = []
    written_to = Fraction(0)
    for span, actual in _tuplet_spans(bar, [end for _, end, _ in stretches]):
        values += _values(bar, _clipped(stretches, written_to, span.start))
        values += _tuplet_values(span, actual, stretches)
        written_to = span.end
    values += _values(bar, _clipped(stretches, written_to, bar.end))
    return tuple(tuple(v for v in values if start <= v.start < end) for start, end, _ in stretches)


def _values(frame: _Span, stretches: Sequence[_Stretch]) -> Iterator[Value]:
    for start, end, sounds in stretches:
        for low, high in pairwise([start, *_tie_points(frame, start, end, sounds), end]):
            dotted = not _is_power_of_two(high - low)
            yield Value(low, high - low, (high - low) * 2 / 3 if dotted else high - low, dotted)


def _tuplet_values(span: _Span, actual: int, stretches: Sequence[_Stretch]) -> Iterator[Value]:
    """Writes the inside of a bracket as if it were a bar of `actual` beats."""
    tuplet = Tuplet(actual, 1 << (actual.bit_length() - 1), span.start, span.end)
    ratio = Fraction(actual, tuplet.normal)
    inside = [
        ((start - span.start) * ratio, (end - span.start) * ratio, sounds)
        for start, end, sounds in _clipped(stretches, span.start, span.end)
    ]
    for value in _values(_Span(Fraction(0), span.length * ratio, _factors(actual)), inside):
        start, length = span.start + value.start / ratio, value.length / ratio
        yield value._replace(start=start, length=length, tuplet=tuplet)


def _clipped(stretches: Sequence[_Stretch], low: Fraction, high: Fraction) -> list[_Stretch]:
    clipped = ((max(start, low), min(end, high), sounds) for start, end, sounds in stretches)
    return [stretch for stretch in clipped if stretch[0] < stretch[1]]


def _tuplet_spans(span: _Span, cuts: list[Fraction]) -> Iterator[tuple[_Span, int]]:
    """The spans that need a bracket, each with its number."""
    cuts = [cut for cut in cuts if span.start < cut < span.end]
    uneven = [cut for cut in cuts if cut.denominator.bit_count() > 1]
    if not uneven:
        return
    if len(uneven) == len(cuts) and _is_power_of_two(span.length):
        common = lcm(*(cut.denominator for cut in cuts))
        actual = common // (common & -common)  # Its odd part.
        on_grid = [(cut - span.start) * actual % span.length == 0 for cut in cuts]
        in_both_halves = cuts[0] < span.start + span.length / 2 < cuts[-1]
        fits = all(on_grid) or (any(on_grid) and in_both_halves) or span.length <= Fraction(1, 2)
        if fits and actual <= _LARGEST_TUPLET:
            yield span, actual
            return
    if span.length <= _SHORTEST:
        raise _unwritable()
    for part in span.parts():
        yield from _tuplet_spans(part, cuts)


def _tie_points(span: _Span, start: Fraction, end: Fraction, sounds: bool) -> list[Fraction]:
    """Where a note must be split so that each piece is one value and the beat stays visible."""
    if end - start < _SHORTEST:
        raise _unwritable()
    parts = span.parts()
    for part in parts:
        if part.start <= start and end <= part.end:
            return _tie_points(part, start, end, sounds)
    if _is_one_value(span, len(parts), start - span.start, end - start, sounds):
        return []
    lines = [part.start for part in parts if start < part.start < end]
    on_line = any(part.start == start for part in parts)
    point = lines[-1] if on_line else lines[0]
    return [
        *_tie_points(span, start, point, sounds),
        point,
        *_tie_points(span, point, end, sounds),
    ]


def _is_one_value(
    span: _Span, count: int, offset: Fraction, length: Fraction, sounds: bool
) -> bool:
    if not any(
        _is_power_of_two(unit) and _SHORTEST <= unit <= _LONGEST
        for unit in (length, length * 2 / 3)
    ):
        return False
    if length == span.length:
        return True
    size = span.length / count
    if count == 2:
        quarter = span.length / 4
        dotted = length == 3 * quarter and offset in (0, quarter)
        syncopated = length == size and offset == quarter
        return sounds and (dotted or syncopated) and _is_power_of_two(size)
    if offset % size == 0 and length % size == 0:
        return sounds or (offset == 0 and size < 1)
    if count == 3 and size < 1 and length * 2 in (span.length, span.length / 2):
        return offset % length == 0  # A dotted beat in two or four.
    if not (sounds and _is_power_of_two(size)):
        return False
    dotted = offset % size == 0 and length == size * 3 / 2
    return dotted or (offset % size == size / 2 and length == size)


def _factors(number: int) -> tuple[int, ...]:
    """Twelve beats are two halves of two groups of three."""
    factor = next((n for n in range(2, number + 1) if number % n == 0), None)
    return () if factor is None else (factor, *_factors(number // factor))


def _is_power_of_two(value: Fraction) -> bool:
    return value.numerator.bit_count() == 1 and value.denominator.bit_count() == 1


def _unwritable() -> InputError:
    return InputError("the rhythm is too fine to be written in note values")
