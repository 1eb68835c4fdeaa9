"""Corrects the network for what the search does to its music.

The plan, the judge and the rules all bend what a network would write alone, mostly towards fewer
and plainer notes. So composed music is counted beside the corpus, in a few simple situations, and
each difference moves a weight that is added to the network's outputs.
"""

from itertools import accumulate
from typing import NamedTuple

import numpy as np

from anton_live.music.pulse import PULSE, STRONG
from anton_live.taste import codes, facts, viewpoints
from anton_live.taste.codes import MOTIONS, Array
from anton_live.taste.network import column_sums
from anton_live.taste.situation import PLACES
from anton_live.taste.state import Tick
from anton_live.taste.viewpoints import ACT_OUTPUTS, FIRST_PITCH, SPLIT_OUTPUTS, TONE_OUTPUTS

_CHOIRS, _LENGTHS, _LAST_LENGTHS, _PARTS, _WEIGHTS = 6, 12, 8, 4, STRONG + 1
_MOMENTS = PLACES // 2 * _LENGTHS
"""A moment is a place in the bar, with the length of the voice's note so far."""
_STEPS_MOVED = [0] * (codes.ENTERS + 2) + [
    min(max(steps, -3), 3) + 4 for steps in range(-7, 8) for _ in range(3)
]
"""By move: from 1 for a leap down to 7 for a leap up."""
_CAUTION = 12
"""So many cases are added to each count, so that chance moves no weight far."""
_FURTHEST, _HARMONY_SHARE = 2.0, 0.4


class _Kind(NamedTuple):
    """A kind of situation. Each difference shows in several, so each makes up a share of it."""

    size: int
    ending: float
    """The share for whether a voice rests, holds or strikes."""
    moving: float
    splitting: float
    tone: float = 0


_KINDS = (
    _Kind(_CHOIRS * _MOMENTS, 0.3, 0.2, 0.4),
    _Kind(_LAST_LENGTHS * _MOMENTS, 0.3, 0.1, 0.3),
    _Kind(_CHOIRS * _PARTS * MOTIONS, 0, 0.35, 0.2),
    _Kind(8 * 8 * 3, 0.1, 0.35, 0.2),
    _Kind(_CHOIRS * _WEIGHTS * _CHOIRS**2, 0.35, 0, 0.1),
    _Kind(_CHOIRS * facts.LINE_AGES, 0.15, 0, 0),
    _Kind(codes.TONE_CLASSES, 0, 0, 0, 0.5),
)
"""In the order of `situations`."""
_STARTS = list(accumulate((kind.size for kind in _KINDS), initial=0))
SHAPES = (_STARTS[-1], TONE_OUTPUTS.stop), (_CHOIRS * _WEIGHTS, viewpoints.OUTPUTS)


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
    own, time, situation = tick.state.voices[voice], tick.time, tick.situation
    choir, below = min(len(tick.now), _CHOIRS) - 1, tick.now[voice + 1 : _CHOIRS]
    length = min(codes.length_class(time - own.start), _LENGTHS - 1) if tick.held[voice] else 0
    moment, beat = situation.places[time] // 2 * _LENGTHS + length, situation.weights[time]
    singing, striking = len(below) - below.count(0), sum([code & codes.STRUCK for code in below])
    pace = (time - own.start >= PULSE) + (time - own.start > PULSE)
    return (
        choir * _MOMENTS + moment,
        _STARTS[1] + min(own.lengths[0], _LAST_LENGTHS - 1) * _MOMENTS + moment,
        _STARTS[2] + (choir * _PARTS + situation.singers[voice][1]) * MOTIONS + own.arrival,
        _STARTS[3] + (_STEPS_MOVED[own.moves[1]] * 8 + _STEPS_MOVED[own.moves[0]]) * 3 + pace,
        _STARTS[4] + ((choir * _WEIGHTS + beat) * _CHOIRS + singing) * _CHOIRS + striking,
        _STARTS[5] + choir * facts.LINE_AGES + facts.line_age(tick, voice),
        _STARTS[6] + codes.TONE_CLASS[tick.held[voice]],
        choir * _WEIGHTS + beat,
    )


def counted(rows: Array, outputs: Array) -> Habits:
    """Counts how often each output was taken in each situation. Both arrays are by turn."""
    (line_rows, width), (harmony_rows, _) = SHAPES
    own = np.where(outputs < width, outputs, 0)
    own = -np.sort(-own, axis=1)[:, :3]  # A turn has at most a split, an act and a tone.
    of_lines = np.bincount(
        (rows[:, :-1, None] * width + own[:, None]).ravel(), None, line_rows * width
    )
    places = rows[:, -1:] * viewpoints.OUTPUTS + outputs
    of_harmony = np.bincount(places.ravel(), None, harmony_rows * viewpoints.OUTPUTS)
    return Habits(*map(np.reshape, (of_lines, of_harmony), SHAPES, strict=True))


def corrected(habits: Habits, wanted: Habits, written: Habits) -> Habits:
    """Returns the weights under which the `written` counts would lie nearer the `wanted`."""
    of_lines, of_harmony = (weights.copy() for weights in habits)
    sizes, *columns = zip(*_KINDS, strict=True)
    ending, moving, splitting, tone = (np.repeat(own, sizes)[:, None] for own in columns)
    there, here = wanted.of_lines, written.of_lines
    moves = slice(ACT_OUTPUTS.start + FIRST_PITCH, ACT_OUTPUTS.stop)
    for outputs, share in ((moves, moving), (TONE_OUTPUTS, tone)):
        of_lines[:, outputs] += share * _log_ratios(there[:, outputs], here[:, outputs])
    # All the strikes count as one here, for they are too many to have a weight each.
    each_act = [1, 1, viewpoints.ACTS - FIRST_PITCH]
    actions = [_by_action(counts[:, ACT_OUTPUTS]) for counts in (there, here)]
    splits = [_by_action(counts[:, SPLIT_OUTPUTS]) for counts in (there, here)]
    of_lines[:, ACT_OUTPUTS] += ending * _log_ratios(*actions).repeat(each_act, axis=1)
    both = (np.dstack([own - split, split]) for own, split in zip(actions, splits, strict=True))
    of_lines[:, SPLIT_OUTPUTS] += splitting * np.diff(_log_ratios(*both))[..., 0].repeat(
        each_act, 1
    )
    for outputs in viewpoints.HARMONY_OUTPUTS:
        counts = (each.of_harmony[:, outputs] for each in (wanted, written))
        of_harmony[:, outputs] += _HARMONY_SHARE * _log_ratios(*counts)
    return Habits(*(np.clip(each, -_FURTHEST, _FURTHEST) for each in (of_lines, of_harmony)))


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
