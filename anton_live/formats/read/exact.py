"""Finds the written onsets of a sequenced file, whose ticks are those onsets rounded.

Each beat takes the simplest division that puts all its notes within a tick of their places.
Any playing fits some division, so the fit must also be better than chance.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, groupby, pairwise
from math import gcd, log2
from typing import NamedTuple

_DIVISIONS = sorted(range(1, 129), key=lambda parts: parts * (1 if 3456 % parts == 0 else 2))
"""Halves and thirds of halves and thirds come before other tuplets of about their size."""
_MOST_STRAYS = 0.1
"""The share of beats in which a note may have been nudged by hand."""
_STRAY_COST = 10
_CLOSEST_WRITTEN = 0.11


class Onsets(NamedTuple):
    times: dict[int, Fraction]
    """For each tick."""
    evidence: float
    """In bits: how much likelier the ticks are if written than if played."""
    strays: int = 0


def exact_onsets(streams: Iterable[Iterable[int]], ticks: int) -> list[Onsets] | None:
    """Takes the ticks at which each stream strikes. None if they were played by hand."""
    starts = [sorted(set(stream)) for stream in streams]
    found = []
    for stream in starts:
        onsets = _fitted(stream, ticks)
        if onsets is None or onsets.strays:
            onsets = _without_drift(stream, ticks) or onsets
        if onsets is None:
            return None
        found.append(onsets)
    in_step = any(time.denominator <= 2 for onsets in found for time in onsets.times.values())
    return (
        found if (in_step and sum(o.evidence for o in found) > 0) or _plain(found, ticks) else None
    )


def _plain(found: Sequence[Onsets], ticks: int) -> bool:
    """A coarse clock gives no evidence. It does spread the notes of a played chord."""
    times = sorted({time for onsets in found for time in onsets.times.values()})
    return (
        all(time * ticks == tick for onsets in found for tick, time in onsets.times.items())
        and all(144 % time.denominator == 0 for time in times)
        and all(later - time > _CLOSEST_WRITTEN for time, later in pairwise(times))
    )


def _fitted(starts: Sequence[int], ticks: int) -> Onsets | None:
    times: dict[int, Fraction] = {}
    evidence, strays = 0.0, 0
    beats = [(beat, list(group)) for beat, group in groupby(starts, lambda tick: tick // ticks)]
    for beat, group in beats:
        offsets = tuple(tick % ticks for tick in group)
        if parts := _division(offsets, ticks, 1):
            width = 1 + any(offset * parts % ticks for offset in offsets)
            evidence += len(offsets) * log2(ticks / width / parts) - 2 * log2(parts)
        else:
            evidence, strays = evidence - _STRAY_COST, strays + 1
            parts = _rough_division(offsets, ticks)
            if not parts or strays > _MOST_STRAYS * len(beats):
                return None
        for tick, offset in zip(group, offsets, strict=True):
            times[tick] = Fraction(beat * parts + round(offset * parts / ticks), parts)
    awkward = sum(_is_awkward(later - time) for time, later in pairwise(times.values()))
    return Onsets(times, evidence - _STRAY_COST * awkward, strays)


def _is_awkward(length: Fraction) -> bool:
    """Such as 17/16, which is a quarter note played late far more often than it is written."""
    return length.denominator > 4 and length.numerator > 8


@lru_cache(maxsize=4096)
def _division(offsets: tuple[int, ...], ticks: int, slack: float) -> int | None:
    """A fine division is believed only if enough notes need it."""
    if (parts := ticks // gcd(ticks, *offsets)) in (1, 2, 3, 4, 6, 8, 12, 16) and slack == 1:
        return parts  # On a coarse clock, a simpler division can lie within a tick of these.
    finest = max(16, 8 * len(offsets))
    for parts in _DIVISIONS:
        if (parts <= finest or parts == 32) and all(fits(o, ticks, parts, slack) for o in offsets):
            return parts
    return None


def fits(tick: float, ticks: int, parts: int, slack: float) -> bool:
    """Whether a tick lies less than `slack` ticks from a part of the beat."""
    return abs(tick * parts - round(tick * parts / ticks) * ticks) < slack * parts


def _rough_division(offsets: tuple[int, ...], ticks: int) -> int | None:
    for share in (12, 24, 48):
        parts = _division(offsets, ticks, ticks / share)
        if parts and len({round(offset * parts / ticks) for offset in offsets}) == len(offsets):
            return parts
    return None


def _without_drift(starts: Sequence[int], ticks: int) -> Onsets | None:
    """Some programs round each length, not each onset, so three triplets fall short of a beat."""
    steps = []
    for tick, later in pairwise([0, *starts]):
        parts = _division(((later - tick) % ticks,), ticks, 1)
        if parts is None:
            return None
        steps.append(Fraction(round((later - tick) * parts / ticks), parts))
    mended = [round(time * ticks) for time in accumulate(steps)]
    onsets = _fitted(sorted(set(mended)), ticks)
    if onsets is None or onsets.strays:
        return None
    times = {tick: onsets.times[new] for tick, new in zip(starts, mended, strict=True)}
    return onsets._replace(times=times)
