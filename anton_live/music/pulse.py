"""The pulse that counterpoint is counted in, and how strong each place in the bar is."""

from fractions import Fraction
from functools import cache
from typing import NamedTuple

from anton_live.music.meter import Meter

STRONG, WEAK, HALFWAY, BETWEEN = 3, 2, 1, 0
PULSE = 4
"""Ticks in a pulse."""
_PULSE_NAMES = {2: ("strong", "weak"), 3: ("one", "two", "three")}


class Place(NamedTuple):
    """Where a tick lies in its group of pulses, which begins with a strong one."""

    name: str
    """The pulse, and any ticks after it, as in `weak+2`."""
    weight: int
    ticks: int
    """Since the strong pulse."""
    group: int
    """Ticks from one strong pulse to the next."""


def pulse_of(meter: Meter) -> Fraction:
    """The minim where the bar divides into several, else the written beat."""
    if meter.lower <= 4 and meter.bar >= 4 and meter.bar % 2 == 0 and meter != Meter(6, 4):
        return Fraction(2)
    return Fraction(4, meter.lower)


def group_of(meter: Meter, pulse: Fraction) -> Fraction:
    """Pulses group in threes or twos where the bar allows; else only its first is strong."""
    pulses = meter.bar / pulse
    return Fraction(3 if pulses % 3 == 0 and meter.lower > 1 else 2 if pulses % 2 == 0 else pulses)


def weight_at(position: Fraction, meter: Meter, pulse: Fraction) -> int:
    """The position counts from a downbeat."""
    count = position % meter.bar / pulse
    if count.denominator == 1:
        return WEAK if count % group_of(meter, pulse) else STRONG
    return HALFWAY if count.denominator == 2 else BETWEEN


@cache
def places(pulses: int) -> tuple[Place, ...]:
    """Those of each tick in a group of so many pulses."""
    names = _PULSE_NAMES.get(pulses) or ("strong", *["weak"] * pulses)
    found = []
    for tick in range(pulses * PULSE):
        pulse, after = divmod(tick, PULSE)
        weight = (WEAK if pulse else STRONG, BETWEEN, HALFWAY, BETWEEN)[after]
        found.append(Place(names[pulse] + f"+{after}" * bool(after), weight, tick, pulses * PULSE))
    return tuple(found)


def place_at(position: Fraction, meter: Meter, pulse: Fraction) -> Place:
    """The nearest, for a position that counts from a downbeat."""
    group = places(max(1, round(group_of(meter, pulse))))
    return group[round(position % meter.bar * PULSE / pulse) % len(group)]
