"""Corrects the network for what the search does to its music.

The plan, the judge and the rules all bend what a network would write alone, mostly towards fewer
and plainer notes. So composed music is counted beside the corpus, in a few simple situations, and
each difference moves a weight that is added to the network's outputs.
"""

from collections.abc import Collection
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from anton_live.music.pulse import HALFWAY, PULSE
from anton_live.taste import codes, facts, viewpoints
from anton_live.taste.codes import MOTIONS, Array
from anton_live.taste.network import column_sums
from anton_live.taste.situation import PLACES
from anton_live.taste.state import Tick
from anton_live.taste.viewpoints import ACT_OUTPUTS, FIRST_PITCH, SPLIT_OUTPUTS, TONE_OUTPUTS

_CHOIRS, _LENGTHS, _LAST_LENGTHS, _PARTS = 6, 12, 8, 4
_BEATS, _PACES, _STRIKING, _CLASHES = 3, 4, 8, 3
_MOMENTS = PLACES // 2 * _LENGTHS
"""A moment is a place in the bar, with the length of the voice's note so far."""
_STEPS_MOVED = [0] * (codes.ENTERS + 2) + [
    min(max(steps, -3), 3) + 4 for steps in range(-7, 8) for _ in range(3)
]
"""By move: from 1 for a leap down to 7 for a leap up."""
_CAUTION = 60
"""So many cases are added to each count, so that chance moves no weight far."""
_FURTHEST, _FADING = (0.8, 1.3), (0.25, 0.05)
"""For the habits of lines and of harmony: a weight's bound, and the share of it that fades at each
step. Else those for what the judge forbids would grow, and the search be busy undoing them."""
_SIZES = (
    *(_CHOIRS * _MOMENTS, _LAST_LENGTHS * _MOMENTS, _CHOIRS * _PARTS * MOTIONS, 8 * 8 * _PACES),
    *(_CHOIRS * _BEATS * _CHOIRS * _STRIKING, _CHOIRS * _BEATS * _PACES * _CLASHES),
    *(_CHOIRS * facts.LINE_AGES, codes.TONE_CLASSES),
)
"""How many there are of each kind of situation, in the order of `situations`."""
_STARTS = list(accumulate(_SIZES, initial=0))
SHAPES = (_STARTS[-1], TONE_OUTPUTS.stop), (_CHOIRS * _BEATS * 2, viewpoints.OUTPUTS)
_ENDING, _MOVING, _SPLITTING, _TONE = (0, 1, 3, 4, 5, 6), (2, 5), (0, 2, 4), (7,)
"""The kinds that have a say in whether a note ends, in its move, its split and its tone."""
_MOVE_OUTPUTS = slice(ACT_OUTPUTS.start + FIRST_PITCH, ACT_OUTPUTS.stop)


class Habits(NamedTuple):
    """Weights by situation and output. Counts have the same form."""

    of_lines: Array
    """Only for the outputs that come first: those for splits, acts and tones."""
    of_harmony: Array

    @classmethod
    def none(cls) -> Habits:
        return cls(*(np.zeros(shape, np.float32) for shape in SHAPES))

    def add_to(self, outputs: Array, rows: tuple[int, ...]) -> None:
        outputs[: TONE_OUTPUTS.stop] += column_sums(self.of_lines.take(rows[:-1], axis=0))
        outputs += self.of_harmony[rows[-1]]


def situations(tick: Tick, voice: int) -> tuple[int, ...]:
    """Returns a turn's rows among the habits of lines, and last its row among those of harmony."""
    own, time, situation, held = (
        tick.state.voices[voice],
        tick.time,
        tick.situation,
        tick.held[voice],
    )
    choir, below = min(len(tick.now), _CHOIRS) - 1, tick.now[voice + 1 : _CHOIRS]
    age = time - own.start if held else 0
    moment = situation.places[time] // 2 * _LENGTHS + min(codes.length_class(age), _LENGTHS - 1)
    pace = (age > 0) + (age >= PULSE) + (age > PULSE)
    beat = choir * _BEATS + max(situation.weights[time] - HALFWAY, 0)
    singing = min(len(tick.now) - tick.now.count(0) - (tick.now[voice] > 0), _CHOIRS - 1)
    is_top = not any(tick.now[:voice])
    striking = 2 * min(sum([code & codes.STRUCK for code in below]), 3) + is_top
    clash = max([codes.CLASH[code][held] for code in below], default=0)
    # A note that began on the last pulse could be tied over this one, as a suspension.
    may_suspend = any(other.start == time - PULSE for other in tick.state.voices[:voice])
    return (
        choir * _MOMENTS + moment,
        _STARTS[1] + min(own.lengths[0], _LAST_LENGTHS - 1) * _MOMENTS + moment,
        _STARTS[2] + (choir * _PARTS + situation.singers[voice][1]) * MOTIONS + own.arrival,
        _STARTS[3] + (_STEPS_MOVED[own.moves[1]] * 8 + _STEPS_MOVED[own.moves[0]]) * _PACES + pace,
        _STARTS[4] + (beat * _CHOIRS + singing) * _STRIKING + striking,
        _STARTS[5] + (beat * _PACES + pace) * _CLASHES + clash,
        _STARTS[6] + choir * facts.LINE_AGES + facts.line_age(tick, voice),
        _STARTS[7] + codes.TONE_CLASS[held],
        2 * beat + may_suspend,
    )


class Turns(NamedTuple):
    """What some music did. Each array has an entry for each turn."""

    situations: Array
    outputs: Array
    """Those that scored the option which was taken, and that for its split if it was split."""

    def of_choirs(self, sizes: Collection[int]) -> Turns:
        """Returns the turns in music for so many voices."""
        kept = np.isin(self.situations[:, -1] // (2 * _BEATS) + 1, list(sizes))
        return Turns(self.situations[kept], self.outputs[kept])

    def counted(self, weights: Array | None = None) -> Habits:
        """Counts how often each output was taken in each situation."""
        width = TONE_OUTPUTS.stop
        own = -np.sort(-np.where(self.outputs < width, self.outputs, 0), axis=1)[:, :3]
        of_lines = self.situations[:, :-1, None] * width + own[:, None]
        of_harmony = self.situations[:, -1:, None] * viewpoints.OUTPUTS + self.outputs[:, None]
        found = []
        for places, shape in zip((of_lines, of_harmony), SHAPES, strict=True):
            each = None if weights is None else weights.repeat(places[0].size)
            found.append(np.bincount(places.ravel(), each, shape[0] * shape[1]).reshape(shape))
        return Habits(*found)

    def scores(self, habits: Habits) -> Array:
        """Returns what the habits add to the score of what was done at each turn."""
        own = np.where(self.outputs < TONE_OUTPUTS.stop, self.outputs, 0)
        of_lines = habits.of_lines[self.situations[:, :-1, None], own[:, None]].sum(axis=(1, 2))
        return of_lines + habits.of_harmony[self.situations[:, -1:], self.outputs].sum(axis=1)


def corrected(habits: Habits, wanted: Habits, written: Turns, step: float = 1) -> Habits:
    """Returns the weights under which the written turns would have had the `wanted` counts.

    One difference shows in several kinds of situation. So the kinds are corrected one at a time,
    and after each the turns are counted again, each by how much likelier it has become. With a
    `step` below 1, the weights go only that share of the way.
    """
    change = Habits.none()
    for kind, rows in enumerate(map(slice, _STARTS, _STARTS[1:], strict=False)):
        counts = written.counted(np.exp(written.scores(change))).of_lines
        change.of_lines[rows] = _line_changes(kind, wanted.of_lines[rows], counts[rows])
    for views in (viewpoints.INTERVAL_OUTPUTS, viewpoints.DISTANCE_OUTPUTS):
        counts = written.counted(np.exp(written.scores(change))).of_harmony
        for own in views:
            change.of_harmony[:, own] = _log_ratios(wanted.of_harmony[:, own], counts[:, own])
    tables = zip(habits, change, _FURTHEST, _FADING, strict=True)
    return Habits(
        *(np.clip(old + step * (new - fade * old), -most, most) for old, new, most, fade in tables)
    )


def _line_changes(kind: int, wanted: Array, written: Array) -> Array:
    """Returns the changes of weight that would even out the counts for one kind of situation."""
    found = np.zeros(wanted.shape, np.float32)
    for kinds, outputs in ((_MOVING, _MOVE_OUTPUTS), (_TONE, TONE_OUTPUTS)):
        if kind in kinds:
            found[:, outputs] = _log_ratios(wanted[:, outputs], written[:, outputs])
    # All the strikes count as one here, for they are too many to have a weight each.
    each_act = [1, 1, viewpoints.ACTS - FIRST_PITCH]
    actions = [_by_action(counts[:, ACT_OUTPUTS]) for counts in (wanted, written)]
    if kind in _ENDING:
        found[:, ACT_OUTPUTS] += _log_ratios(*actions).repeat(each_act, axis=1)
    if kind in _SPLITTING:
        splits = [_by_action(counts[:, SPLIT_OUTPUTS]) for counts in (wanted, written)]
        both = (np.dstack([own - split, split]) for own, split in zip(actions, splits, strict=True))
        found[:, SPLIT_OUTPUTS] = np.diff(_log_ratios(*both))[..., 0].repeat(each_act, axis=1)
    return found


def _by_action(counts: Array) -> Array:
    return np.add.reduceat(counts, [viewpoints.REST, viewpoints.HOLD, FIRST_PITCH], axis=1)


def _log_ratios(wanted: Array, written: Array) -> Array:
    """Compares the shares along the last axis, as though both had only the smaller total."""
    totals = [each.sum(axis=-1, keepdims=True) for each in (wanted, written)]
    cases = np.minimum(*totals)
    there, here = (
        own * cases / np.maximum(total, 1)
        for own, total in zip((wanted, written), totals, strict=True)
    )
    return np.log((there + _CAUTION) / (here + _CAUTION))
