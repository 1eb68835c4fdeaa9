"""Beams the short notes of one bar by its beats."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import groupby

from anton_live.formats.write.notation.rhythm import Value
from anton_live.music.meter import Meter

Beams = tuple[str, ...]
"""For each of a note's beams: begin, continue, end, forward hook or backward hook."""


def beams_of(meter: Meter, values: Sequence[Value], sounding: Sequence[bool]) -> list[Beams]:
    beams: list[Beams] = [()] * len(values)
    for group in _groups(meter, values, sounding):
        if len(group) > 1:
            flags = [0, *(_flags(values[index]) for index in group), 0]
            for place, index in enumerate(group):
                before, own, after = flags[place : place + 3]
                beams[index] = tuple(
                    _state(before > level, after > level, place == 0) for level in range(own)
                )
    return beams


def _groups(meter: Meter, values: Sequence[Value], sounding: Sequence[bool]) -> Iterator[list[int]]:
    def group_key(index: int, size: Fraction) -> object:
        value = values[index]
        if not (sounding[index] and _flags(value)):
            return None
        return value.tuplet or value.start // size

    if meter.lower >= 8:
        beat = meter.bar if meter.upper <= 3 else max(meter.beat, Fraction(1))
    else:
        beat = Fraction(1)
    wide = Fraction(2) if meter.lower <= 2 or meter == (4, 4) else beat
    for key, run in groupby(range(len(values)), lambda index: group_key(index, wide)):
        indices = list(run)
        if key is None:
            continue
        if all(values[index].length == Fraction(1, 2) for index in indices) and len(indices) == 4:
            yield indices  # Four plain eighths share a beam.
        else:
            yield from (list(part) for _, part in groupby(indices, lambda i: group_key(i, beat)))


def _flags(value: Value) -> int:
    return value.unit.denominator.bit_length() - 1


def _state(joins_before: bool, joins_after: bool, first: bool) -> str:
    if joins_before:
        return "continue" if joins_after else "end"
    if joins_after:
        return "begin"
    return "forward hook" if first else "backward hook"
