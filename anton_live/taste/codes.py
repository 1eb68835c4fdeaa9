"""Music as small numbers, so that numpy can work on many drafts at once.

A code says what one voice does at one tick: it rests, or it holds or strikes a pitch. Codes are
the same in every mode and key, for their pitches are those of the white keys. The tables here are
indexed by one code, or by `pair` of two. In each of them 0 means that there is nothing to say.
"""

from collections.abc import Iterator, Sequence
from typing import Any, TypeAlias

import numpy as np

from anton_live.music.gamut import Pitch
from anton_live.taste.scene import ANY_FORM, Sung

Array: TypeAlias = Any
"""A numpy array. Its own types say nothing of shapes, and lose track in most arithmetic."""
REST, UNKNOWN = 0, 1
STRUCK = 1
"""The bit that tells a struck note from a held one."""
ONE_STEP = 8
"""What a code grows by if its note is one step higher."""
COUNT = 64 * ONE_STEP
_C_BELOW_FINAL = 28
"""The step of that C, counted from the lowest code."""
_FLAT, _NATURAL, _SHARP, _ANY = range(4)
"""A step's forms. Each has two codes: held and struck."""


def code_of(step: int, tone: int, final_tone: int) -> int:
    """Returns the code for holding a pitch. One that has no code gets the nearest."""
    white = min(max(step + _final_step(final_tone), 1), COUNT // ONE_STEP - 1)
    form = _ANY if tone == ANY_FORM else min(max((tone + 1) // 7, -1), 1) + _NATURAL
    return white * ONE_STEP + 2 * form


def pitch_of(code: int, final_tone: int) -> Pitch:
    return Pitch(code // ONE_STEP - _final_step(final_tone), int(TONE[code]))


def _final_step(final_tone: int) -> int:
    return _C_BELOW_FINAL + 4 * final_tone % 7


def write_line(codes: Array, notes: Sequence[Sung], first: int, final_tone: int) -> None:
    """Writes notes into one voice's codes, which begin at the tick `first`."""
    for start, end, step, tone in notes:
        code = code_of(step, tone, final_tone)
        codes[max(start - first, 0) : max(end - first, 0)] = code
        if 0 <= start - first < len(codes):
            codes[start - first] = code | STRUCK


def read_line(codes: Array, first: int, final_tone: int) -> Iterator[Sung]:
    """Yields the notes of one voice's codes. A note that is held at their start begins there."""
    before = np.concatenate([[UNKNOWN], codes[:-1] & ~STRUCK])
    changes = np.flatnonzero(codes != before).tolist()
    for start, end in zip(changes, [*changes[1:], len(codes)], strict=False):
        if (code := int(codes[start])) > UNKNOWN:
            yield Sung(first + start, first + end, *pitch_of(code, final_tone))


def pair(first: Array, second: Array) -> Array:
    """Returns the index of two codes in the tables for pairs."""
    return first * COUNT + second


_codes = np.arange(COUNT)
SOUNDS = _codes > UNKNOWN
STEP = _codes // ONE_STEP
_form = _codes // 2 % 4
_alteration = np.where(_form == _ANY, 0, _form - _NATURAL)
TONE = (2 * STEP + 1) % 7 - 1 + 7 * _alteration
ANY_FORM_OF = np.where(SOUNDS, _codes | 2 * _ANY, _codes)
"""The same step, with whichever accidental suits."""
SILENCE = 12 * 20
HEIGHT = np.where(
    SOUNDS, 12 * (STEP // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[STEP % 7] + _alteration, SILENCE
)
"""In semitones. A rest lies above every note, so that the least of some heights is their bass."""
PITCH_CLASS = (HEIGHT % 12 + 1) * SOUNDS
TONE_CLASSES = 17
TONE_CLASS = (np.clip(TONE, -4, 11) + 5) * SOUNDS
_CHORD_BIT = (1 << HEIGHT % 12) * SOUNDS

RESTS_ON, STOPS, HOLDS, ENTERS, _FAR = range(5)
MOTIONS, MOVES = _FAR + 16, _FAR + 46
REPEATS = _FAR + 8
"""The motion to the same step. Each step up adds one."""
INTERVALS = 19
WIDEST_GAP = 24
GAPS = 2 * WIDEST_GAP + 2
_OCTAVE = 8
_UNISON, _SECOND, _DOUBLED_SHARP = range(16, INTERVALS)
PERFECT = np.zeros(INTERVALS, np.uint8)
"""By interval: 1 for a unison or an octave, and 2 for a fifth."""
PERFECT[[_OCTAVE, _UNISON, _DOUBLED_SHARP]], PERFECT[_OCTAVE + 1] = 1, 2
MILD, HARSH = 1, 2


def _pair_tables() -> list[Array]:
    """Returns the tables for two codes, as they are named below."""
    # The bit for striking is added last, which leaves a quarter of the work at each start.
    step, tone, sounds = (table[::2].astype(np.int8) for table in (STEP, TONE, SOUNDS))
    steps, fifths = step - step[:, None], tone - tone[:, None]
    both, far = sounds & sounds[:, None], abs(steps) > 7
    silent = sounds[:, None] * np.int8(STOPS) * (1 - sounds)
    held = np.where(both, np.int8(HOLDS), np.where(sounds, np.int8(ENTERS), silent))
    quality = (abs(fifths) < 6) * (np.int8(1) + (fifths > 0))
    motion = np.where(both, np.where(far, np.int8(_FAR), steps + REPEATS), held)
    move = np.where(both & ~far, _FAR + 1 + 3 * (steps + 7) + quality, motion)

    upwards = np.where(steps < 0, -fifths, fifths)
    interval = np.clip(upwards, -7, 7) + _OCTAVE
    interval[(abs(steps) == 1) & (abs(fifths) < 6)] = _SECOND
    interval[(fifths == 0) & (steps == 0)] = _UNISON
    interval[(fifths == 0) & (tone > 5)] = _DOUBLED_SHARP
    harsh = (abs(fifths) == 2) | (abs(fifths) == 5) | (abs(fifths) > 6)
    clash = np.int8(HARSH) * harsh + ((upwards == -1) | (abs(fifths) == 6))
    gap = np.clip(steps, -WIDEST_GAP, WIDEST_GAP) + WIDEST_GAP + 1
    unchanged = [interval * both, gap * both, clash * both]
    pairs = [(held, motion), (held, move), *((table, table) for table in unchanged)]
    tables = [np.stack(two, axis=2).astype(np.uint8).reshape(-1, COUNT) for two in pairs]
    for table in tables:
        table[:, UNKNOWN] = 0
    return [table.repeat(2, axis=0).ravel() for table in tables]


MOTION, MOVE, INTERVAL, GAP, CLASH = _pair_tables()
"""From one code to a voice's next: its `MOTION` in steps, and its `MOVE`, which also tells a
major third from a minor one. Between two voices: their `INTERVAL` within the octave, their `GAP`
in steps, and whether they `CLASH`, which a `MILD` dissonance does only against the bass."""

_LENGTH_BOUNDS = (1, 2, 3, 4, 5, 7, 9, 11, 13, 15, 17, 21, 25, 32, 33)
LENGTHS = len(_LENGTH_BOUNDS) + 1
_LENGTH = np.searchsorted(_LENGTH_BOUNDS, np.arange(_LENGTH_BOUNDS[-1] + 1), side="right")


def length_class(ticks: Array) -> Array:
    return _LENGTH.take(ticks, mode="clip")


def _chord_numbers() -> Array:
    """Numbers each set of up to three semitone classes above a bass. Larger sets share a number."""
    sets = np.arange(1 << 12)
    sizes = sum(sets >> bit & 1 for bit in range(12))
    small = (sets & 1 == 1) & (sizes <= 4)
    numbers = np.where(small, np.cumsum(small), small.sum() + 1) * (sets > 0)
    basses = np.arange(12)[:, None]
    return numbers[(sets >> basses | sets << 12 - basses) & 0xFFF].ravel()


_CHORD = _chord_numbers()
CHORDS = int(_CHORD.max()) + 1


def chord_number(chord: Array, bass_height: Array) -> Array:
    """Returns a number for the intervals that some codes, by voice, make above their bass."""
    return _CHORD.take((bass_height % 12 << 12) + np.bitwise_or.reduce(_CHORD_BIT.take(chord)))
