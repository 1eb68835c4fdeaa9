"""Decides which changes of tempo are printed.

A tempo that follows a player, a clock or a knob changes a little on nearly every note. Of such a
drift, a reader needs only the few places where it has come to something noticeably different.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from statistics import median_low
from typing import NamedTuple

from anton_live.formats.write.options import tempo_map
from anton_live.music.score import Score

_LASTING_BARS = 4
"""A tempo that lasts longer ends a drift. Within one, marks are at least so far apart."""
_SUDDEN, _NOTICEABLE = 1.15, 1.07
"""The ratios of two tempi at which a change is no drift, and at which a drift gets a mark."""
_SHORTEST_DRIFT, _NEIGHBOURS = 5, 2


class TempoChange(NamedTuple):
    start: Fraction
    tempo: float


def tempo_marks(score: Score) -> list[TempoChange]:
    """Returns the tempi that notation shows, which are none if the score states none."""
    if not (score.tempo or score.tempo_changes):
        return []
    changes = [TempoChange(*each) for each in tempo_map(score)]
    lasting = _LASTING_BARS * score.meter.bar
    runs = list(_runs(changes, lasting))
    ends = [*(run[0].start for run in runs[1:]), score.length]
    return [
        change
        for run, until in zip(runs, ends, strict=True)
        for change in (run if len(run) <= _SHORTEST_DRIFT else _thinned(run, until, lasting))
    ]


def _runs(changes: Sequence[TempoChange], lasting: Fraction) -> Iterator[list[TempoChange]]:
    """Groups the changes, so that within a group each is small and soon follows the last."""
    run: list[TempoChange] = []
    for change in changes:
        if run and (change.start - run[-1].start > lasting or _ratio(change, run[-1]) >= _SUDDEN):
            yield run
            run = []
        run.append(change)
    if run:
        yield run


def _thinned(drift: list[TempoChange], end: Fraction, lasting: Fraction) -> Iterator[TempoChange]:
    """A mark goes on a tempo that is typical of its neighbours, or on the last if that stays."""
    yield (shown := drift[0])
    for index, change in enumerate(drift[1:], 1):
        around = drift[max(0, index - _NEIGHBOURS) : index + _NEIGHBOURS + 1]
        is_typical = change.tempo == median_low(each.tempo for each in around)
        stays = change is drift[-1] and end - change.start > lasting
        has_room = change.start - shown.start >= lasting
        if _ratio(change, shown) >= _NOTICEABLE and (stays or (is_typical and has_room)):
            yield (shown := change)


def _ratio(one: TempoChange, other: TempoChange) -> float:
    return max(one.tempo, other.tempo) / min(one.tempo, other.tempo)
