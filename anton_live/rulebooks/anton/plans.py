"""How many notes each bar of a phrase gets. A plan is those numbers, bar by bar."""

from fractions import Fraction
from math import ceil
from random import Random

from anton_live.engine.requests import Setup
from anton_live.music.meter import Meter
from anton_live.rulebooks.anton.figures import bar_sizes, grouping
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.program import BAR, DOWNBEAT
from anton_live.rulebooks.anton.search import Search

Plan = tuple[int, ...]
_SPARSE, _DENSE = 1 / 3, 2 / 3
_NOTES_A_BEAT = {2: (0.7, 1.8, 3.0), 4: (0.55, 1.3, 2.3), 8: (0.4, 0.72, 1.25)}
"""With rhythm, by the time signature's lower number: at densities of 0, a half and 1."""


def notes_a_bar(setup: Setup, density: float) -> float:
    meter = setup.meter
    if RHYTHM.of(setup):
        least, usual, most = _NOTES_A_BEAT.get(meter.lower, _NOTES_A_BEAT[4])
        towards = most if density > 0.5 else least
        return max(1, meter.upper * (usual + (towards - usual) * abs(2 * density - 1)))
    pulses = int(meter.bar / meter.beat)
    if density < _SPARSE:
        return 1 if pulses % 2 else pulses // 2
    if density > _DENSE:
        return meter.upper if meter.upper > pulses else 2 * pulses
    return pulses


def bars_for(notes: int, setup: Setup, density: float) -> int:
    """The last note has a bar to itself."""
    body = (notes - 1) / notes_a_bar(setup, density)
    return 1 + (max(round(body), min(notes - 1, 1)) if RHYTHM.of(setup) else ceil(body))


def notes_for(bars: int, setup: Setup, density: float) -> int:
    return 1 + round((bars - 1) * notes_a_bar(setup, density))


def share_out(notes: int, bars: int, setup: Setup, chance: Random) -> Plan | None:
    """None where these notes do not make these bars with a long last note."""
    if notes < bars:
        return None
    if bars == 1:
        return (notes,)
    if not RHYTHM.of(setup):
        return (*reversed(_evenly(notes - 1, bars - 1)), 1)
    sizes = bar_sizes(setup)
    totals = [1]  # Bit n of entry b says that b bars can hold n notes.
    for _ in range(bars - 1):
        totals.append(0)
        for size in sizes:
            totals[-1] |= totals[-2] << size
    plan, left = [], notes - 1
    if not totals[-1] >> left & 1:
        return None
    for later in reversed(range(bars - 1)):
        mean = left / (later + 1)
        fitting = [size for size in sizes if size <= left and totals[later] >> left - size & 1]
        weights = [1 / (1 + ((size - mean) / max(1, mean / 4)) ** 6) for size in fitting]
        plan += chance.choices(fitting, weights)
        left -= plan[-1]
    return (*plan, 1)


def bar_assumptions(search: Search, bars: int, plan: Plan | None = None) -> list[int]:
    """Asks for a tree of so many bars, and with a plan, for so many notes in each."""
    assumed = [bar if n <= bars else -bar for (n,), bar in search.table(BAR).items()]
    if plan:
        downbeats = search.table(DOWNBEAT)
        position = 1
        for size in plan:
            assumed.append(downbeats[position,])
            assumed += [-downbeats[position + later,] for later in range(1, size)]
            position += size
    return assumed


def even_lengths(plan: Plan, meter: Meter) -> list[Fraction]:
    """The lengths without rhythm: as equal as the plan lets them be, and then a long one."""
    groups = grouping(meter) or (2,)
    lengths = [length for size in plan[:-1] for length in _spread(size, meter.bar, groups)]
    if plan[-1] < groups[0] or plan[-1] == 1:
        return lengths + _spread(plan[-1], meter.bar, groups)[::-1]
    part = meter.bar / groups[0]
    for size in _evenly(plan[-1] - 1, groups[0] - 1):
        lengths += _spread(size, part, groups[1:])
    return [*lengths, part]


def _spread(notes: int, length: Fraction, groups: tuple[int, ...]) -> list[Fraction]:
    if notes == 1:
        return [length]
    ways = groups[0] if groups else 2
    part = length / ways
    if notes < ways:
        return [part * (ways - notes + 1), *[part] * (notes - 1)]
    return [each for size in _evenly(notes, ways) for each in _spread(size, part, groups[1:])]


def _evenly(total: int, shares: int) -> list[int]:
    """The smaller shares come first."""
    return [(total + index) // shares for index in range(shares)]
