"""Several drafts of the same bars, side by side, with what a taste remembers of each."""

import numpy as np

from anton_live.music.pulse import PULSE, STRONG, WEAK
from anton_live.taste import codes
from anton_live.taste.codes import STRUCK, UNKNOWN, Array, pair
from anton_live.taste.situation import CUE_SIZES, PLACES, Situation

# The rows of `Drafts.voices`. The first describe a voice's line, which is the notes since its last
# rest, up to the tick before the one that is being written.
MOVES = slice(0, 6)
LENGTHS = slice(6, 11)
"""The moves into the line's last notes, and the lengths of all but its latest. Latest first."""
TENSION, TENSION_BEFORE = 11, 12
"""How the latest note has been dissonant, and the one before it."""
NOTES, ARRIVAL, PEAK = 13, 14, 15
"""How many notes it has, the motion into the latest, and the code of the highest."""
START, SINCE = 16, 17
"""The times at which the latest note or rest began, and the line."""
CODE, MOTION = 18, 19
"""What the voice did at the last tick, and how it came to that from the tick before."""
LATEST, AT_PULSE = 20, 21
"""The code of its latest note, even during a rest, and its code on the last pulse."""
BOUND_UNTIL = 22
"""Up to this time, it is a fault to leave the notes that the voice is expected to sing."""
_LASTING = 23
# These are worked out anew for each tick.
LENGTH, LINE_AGE, MANNER = 23, 24, 25
"""Classes for how long its note or rest has lasted, and its line; and its tension and arrival."""
EXPECTED = slice(26, 30)
"""Its codes as far as they are known: now, half a pulse on, and on the next two pulses."""
NOW = 30
"""Its code now, or if that is unknown, the code for going on."""
AIM, AIM_WAIT = 31, 32
"""The next note that a free voice is expected to sing, and the ticks until that."""
HABITS = slice(33, 36)
"""Three simple situations that it is in, each as a row of the model's habits."""
SPLITS = 36
"""Whether it will strike again before the next pulse, as it has decided at its last turn."""
CENTRE, SINGER = 37, slice(38, 41)
VOICE_ROWS = 41
UNDECIDED, WHOLE, SPLIT = range(3)

# The rows of `Drafts.shared`.
CHORD, CHORD_BEFORE, BASS, BASS_BEFORE = range(4)
"""The last two pulses' chords, and the heights of their basses."""
CLASHES = 4
"""1 if any two voices were dissonant at the last tick."""
_HEARD = slice(5, 13)
"""By letter: twice the time at which it was last struck, plus 1 if that had an accidental."""
LATELY = slice(13, 20)
"""By letter: a class for how long ago that was, and in which form."""
GOAL, CUES = 20, slice(21, 21 + len(CUE_SIZES))

MOST_NOTES, LINE_AGES, LATELY_CLASSES = 9, 10, 11
CONSONANT, PASSING, STRUCK_TOGETHER, SUSPENDED, PASSED = TENSIONS = range(5)
"""A note is struck against a held one, or with another; or is held on a strong or a weak pulse."""
LOOKS_AHEAD = 4 * PULSE
"""The ticks that the grid must have beyond the last that is drafted."""

_HABIT_LENGTH = np.r_[[0] * codes.LENGTHS, np.minimum(np.arange(codes.LENGTHS), 10)]
_MOMENTS, _LAST_LENGTHS, _CHOIRS = PLACES // 2 * 11, 8, 6
HABIT_SIZES = _CHOIRS * _MOMENTS, _LAST_LENGTHS * _MOMENTS, _CHOIRS * 4 * codes.MOTIONS
"""A moment is a place and the length of a note so far. The situations are a moment in a choir of
some size, a moment after a note of some length, and a part in such a choir after some motion."""

_LONG_AGO = -1_000
_LINE_AGE = (
    np.searchsorted((1, 2, 4, 6, 8, 11, 14, 17), np.arange(18 * PULSE) // PULSE, "right") + 1
)
_LATELY = np.array(
    [2 * (n // 2 // PULSE).bit_length() + 2 - n % 2 for n in range(32 * PULSE)] + [0]
)
_AFTER_A_STRIKE = np.arange(_LASTING)
"""The row that each takes its value from when a note is struck, before some are set anew."""
for _recent in (MOVES, LENGTHS, slice(TENSION, TENSION_BEFORE + 1)):
    _AFTER_A_STRIKE[_recent][1:] -= 1
_LETTER_STRUCK = np.where(codes.SOUNDS & (np.arange(codes.COUNT) & STRUCK > 0), codes.STEP % 7, 7)
_IS_ALTERED = (abs(codes.TONE - 2) > 3) * 1


class Drafts:
    """The last axis of each array has an entry for each draft.

    A tick is written by `begin`, then `put` for each voice from the bass up, and then `complete`.
    `grid` has codes by time and voice. From `time` on they are what is expected, or `UNKNOWN`.
    """

    def __init__(self, situation: Situation, time: int, grid: Array, rows: Array) -> None:
        self.situation, self.time, self.grid, self.rows = situation, time, grid, rows
        size = VOICE_ROWS * grid.shape[1]
        self.voices = rows[:size].reshape(VOICE_ROWS, *grid.shape[1:])
        """A part of `rows`, by the rows above and then by voice."""
        self.shared = rows[size:]

    @classmethod
    def silent(cls, situation: Situation, grid: Array) -> "Drafts":
        """Returns drafts in which nothing has been sung yet."""
        _, voices, count = grid.shape
        drafts = cls(
            situation, -1, grid, np.zeros((VOICE_ROWS * voices + CUES.stop, count), np.intp)
        )
        drafts.voices[START], drafts.voices[SINGER] = _LONG_AGO, situation.singers.swapaxes(0, 1)
        drafts.voices[LATEST] = drafts.voices[CENTRE] = situation.centres
        drafts.shared[BASS : BASS_BEFORE + 1], drafts.shared[_HEARD] = codes.SILENCE, _LONG_AGO
        return drafts

    def __len__(self) -> int:
        return int(self.grid.shape[-1])

    def picked(self, numbers: Array) -> "Drafts":
        """Returns copies of the drafts with these numbers, which may repeat."""
        grid, rows = self.grid.take(numbers, axis=-1), self.rows.take(numbers, axis=-1)
        return Drafts(self.situation, self.time, grid, rows)

    def begin(self, time: int) -> None:
        """Moves on to a later tick. Until then, every voice has gone on as it was."""
        voices, shared, code = self.voices, self.shared, self._move_to(time)
        sounds, pulse = code > 0, time - time % PULSE + PULSE
        voices[LENGTH] = codes.length_class(time - voices[START]) + codes.LENGTHS * sounds
        voices[LINE_AGE] = _LINE_AGE.take(time - voices[SINCE], mode="clip") * sounds
        voices[MANNER] = voices[TENSION] * codes.MOTIONS + voices[ARRIVAL]
        voices[EXPECTED] = self.grid.take(
            [time, min(time + 2, pulse), pulse, pulse + PULSE], axis=0
        )
        voices[NOW] = np.where(voices[EXPECTED.start] == UNKNOWN, code, voices[EXPECTED.start])
        ahead = self.grid[time : time + LOOKS_AHEAD + 1].reshape(LOOKS_AHEAD + 1, -1)
        waits = (ahead > UNKNOWN).argmax(axis=0)
        voices[AIM_WAIT].flat = waits
        voices[AIM].flat = ahead[waits, np.arange(len(waits))] * (waits > 0)
        shared[LATELY] = _LATELY.take(2 * time + 1 - shared[_HEARD][:-1], mode="clip")
        shared[GOAL], shared[CUES] = self.situation.goals[time], self.situation.cues[time]
        if not time % PULSE:
            voices[SPLITS] = UNDECIDED
        self._note_habits()

    def _note_habits(self) -> None:
        voices, choir = self.voices, min(self.grid.shape[1], _CHOIRS) - 1
        moment = _HABIT_LENGTH.take(voices[LENGTH]) + self.situation.places[self.time] // 2 * 11
        last, (first, second, third) = (
            np.minimum(voices[LENGTHS.start], _LAST_LENGTHS - 1),
            voices[HABITS],
        )
        first[:] = moment + choir * _MOMENTS
        second[:] = moment + last * _MOMENTS + HABIT_SIZES[0]
        third[:] = voices[ARRIVAL] + (voices[SINGER.start + 1] + 4 * choir) * codes.MOTIONS
        third += sum(HABIT_SIZES[:2])

    def put(self, voice: int, code: Array) -> None:
        """Settles what a voice does at this tick, so that the voices after it can know."""
        self.voices[NOW, voice] = self.voices[EXPECTED.start, voice] = code

    def complete(self) -> None:
        """Takes in the tick, once every voice is settled."""
        self.grid[self.time] = code = self.voices[NOW]
        self._sing(code)
        self._listen(code)

    def replay(self, end: int) -> None:
        """Takes in the grid's codes from its start up to this time."""
        past = self.grid[:end].astype(np.intp)
        changes = (past[1:] != past[:-1] & ~STRUCK).any(axis=(1, 2)).tolist()
        sounds = past.any(axis=(1, 2)).tolist()
        for time in range(end):
            if (time and changes[time - 1]) or (sounds[time] and not time % PULSE):
                self._move_to(time)
                self.voices[NOW] = past[time]
                self.complete()

    def go_on_until(self, time: int) -> None:
        """Writes into the grid that every voice goes on as it was, up to this time."""
        self.grid[self.time + 1 : time] = self.voices[CODE] & ~STRUCK

    def _move_to(self, time: int) -> Array:
        """Returns the codes for going on."""
        self.go_on_until(time)
        self.time = time
        self.voices[CODE] &= ~STRUCK
        return self.voices[CODE]

    def _sing(self, code: Array) -> None:
        own, time = self.voices[:_LASTING], self.time
        both = pair(own[CODE], code)
        own[MOTION], own[CODE] = codes.MOTION.take(both), code
        motion = own[MOTION]
        if (strikes := motion >= codes.ENTERS).any():
            new = own.take(_AFTER_A_STRIKE, axis=0)
            new[MOVES.start] = codes.MOVE.take(both)
            new[LENGTHS.start] = codes.length_class(time - own[START]) * (own[NOTES] > 0)
            new[TENSION], new[ARRIVAL], new[START], new[LATEST] = CONSONANT, motion, time, code
            new[NOTES] += own[NOTES] < MOST_NOTES
            np.maximum(own[PEAK], code, out=new[PEAK])
            np.copyto(new[SINCE], time, where=motion == codes.ENTERS)
            np.copyto(own, new, where=strikes)
            letters = _LETTER_STRUCK.take(code), np.arange(len(self))
            self.shared[_HEARD][letters] = 2 * time + _IS_ALTERED.take(code)
        if (stops := motion == codes.STOPS).any():
            np.copyto(own[: PEAK + 1], 0, where=stops)
            np.copyto(own[START], time, where=stops)

    def _listen(self, code: Array) -> None:
        """Notes the chord, and which voices are dissonant in it."""
        heights, shared = codes.HEIGHT.take(code), self.shared
        bass = heights.min(axis=0)
        lowest = heights == bass
        clashes = (
            codes.CLASH.take(pair(code[:, None], code)) + (lowest[:, None] | lowest) > codes.MILD
        )
        is_tense = clashes.any(axis=1)
        shared[CLASHES] = is_tense.any(axis=0)
        if is_tense.any():
            tension, weight = self.voices[TENSION], self.situation.weights[self.time]
            is_held = code & STRUCK == 0
            with_held, stays = (clashes & is_held).any(axis=1), is_tense & is_held
            begins = (is_tense ^ stays) & (weight < STRONG)
            np.copyto(tension, STRUCK_TOGETHER - with_held, where=begins)
            if not self.time % PULSE:
                np.copyto(tension, PASSED, where=stays & (weight == WEAK) & (tension == CONSONANT))
                np.copyto(tension, SUSPENDED, where=stays & (weight == STRONG))
        if not self.time % PULSE:
            shared[CHORD_BEFORE], shared[BASS_BEFORE] = shared[CHORD], shared[BASS]
            shared[CHORD], shared[BASS] = codes.chord_number(code, bass), bass
            self.voices[AT_PULSE] = code
