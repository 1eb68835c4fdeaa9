"""Numbers the small patterns that a tick completes: four notes, or two chords at most.

A pattern is familiar if enough works of the corpus have it in a place that breaks no rule.
A fitted model depends on this numbering, so any change here needs a new `model.VERSION`.
"""

from functools import cache
from math import prod
from typing import NamedTuple

import numpy as np

from anton_live.music.pulse import PULSE, STRONG
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import MOTIONS, Array, pair
from anton_live.taste.drafts import Drafts
from anton_live.taste.situation import PLACES

_FULL_CHOIR = 4
KINDS = {
    # The latest tone, and the last three moves.
    "melody": (codes.TONE_CLASSES, codes.MOVES, codes.MOVES, codes.MOVES),
    # The place, four lengths, and whether the last of them ends in a rest, goes on or ends.
    "rhythm": (PLACES, codes.LENGTHS, codes.LENGTHS, codes.LENGTHS, codes.LENGTHS, 3),
    # The place, and a note's dissonance with the motion into it, its length, and the motion out.
    "figure": (PLACES, len(rows.TENSIONS) * MOTIONS, codes.LENGTHS, MOTIONS),
    # The weight, how exposed the two are with whether they have moved in parallel since the
    # last pulse, their interval, and the motions of the upper and the lower.
    "two voices": (STRONG + 1, 4 * 2, codes.INTERVALS, MOTIONS, MOTIONS),
    # Whether the choir is full and the pulse strong, a chord, the bass's move, and the next chord.
    "harmony": (2 * 2, codes.CHORDS, 12, codes.CHORDS),
}
_ends = np.cumsum([prod(shape) for shape in KINDS.values()]).tolist()
RANGES = dict(zip(KINDS, map(range, [0, *_ends], _ends), strict=False))
COUNT: int = _ends[-1]
_ACTION = np.array([0, 0, 1, *[2] * (MOTIONS - 3)])


def oddness_table(familiar: Array) -> Array:
    """Returns, for each pattern's number, 1 if it is odd and else 0."""
    odd = np.ones(COUNT, np.int8)
    odd[familiar] = 0
    kinds = {name: odd[at.start : at.stop].reshape(KINDS[name]) for name, at in RANGES.items()}
    kinds["melody"][..., : codes.ENTERS + 1] = 0
    kinds["two voices"][:, :, 0] = 0
    kinds["harmony"][:, 0] = kinds["harmony"][..., 0] = 0
    # A few voices may sing whatever a full choir does, for there is too little music for them.
    kinds["harmony"][:2] &= kinds["harmony"][2:]
    return odd


class Patterns(NamedTuple):
    """The last axis of each array has an entry for each draft."""

    of_lines: Array
    """By kind, and then by voice."""
    of_pairs: Array
    """In the order of `pairs`."""
    of_harmony: Array
    """It has one row on a pulse, and none between two or for a single voice."""


@cache
def pairs(voices: int) -> Array:
    """Returns the upper voice of each two in one row, and the lower in another."""
    return np.array(np.triu_indices(voices, 1))


def patterns(drafts: Drafts) -> Patterns:
    """Returns the patterns of a tick in which every voice is settled, before it is completed."""
    voices, time, situation = drafts.voices, drafts.time, drafts.situation
    before, now = voices[rows.CODE], voices[rows.NOW]
    both = pair(before, now)
    motions, place = codes.MOTION.take(both), situation.places[time]
    length = np.maximum(voices[rows.LENGTH] - codes.LENGTHS, 0)  # A rest of any length is the same.
    last, second, third = voices[rows.LENGTHS][:3]
    moves = voices[rows.MOVES.start + 1], voices[rows.MOVES.start], codes.MOVE.take(both)
    of_lines = (
        _number("melody", codes.TONE_CLASS.take(before), *moves),
        _number("rhythm", place, third, second, last, length, _ACTION.take(motions)),
        _number("figure", place, voices[rows.MANNER], length, motions),
    )
    heights = codes.HEIGHT.take(now)
    bass, of_harmony = heights.min(axis=0), now[:0]
    if len(now) > 1 and not time % PULSE:
        kind = 2 * (len(now) >= _FULL_CHOIR) + (situation.weights[time] == STRONG)
        chords = drafts.shared[rows.CHORD], codes.chord_number(now, bass)
        move = (bass - drafts.shared[rows.BASS]) % 12
        of_harmony = _number("harmony", kind, chords[0], move, chords[1])[None]
    return Patterns(np.array(of_lines), _of_pairs(drafts, motions, heights == bass), of_harmony)


def _number(kind: str, first: Array, *others: Array) -> Array:
    number = first
    for part, size in zip(others, KINDS[kind][1:], strict=True):
        number = number * size + part
    return number + RANGES[kind].start


def _of_pairs(drafts: Drafts, motions: Array, is_bass: Array) -> Array:
    """Two voices are exposed if one is the bass, more if the other is on top, most in a duo."""
    now, both = drafts.voices[rows.NOW], pairs(len(motions))
    singing = (now > 0).cumsum(axis=0)
    exposure = (singing.take(both[0], axis=0) == 1) + (singing[-1] == 2) * 1 + 1
    on_bass = is_bass.take(both, axis=0)
    kind = 2 * exposure * (on_bass[0] | on_bass[1])
    if not drafts.time % PULSE:
        before = drafts.voices[rows.AT_PULSE]
        shifts = ((codes.TONE.take(now) - codes.TONE.take(before)) * (before > 0)).take(
            both, axis=0
        )
        kind += (shifts[0] == shifts[1]) & (shifts[0] != 0)
    interval = codes.INTERVAL.take(pair(*now.take(both, axis=0)))
    weight = drafts.situation.weights[drafts.time]
    return _number("two voices", weight, kind, interval, *motions.take(both, axis=0))
