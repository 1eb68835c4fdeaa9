"""What all benchmarks share: the yardstick, percentiles and tables."""

from collections.abc import Iterable, Sequence
from functools import cache
from math import ceil, isnan, nan
from statistics import median
from time import perf_counter
from typing import NamedTuple

_PIGEONS = "1 { in(P,1..8) } 1 :- P=1..9. :- in(P,H), in(Q,H), P<Q."


class Spread(NamedTuple):
    median: float
    p99: float
    maximum: float


def spread(values: Iterable[float]) -> Spread:
    """Fewer than 100 values have no 99th percentile, and a table leaves it blank."""
    ordered = sorted(values)
    p99 = ordered[ceil(0.99 * len(ordered)) - 1] if len(ordered) >= 100 else nan
    return Spread(median(ordered), p99, ordered[-1])


@cache
def unit() -> float:
    """The seconds that clingo needs here to prove that 9 pigeons do not fit 8 holes."""
    from clingo import Control

    def prove() -> float:
        control = Control()
        control.add("base", [], _PIGEONS)
        start = perf_counter()
        control.ground([("base", [])])
        control.solve()
        return perf_counter() - start

    return median(prove() for _ in range(5))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Prints Markdown, each row as soon as it is known."""
    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}", flush=True)
    for row in rows:
        cells = (_figure(cell) if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def _figure(value: float) -> str:
    if isnan(value):
        return ""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
