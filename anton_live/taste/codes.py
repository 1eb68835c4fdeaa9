"""Music as small numbers, so that each question about a note or two is one look-up in a table.

A code says what one voice does at one tick: it rests, or it holds or strikes a pitch. Codes are
the same in every mode and key, for their pitches are those of the white keys. The tables here are
indexed by one code or by two. In each of them 0 means that there is nothing to say.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from anton_live.music.gamut import Pitch
from anton_live.taste.scene import ANY_FORM, Sung

type Array = Any
"""A numpy array. Its own types say nothing of shapes, and lose track in most arithmetic."""
type Codes = Sequence[int]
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
    return Pitch(code // ONE_STEP - _final_step(final_tone), TONE[code])


def _final_step(final_tone: int) -> int:
    return _C_BELOW_FINAL + 4 * final_tone % 7


def write_line(codes: list[int], notes: Sequence[Sung], first: int, final_tone: int) -> None:
    """Writes notes into one voice's codes, which begin at the tick `first`."""
    for start, end, step, tone in notes:
        code = code_of(step, tone, final_tone)
        fill(codes, start - first, end - first, code)
        fill(codes, start - first, start - first + 1, code | STRUCK)


def fill(codes: list[int], start: int, end: int, code: int) -> None:
    """Writes one code into as many of these places as the list has."""
    start, end = max(start, 0), min(end, len(codes))
    if start < end:
        codes[start:end] = [code] * (end - start)


def read_line(codes: Codes, first: int, final_tone: int) -> Iterator[Sung]:
    """Yields the notes of one voice's codes. A note that is held at their start begins there."""
    changes = [n for n, code in enumerate(codes) if not n or code != HELD[codes[n - 1]]]
    for start, end in zip(changes, [*changes[1:], len(codes)], strict=False):
        if codes[start] > UNKNOWN:
            yield Sung(first + start, first + end, *pitch_of(codes[start], final_tone))


_codes = np.arange(COUNT)
_sounds, _steps, _forms = _codes > UNKNOWN, _codes // ONE_STEP, _codes // 2 % 4
_alterations = np.where(_forms == _ANY, 0, _forms - _NATURAL)
_tones = (2 * _steps + 1) % 7 - 1 + 7 * _alterations
_heights = 12 * (_steps // 7) + np.array([0, 2, 4, 5, 7, 9, 11])[_steps % 7] + _alterations

HELD: Codes = (_codes & ~STRUCK).tolist()
"""The code for going on as before."""
ANY_FORM_OF: Codes = np.where(_sounds, _codes | 2 * _ANY, _codes).tolist()
"""The same step, with whichever accidental suits."""
STEP: Sequence[int] = _steps.tolist()
TONE: Sequence[int] = _tones.tolist()
SILENCE = 12 * 20
HEIGHT: Sequence[int] = np.where(_sounds, _heights, SILENCE).tolist()
"""In semitones. A rest lies above every note, so that the least of some heights is their bass."""
PITCH_CLASSES, TONE_CLASSES = 13, 17
PITCH_CLASS: Sequence[int] = ((_heights % 12 + 1) * _sounds).tolist()
TONE_CLASS: Sequence[int] = ((np.clip(_tones, -4, 11) + 5) * _sounds).tolist()

RESTS_ON, STOPS, HOLDS, ENTERS, _FAR = range(5)
MOTIONS, MOVES = _FAR + 16, _FAR + 46
REPEATS = _FAR + 8
"""The motion to the same step. Each step up adds one."""
INTERVALS = 19
WIDEST_GAP = 24
GAPS = 2 * WIDEST_GAP + 2
_OCTAVE = 8
_UNISON, _SECOND, _DOUBLED_SHARP = range(16, INTERVALS)
_PERFECT = {_OCTAVE: 1, _UNISON: 1, _DOUBLED_SHARP: 1, _OCTAVE + 1: 2}
PERFECT = [_PERFECT.get(interval, 0) for interval in range(INTERVALS)]
"""By interval: 1 for a unison or an octave, and 2 for a fifth."""
MILD, HARSH = 1, 2


def _pair_tables() -> Iterator[list[bytes]]:
    """Yields the tables for two codes, as they are named below."""
    # The bit for striking is added last, which leaves a quarter of the work at each start.
    step, tone, sounds = (table[::2].astype(np.int8) for table in (_steps, _tones, _sounds))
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
    for two in [(held, motion), (held, move), *((table, table) for table in unchanged)]:
        table = np.stack(two, axis=2).astype(np.uint8).reshape(-1, COUNT)
        table[:, UNKNOWN] = 0
        yield [row for row in map(bytes, table) for _ in range(2)]


MOTION, MOVE, INTERVAL, GAP, CLASH = _pair_tables()
"""From one code to a voice's next: its `MOTION` in steps, and its `MOVE`, which also tells a
major third from a minor one. Between two voices: their `INTERVAL` within the octave, their `GAP`
in steps, and whether they `CLASH`, which a `MILD` dissonance does only against the bass."""

_LENGTH_BOUNDS = (1, 2, 3, 4, 5, 7, 9, 11, 13, 15, 17, 21, 25, 32, 33)
LENGTHS = len(_LENGTH_BOUNDS) + 1
_LONGEST = _LENGTH_BOUNDS[-1]
_LENGTH = [bisect_right(_LENGTH_BOUNDS, ticks) for ticks in range(_LONGEST)]


def length_class(ticks: int) -> int:
    """Returns one of the `LENGTHS`. Short notes have a class each, and long ones share them."""
    return _LENGTH[ticks] if ticks < _LONGEST else LENGTHS - 1


_SMALL_CHORDS = [bits for bits in range(1, 2**12, 2) if bits.bit_count() <= 4]
CHORDS = len(_SMALL_CHORDS) + 2
_CHORD_NUMBERS = {bits: number for number, bits in enumerate(_SMALL_CHORDS, 1)} | {0: 0}
_BITS: Sequence[int] = ((0x1001 << _heights % 12) * _sounds).tolist()
"""A bit for a code's pitch class, and the same an octave higher, so that a shift transposes."""


def chord_number(codes: Codes) -> int:
    """Returns a number for the intervals above the bass. Those with more than three share one."""
    bits, bass = 0, SILENCE
    for code in codes:
        bits |= _BITS[code]
        if HEIGHT[code] < bass:
            bass = HEIGHT[code]
    return _CHORD_NUMBERS.get(bits >> bass % 12 & 0xFFF, CHORDS - 1)
