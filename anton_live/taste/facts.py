"""Describes a voice's turn to the network, as a list of small numbers.

Each number is one fact, such as the voice's last move, and 0 says nothing. A fitted network depends
on their order and their meaning, so any change here needs a new `model.VERSION`.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from anton_live.music.pulse import PULSE
from anton_live.taste import codes, state
from anton_live.taste.codes import (
    GAP,
    INTERVAL,
    MOTION,
    MOTIONS,
    STRUCK,
    TONE_CLASS,
    UNKNOWN,
    Array,
    Codes,
)
from anton_live.taste.situation import CUE_SIZES, SINGER_SIZES, STAGES
from anton_live.taste.state import Tick

LOOKS_AHEAD = 4 * PULSE
"""A voice knows what it is expected to sing for so many ticks."""
SEATS, SEATS_ABOVE = 8, 3
"""Another voice is the first, second or a further one above; the same below; or the lowest, from
near or from far. Each seat has facts of its own."""
LINE_AGES = 10
_AGE_BOUNDS = [pulses * PULSE for pulses in (1, 2, 4, 6, 8, 11, 14, 17)]
_RECENTLY = 16 * PULSE
_CHANGEABLE_LETTERS = 0, 2, 3, 4, 6
"""C, E, F, G and B."""
_MANNERS, _FROM_GOAL = len(state.TENSIONS) * MOTIONS, 12 * STAGES + 1

_OWN_SIZES = (
    *[codes.MOVES] * state.RECENT_MOVES,
    *[codes.LENGTHS] * state.RECENT_LENGTHS,
    *(2 * codes.LENGTHS, _MANNERS, len(state.TENSIONS), state.MOST_NOTES + 1, LINE_AGES),
    *(LOOKS_AHEAD + 1, *SINGER_SIZES, codes.TONE_CLASSES, _FROM_GOAL, *[codes.GAPS] * 3),
)
"""How many values each of `_own_facts` can have. The next three say the same of the others."""
_CHORD_SIZES = (*[codes.CHORDS] * 3, *[codes.PITCH_CLASSES] * 2, 4 * 8)
_SHARED_SIZES = (
    *(codes.CHORDS, codes.CHORDS, codes.PITCH_CLASSES, codes.PITCH_CLASSES),
    *(*[11] * len(_CHANGEABLE_LETTERS), *CUE_SIZES),
)
_SIZES_OF_ANOTHER = (
    *(2 * codes.LENGTHS, _MANNERS, LINE_AGES, 3, 3 * MOTIONS, codes.TONE_CLASSES, codes.GAPS),
    *(_FROM_GOAL, *[codes.INTERVALS] * 3, *[MOTIONS] * 3),
)
_FIRST_SIZES = (*_OWN_SIZES, *_CHORD_SIZES, *_SHARED_SIZES)
COUNT = sum(_FIRST_SIZES) + SEATS * sum(_SIZES_OF_ANOTHER)


def facts(tick: Tick, voice: int) -> list[int]:
    """Returns the facts of the voice itself, then of the choir, then of each other voice."""
    found = _own_facts(tick, voice) + _chord_facts(tick, voice) + _shared_facts(tick)
    for other in range(len(tick.now)):
        if other != voice:
            found += _facts_of_another(tick, voice, other)
    return found


@cache
def offsets(voice: int, voices: int) -> Array:
    """Returns what is added to each of a turn's facts, to give its row in the network."""
    return seated(_FIRST_SIZES, _SIZES_OF_ANOTHER, voice, voices)


def seated(own: Sequence[int], of_another: Sequence[int], voice: int, voices: int) -> Array:
    """Lays blocks of these sizes end to end, and returns the starts of those that a voice has.

    The blocks for another voice come once for each of the `SEATS`.
    """
    starts = list(accumulate((*own, *list(of_another) * SEATS), initial=0))
    found = starts[: len(own)]
    for other in (*range(voice), *range(voice + 1, voices)):
        first = len(own) + _seat(voice, other, voices) * len(of_another)
        found += starts[first : first + len(of_another)]
    return np.array(found)


def _seat(voice: int, other: int, voices: int) -> int:
    if other < voice:
        return min(voice - other, SEATS_ABOVE) - 1
    if other == voices - 1:
        return SEATS - 2 + (other - voice > 1)
    return SEATS_ABOVE + min(other - voice, 3) - 1


def aim(expected: Codes, time: int) -> tuple[int, int]:
    """Returns the ticks until a free voice's next expected note, and its code, or else zeros."""
    ahead = expected[time : time + LOOKS_AHEAD + 1]
    if ahead[0] > UNKNOWN or max(ahead) <= UNKNOWN:
        return 0, 0
    return next((wait, code) for wait, code in enumerate(ahead) if code > UNKNOWN)


def line_age(tick: Tick, voice: int) -> int:
    """Returns a class for how long the voice has sung since its last rest."""
    age = tick.time - tick.state.voices[voice].since
    return bisect_right(_AGE_BOUNDS, age) + 1 if tick.held[voice] else 0


def lowest_other(tick: Tick, voice: int) -> int:
    """Returns the height of the lowest note that another voice has now."""
    heights = [codes.HEIGHT[code] for code in tick.now]
    heights[voice] = codes.SILENCE
    return min(heights)


def class_of_height(height: int) -> int:
    return height % 12 + 1 if height < codes.SILENCE else 0


def _own_facts(tick: Tick, voice: int) -> list[int]:
    """What it is expected to sing now is left out, so that its score says how well that fits."""
    own, held, situation = tick.state.voices[voice], tick.held[voice], tick.situation
    (wait, aimed_at), gaps = aim(tick.expected[voice], tick.time), GAP[own.latest]
    return [
        *own.moves,
        *own.lengths,
        codes.length_class(tick.time - own.start) + (codes.LENGTHS if held else 0),
        own.tension * MOTIONS + own.arrival,
        own.tension_before,
        own.notes,
        line_age(tick, voice),
        wait,
        *situation.singers[voice],
        TONE_CLASS[held],
        _from_goal(situation.goals[tick.time], held),
        gaps[situation.centres[voice]],
        gaps[own.peak],
        gaps[aimed_at],
    ]


def _chord_facts(tick: Tick, voice: int) -> list[int]:
    """Describes the chord that the voice would join: what is sure of it, and what may sound on."""
    others, sure = [*tick.now], [*tick.known]
    others[voice] = sure[voice] = codes.REST
    bass, before = lowest_other(tick, voice), tick.state.basses[0]
    singing, striking = len(others) - others.count(codes.REST), sum([c & STRUCK for c in others])
    return [
        codes.chord_number(sure),
        codes.chord_number(others),
        codes.chord_number([*others, tick.held[voice]]),
        class_of_height(bass),
        (bass - before) % 12 + 1 if max(bass, before) < codes.SILENCE else 0,
        4 * min(singing, 7) + min(striking, 3),
    ]


def _shared_facts(tick: Tick) -> list[int]:
    choir, time = tick.state, tick.time
    found = [*choir.harmonies, *map(class_of_height, choir.basses)]
    for letter in _CHANGEABLE_LETTERS:
        # How lately it was struck, and whether that was with an accidental.
        struck, code = choir.letters[letter]
        age = time - struck
        is_altered = abs(codes.TONE[code] - 2) > 3
        found.append(2 * (age // PULSE).bit_length() + 1 + is_altered if age < _RECENTLY else 0)
    found += tick.situation.cues[time]
    return found


def _facts_of_another(tick: Tick, voice: int, other: int) -> list[int]:
    time, choir, theirs = tick.time, tick.state, tick.state.voices[other]
    held, now, expected = tick.held[other], tick.now[other], tick.expected[other]
    pulse, intervals, motions = time - time % PULSE + PULSE, INTERVAL[tick.held[voice]], MOTION[now]
    return [
        codes.length_class(time - theirs.start) + (codes.LENGTHS if held else 0),
        theirs.tension * MOTIONS + theirs.arrival,
        line_age(tick, other),
        tick.splits[other],
        # Its motion now, with whether the two had an octave or a fifth: what parallels need.
        MOTION[held][tick.known[other]] + MOTIONS * codes.PERFECT[intervals[held]],
        TONE_CLASS[now],
        GAP[choir.voices[voice].latest][now],
        _from_goal(tick.situation.goals[time], now),
        INTERVAL[choir.on_pulse[voice]][choir.on_pulse[other]],
        intervals[now],
        intervals[expected[pulse]],
        motions[expected[min(time + PULSE // 2, pulse)]],
        motions[expected[pulse]],
        motions[expected[pulse + PULSE]],
    ]


def _from_goal(goal: int, code: int) -> int:
    """Returns the semitones from a near cadence's goal up to the note, with the cadence's stage."""
    if not goal or code <= UNKNOWN:
        return 0
    return (codes.HEIGHT[code] - goal + 1) % 12 + 1 + (goal - 1) // 12 * 12
