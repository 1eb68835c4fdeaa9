"""Says which of the network's outputs score each option of a turn.

Resting and holding have one output each. A pitch scores the sum of one output from each viewpoint.
A viewpoint looks from some note, such as the voice's last or the bass's, and has an output for each
interval from there. Any change here needs a new `model.VERSION`.
"""

from functools import cache
from itertools import accumulate

import numpy as np

from anton_live.music.pulse import PULSE
from anton_live.taste import codes, facts
from anton_live.taste.codes import GAP, PITCH_CLASS, STEP, Array, Codes
from anton_live.taste.state import Tick

REACH = 8
"""The network scores the steps that lie up to so far from the middle of a voice."""
REST, HOLD, FIRST_PITCH = 0, 1, 2
"""The places of a turn's options."""
ACTS = FIRST_PITCH + 2 * REACH + 1
"""What an option can be: to rest, to hold, or to strike after a move of so many steps."""
SPLIT_OUTPUTS, ACT_OUTPUTS = slice(1, 1 + ACTS), slice(1 + ACTS, 1 + 2 * ACTS)
"""Output 0 is always zero. Then come, for each act, the odds that it is split, and then its own."""

# A viewpoint tells apart either the semitones within the octave, or the steps in some range.
_IN_OCTAVE = range(12)
_NEAR, _FROM_ABOVE, _FROM_BELOW = range(-REACH, REACH + 1), range(-16, 7), range(-6, 17)
_OWN = _NEAR, *[_IN_OCTAVE] * 5, *[_NEAR] * 3
_OF_SEATS = [
    (_IN_OCTAVE, _IN_OCTAVE, _FROM_ABOVE if seat < facts.SEATS_ABOVE else _FROM_BELOW)
    for seat in range(facts.SEATS)
]
_ALL = [*_OWN, *(each for seat in _OF_SEATS for each in seat)]
_STARTS = list(accumulate(map(len, _ALL), initial=ACT_OUTPUTS.start + FIRST_PITCH))
OUTPUTS = _STARTS[-1]


def viewpoints(tick: Tick, voice: int) -> list[int]:
    """Returns the note that each of a turn's viewpoints looks from, or 0 where there is none."""
    time, own, centre = tick.time, tick.state.voices[voice], tick.situation.centres[voice]
    gaps, goal, pulse = GAP[centre], tick.situation.goals[time], time - time % PULSE + PULSE
    found = [
        gaps[own.latest],
        1,  # This one always looks from C, and so scores each tone for its own sake.
        PITCH_CLASS[own.latest],
        goal and (goal - 1) % 12 + 1,
        facts.class_of_height(tick.state.basses[0]),
        facts.class_of_height(facts.lowest_other(tick, voice)),
        gaps[centre],
        gaps[own.peak],
        gaps[facts.aim(tick.expected[voice], time)[1]],
    ]
    for other, now in enumerate(tick.now):
        if other != voice:
            found += PITCH_CLASS[now], PITCH_CLASS[tick.expected[other][pulse]], gaps[now]
    return found


@cache
def offsets(voice: int, voices: int) -> Array:
    """Returns what is added to each of a turn's viewpoints, to give its row in `output_table`."""
    return facts.seated([*map(_notes, _OWN)], [*map(_notes, _OF_SEATS[0])], voice, voices)


def output_table(pitches: Codes, centre: int) -> Array:
    """Returns the outputs that score the options of a voice with these codes for its pitches.

    It has a row for each viewpoint and each note that it may look from, and a column for each
    option. Its first row stands for no viewpoint.
    """
    semitones = (np.take(codes.HEIGHT, pitches) - np.arange(12)[:, None]) % 12
    steps = np.clip(np.take(STEP, pitches) - STEP[centre], -REACH, REACH)
    gaps = steps - np.arange(-codes.WIDEST_GAP, codes.WIDEST_GAP + 1)[:, None]
    within = {own: np.clip(gaps, own[0], own[-1]) - own[0] for own in set(_ALL)}
    table, row = np.zeros((sum(map(_notes, _ALL)), FIRST_PITCH + len(pitches)), np.intp), 0
    for intervals, first in zip(_ALL, _STARTS, strict=False):
        places = semitones if intervals is _IN_OCTAVE else within[intervals]
        table[row + 1 : row + _notes(intervals), FIRST_PITCH:] = first + places
        row += _notes(intervals)
    table[_notes(_OWN[0]) + 1, :FIRST_PITCH] = ACT_OUTPUTS.start + REST, ACT_OUTPUTS.start + HOLD
    return table


def _notes(intervals: range) -> int:
    """Returns how many notes a viewpoint can look from, with one for none."""
    return codes.PITCH_CLASSES if intervals is _IN_OCTAVE else codes.GAPS


def act_of(latest: int, code: int) -> int:
    """Returns which of the `ACTS` it is to do what the code says, after a latest note."""
    if not code & codes.STRUCK:
        return HOLD if code else REST
    return FIRST_PITCH + REACH + min(max(STEP[code] - STEP[latest], -REACH), REACH)
