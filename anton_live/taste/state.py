"""What a taste remembers of the music so far. Each tick makes a new state, and keeps the old."""

from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import NamedTuple

from anton_live.music.pulse import PULSE, STRONG, WEAK
from anton_live.taste import codes
from anton_live.taste.codes import CLASH, HEIGHT, HELD, MILD, REST, STRUCK, Codes
from anton_live.taste.situation import Situation

RECENT_MOVES, RECENT_LENGTHS, MOST_NOTES = 6, 5, 9
CONSONANT, PASSING, STRUCK_TOGETHER, SUSPENDED, PASSED = TENSIONS = range(5)
"""A note is struck against a held one, or with another; or is held on a strong or a weak pulse."""
UNDECIDED, WHOLE, SPLIT = range(3)
"""Whether a voice will strike again before the next pulse."""
_LONG_AGO = -1_000


class VoiceState(NamedTuple):
    """One voice's line, which is its notes since its last rest."""

    start: int
    """The time at which its latest note or rest began."""
    latest: int
    """The code of its latest note, even during a rest."""
    since: int = 0
    """The time at which the line began."""
    notes: int = 0
    """How many it has, up to `MOST_NOTES`."""
    moves: tuple[int, ...] = (0,) * RECENT_MOVES
    """The moves into its last notes, the latest first."""
    lengths: tuple[int, ...] = (0,) * RECENT_LENGTHS
    """The lengths of the notes before its latest, in the same order."""
    peak: int = 0
    """The code of its highest note."""
    arrival: int = 0
    """The motion into its latest note."""
    tension: int = CONSONANT
    tension_before: int = CONSONANT
    """How its latest note has been dissonant, and the one before that."""


class ChoirState(NamedTuple):
    time: int
    chord: Codes
    """The last tick that was sung, and each voice's code there."""
    voices: Sequence[VoiceState]
    on_pulse: Codes
    """The codes on the last pulse."""
    harmonies: tuple[int, int] = 0, 0
    basses: tuple[int, int] = codes.SILENCE, codes.SILENCE
    """The chord numbers of the last two pulses, and the heights of their basses. Latest first."""
    letters: Sequence[tuple[int, int]] = ((_LONG_AGO, REST),) * 7
    """By letter from C: the time at which it was last struck, and that note's code."""
    clashes: bool = False
    """Whether any two voices were dissonant at the last tick."""


class Tick:
    """A tick while it is being written. Its voices are settled one by one, from the bass up."""

    __slots__ = ("expected", "held", "known", "now", "situation", "splits", "state", "time")

    def __init__(
        self,
        situation: Situation,
        state: ChoirState,
        time: int,
        expected: Sequence[Codes],
        splits: list[int] | None = None,
    ) -> None:
        """`expected` has codes by voice and time: those that are known ahead, or `UNKNOWN`."""
        self.situation, self.state, self.time, self.expected = situation, state, time, expected
        self.splits = splits or [UNDECIDED] * len(expected)
        self.held = [HELD[code] for code in state.chord]
        """By voice, the code for going on."""
        self.known = [line[time] for line in expected]
        """By voice, the code that is settled or expected, or else `UNKNOWN`."""
        self.now = [
            held if known == codes.UNKNOWN else known
            for held, known in zip(self.held, self.known, strict=True)
        ]
        """The same, but a voice of which nothing is known is taken to go on."""

    def put(self, voice: int, code: int) -> None:
        """Settles what a voice does, so that the voices after it can know."""
        self.known[voice] = self.now[voice] = code

    def sung(self) -> ChoirState:
        """Returns the state after this tick, once every voice is settled."""
        return after(self.state, self.time, tuple(self.now), self.situation.weights[self.time])


def silent(situation: Situation) -> ChoirState:
    """Returns the state in which nothing has been sung yet."""
    rests = (REST,) * len(situation.centres)
    return ChoirState(-1, rests, [VoiceState(_LONG_AGO, code) for code in situation.centres], rests)


def after_all(situation: Situation, chords: Iterable[Codes]) -> ChoirState:
    """Returns the state after these chords, of which there is one for each time from 0."""
    state = silent(situation)
    for time, chord in enumerate(chords):
        if not time % PULSE or any(a != HELD[b] for a, b in zip(chord, state.chord, strict=True)):
            state = after(state, time, chord, situation.weights[time])
    return state


def after(state: ChoirState, time: int, chord: Codes, weight: int) -> ChoirState:
    """Returns the state after one more chord. Since the last, every voice has gone on as it was."""
    voices, letters = list(state.voices), list(state.letters)
    for voice, (before, code) in enumerate(zip(state.chord, chord, strict=True)):
        if code & STRUCK:
            voices[voice] = _after_a_strike(voices[voice], time, before, code)
            letters[codes.STEP[code] % 7] = time, code
        elif before and not code:
            voices[voice] = VoiceState(time, voices[voice].latest)
    bass = min([HEIGHT[code] for code in chord])
    dissonant = _dissonant_voices(chord, bass)
    for voice, against_held in dissonant.items():
        tension = _tension(voices[voice].tension, chord[voice], weight, against_held)
        voices[voice] = voices[voice]._replace(tension=tension)
    on_pulse, harmonies, basses = state.on_pulse, state.harmonies, state.basses
    if not time % PULSE:
        on_pulse, basses = chord, (bass, basses[0])
        harmonies = codes.chord_number(chord), harmonies[0]
    return ChoirState(time, chord, voices, on_pulse, harmonies, basses, letters, bool(dissonant))


def _after_a_strike(own: VoiceState, time: int, before: int, code: int) -> VoiceState:
    length = codes.length_class(time - own.start) if before else 0
    return VoiceState(
        time,
        code,
        own.since if before else time,
        min(own.notes + 1, MOST_NOTES),
        (codes.MOVE[before][code], *own.moves[:-1]),
        (length, *own.lengths[:-1]),
        max(own.peak, code),
        codes.MOTION[before][code],
        CONSONANT,
        own.tension,
    )


def _dissonant_voices(chord: Codes, bass: int) -> dict[int, bool]:
    """Returns the voices that clash, each with whether it does so against a held note."""
    found: dict[int, bool] = {}
    for (one, upper), (other, lower) in combinations(enumerate(chord), 2):
        clash = CLASH[lower][upper]
        if clash > MILD or (clash and bass in (HEIGHT[upper], HEIGHT[lower])):
            found[one] = found.get(one, False) or not lower & STRUCK
            found[other] = found.get(other, False) or not upper & STRUCK
    return found


def _tension(before: int, code: int, weight: int, against_held: bool) -> int:
    """Returns the tension of a note that clashes at a tick of this weight."""
    if code & STRUCK:
        return before if weight == STRONG else PASSING if against_held else STRUCK_TOGETHER
    if weight == STRONG:
        return SUSPENDED
    return PASSED if weight == WEAK and before == CONSONANT else before


def may_change(state: ChoirState, voice: int, time: int) -> bool:
    """Says whether a voice may do anything but go on at this time, unless a plan wants it to.

    A line begins on a pulse, and a note may end halfway to the next. Only one that has begun
    there may end sooner still.
    """
    if not (since_pulse := time % PULSE):
        return True
    is_short = since_pulse == PULSE - 1 and state.voices[voice].start == time - 1
    return state.chord[voice] != REST and (since_pulse == PULSE // 2 or is_short)


def may_split(time: int, code: int) -> bool:
    """Says whether a voice that has this code may strike at the `next_onset`."""
    return bool(code & STRUCK and time % PULSE == PULSE // 2 if time % PULSE else code)


def next_onset(time: int) -> int:
    """Returns where a note may be split that sounds on a pulse, or begins halfway to the next."""
    return time + (1 if time % PULSE else PULSE // 2)
