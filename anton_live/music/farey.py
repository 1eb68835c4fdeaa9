"""Farey sequences: the reduced fractions from 0 to 1 whose denominators reach a given order."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

Filter = Callable[[Fraction], bool]


def farey(order: int) -> Iterator[Fraction]:
    """In rising order, with both 0 and 1."""
    if order < 1:
        raise ValueError("a Farey sequence has an order of 1 or more")
    top, bottom, next_top, next_bottom = 0, 1, 1, order
    while top <= bottom:
        yield Fraction(top, bottom)
        times = (order + bottom) // next_bottom
        top, next_top = next_top, times * next_top - top
        bottom, next_bottom = next_bottom, times * next_bottom - bottom
        if bottom == 0:
            return


def filtered(order: int, keep: Filter) -> tuple[Fraction, ...]:
    return tuple(filter(keep, farey(order)))


def on_grid(parts: int) -> Filter:
    """Keeps the points that divide the whole into so many equal parts."""
    return lambda point: parts % point.denominator == 0


def smooth(primes: Iterable[int] = (2, 3)) -> Filter:
    """Keeps the points that repeated division by these primes reaches."""
    divisors = tuple(primes)

    def keep(point: Fraction) -> bool:
        rest = point.denominator
        for prime in divisors:
            while prime > 1 and rest % prime == 0:
                rest //= prime
        return rest == 1

    return keep
