"""Sings lessons through, and collects what a model is fitted to: every turn, and every pattern."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from anton_live.errors import InputError
from anton_live.music.pulse import PULSE
from anton_live.taste import codes, facts, patterns, state, viewpoints
from anton_live.taste.codes import HELD, STEP, STRUCK, UNKNOWN, Array
from anton_live.taste.lessons import Lesson
from anton_live.taste.patterns import Pattern
from anton_live.taste.situation import Situation
from anton_live.taste.state import UNDECIDED, WHOLE, Tick, may_change, next_onset
from anton_live.taste.viewpoints import FIRST_PITCH, REACH

_WIDTHS = (114, 24)
"""The most facts and viewpoints that are kept of one turn."""
_AFTER_A_FAULT = 2 * PULSE
"""A broken rule may show only in how its notes are left, so these ticks teach nothing either."""
_UNDECIDED_ONE_IN = 5
"""In these works the splits are not told beforehand, for the search cannot always tell them."""
_LONGEST_HOLD = 4 * PULSE
_MIDDLE_C = 4 * 7
_ALTERATIONS = (2, 2, -2, 2, 2, -2, -2)
"""By letter from C, what the code of its usual accidental differs by."""
_NATURAL = codes.code_of(0, 0, 0) % codes.ONE_STEP


@cache
def _pitches_around(step: int) -> list[int]:
    """Returns the codes for striking each step within reach, natural and with its accidental."""
    return [
        each * codes.ONE_STEP + _NATURAL + alteration | STRUCK
        for each in range(step - REACH, step + REACH + 1)
        for alteration in (0, _ALTERATIONS[each % 7])
    ]


@cache
def _output_tables() -> Array:
    """Returns the `output_table` of a voice around each letter from C."""
    steps = range(_MIDDLE_C, _MIDDLE_C + 7)
    return np.array(
        [viewpoints.output_table(_pitches_around(step), step * codes.ONE_STEP) for step in steps]
    )


class Examples(NamedTuple):
    """The first axis of each array has an entry for each turn."""

    facts: Array
    """Rows of the network."""
    views: Array
    """Rows of the output table."""
    letters: Array
    """The letter that the voice lies around."""
    may_hold: Array
    answers: Array
    acts: Array
    splits: Array
    """The option that was taken, which act that is, and whether the note was then split."""

    def outputs(self, turns: Array) -> Array:
        """Returns the outputs that score these turns, by turn, viewpoint and option."""
        return _output_tables()[self.letters[turns, None], self.views[turns]]

    def some(self, count: int, random: np.random.Generator) -> Examples:
        """Returns so many of the turns, drawn at random. If there are too few, some come twice."""
        turns = np.resize(random.permutation(len(self.answers)), count)
        return Examples(*(each[turns] for each in self))


class Study(NamedTuple):
    examples: Examples
    by_work: dict[str, Counter[Pattern]]
    """How often each pattern was found."""


def study(lessons: Iterable[tuple[str, Lesson]]) -> Study:
    """Takes each lesson with the name of its work."""
    by_work, examples = defaultdict[str, Counter[Pattern]](Counter), list[Examples]()
    numbers: dict[str, int] = {}
    for work, lesson in lessons:
        number = numbers.setdefault(work, len(numbers))
        singing = _Singing(lesson, tells_splits=(number + 1) % _UNDECIDED_ONE_IN > 0)
        by_work[work].update(singing.sing_through())
        examples += singing.examples()
    if not examples:
        raise InputError("every note of this music is near a broken rule; try other --rules")
    every = Examples(*map(np.concatenate, zip(*examples, strict=True)))
    return Study(every, dict(by_work))


class _Singing:
    """Goes through one lesson as the search would have, had it drawn just those notes."""

    def __init__(self, lesson: Lesson, tells_splits: bool) -> None:
        excerpt = lesson.excerpt
        self._lesson, self._tells_splits, self._first = lesson, tells_splits, excerpt.first
        self._end = excerpt.end - self._first + 1
        ticks = range(self._first, excerpt.end + facts.LOOKS_AHEAD + 2)
        opening = self._first if lesson.opens else None
        self._situation = Situation.of(
            ticks, excerpt.place, excerpt.final_tone, lesson.singers, lesson.spans, opening
        )
        self._sung = [[codes.REST] * len(ticks) for _ in excerpt.voices]
        for line, notes in zip(self._sung, excerpt.voices, strict=True):
            codes.write_line(line, notes, self._first, excerpt.final_tone)
        self._fixed = [self._fixed_codes(voice) for voice in range(len(self._sung))]
        self._flawed = [self._flawed_times(voice) for voice in range(len(self._sung))]
        self._last_turn = self._end
        if len(excerpt.voices) > 1 and lesson.spans and lesson.spans[-1].arrival < excerpt.end:
            # The plan holds a final chord. A network that learnt to would never leave a long one.
            self._last_turn = max(own[-1].start for own in excerpt.voices if own) - self._first
        self._turns: list[list[tuple[bytes, bytes, tuple[int, ...]]]] = [[] for _ in self._sung]
        """By voice: each turn's facts, its viewpoints, and all else that is kept of it."""

    def _fixed_codes(self, voice: int) -> list[int]:
        """Returns the voice's codes that are known from the start."""
        lesson, sung, first = self._lesson, self._sung[voice], self._first
        if voice in lesson.given:
            return sung
        fixed = [UNKNOWN] * len(sung)
        for start, end, *_ in lesson.fixed[voice] if lesson.fixed else ():
            fixed[start - first : end - first] = sung[start - first : end - first]
        if lesson.spans and lesson.spans[-1].arrival < lesson.excerpt.end:
            codes.fill(fixed, self._end - 1, len(fixed), codes.REST)
        return fixed

    def _flawed_times(self, voice: int) -> set[int]:
        """Returns the times at which the voice teaches nothing."""
        excerpt, times = self._lesson.excerpt, set[int]()
        for start in (tick - self._first for own, tick in excerpt.faults if own == voice):
            times.update(range(start, start + _AFTER_A_FAULT + 1))
        # A last note may be held for any time. Elsewhere, one that long could never be left.
        for note in excerpt.voices[voice][-1:]:
            times.update(range(note.start - self._first + _LONGEST_HOLD + 1, self._end))
        return times

    def sing_through(self) -> Iterator[Pattern]:
        """Yields the lesson's patterns, and keeps its turns."""
        expected, choir = [list(line) for line in self._fixed], state.silent(self._situation)
        foreseen = sorted(self._lesson.foreseen, key=lambda each: -each.since)
        splits = [UNDECIDED] * len(expected)
        for time, chord in zip(range(self._end), zip(*self._sung, strict=True), strict=False):
            while foreseen and foreseen[-1].since - self._first < time:
                voice, ticks, _ = foreseen.pop()
                for later in (tick - self._first for tick in ticks if tick >= self._first):
                    expected[voice][later] = self._sung[voice][later]
            if not time % PULSE:
                splits = [UNDECIDED] * len(expected)
            tick, voices = Tick(self._situation, choir, time, expected, splits), range(len(chord))
            clean = [voice for voice in voices if time not in self._flawed[voice]]
            for voice in reversed(voices):
                self._take_turn(tick, voice, is_clean=voice in clean)
            if not time % PULSE or list(chord) != tick.held:
                for voice in clean:
                    yield from patterns.of_line(tick, voice)
                    yield from patterns.of_pairs(tick, voice, [v for v in clean if v > voice])
                yield from patterns.of_harmony(tick) if len(clean) == len(chord) else ()
                choir = tick.sung()

    def _take_turn(self, tick: Tick, voice: int, is_clean: bool) -> None:
        time, sung, held = tick.time, self._sung[voice], tick.held[voice]
        code, is_free = sung[time], self._fixed[voice][time] == UNKNOWN
        split = UNDECIDED
        if state.may_split(time, code):
            split = WHOLE + (sung[next_onset(time)] & STRUCK)
        is_asked = time <= self._last_turn and (code != held or may_change(tick.state, voice, time))
        if is_clean and is_free and is_asked and (held or not self._lesson.plans_entries):
            self._keep_turn(tick, voice, code, split)
        tick.put(voice, code)
        if not time % 2:
            tick.splits[voice] = split if self._tells_splits and is_free else UNDECIDED

    def _keep_turn(self, tick: Tick, voice: int, code: int, split: int) -> None:
        centre, answer = STEP[self._situation.centres[voice]], int(code > 0)
        if code != HELD[code]:
            if code not in _pitches_around(centre):
                return
            answer = FIRST_PITCH + _pitches_around(centre).index(code)
        act = viewpoints.act_of(tick.state.voices[voice].latest, code)
        rest = centre % 7, tick.held[voice] > 0, answer, act, split
        numbers = bytes(facts.facts(tick, voice)), bytes(viewpoints.viewpoints(tick, voice))
        self._turns[voice].append((*numbers, rest))

    def examples(self) -> Iterator[Examples]:
        """Yields the turns of each voice."""
        for voice, turns in enumerate(self._turns):
            if turns:
                known, seen, rest = zip(*turns, strict=True)
                count, others = len(self._turns), np.array(rest, np.int16)
                yield Examples(
                    _rows(known, facts.offsets(voice, count), _WIDTHS[0]),
                    _rows(seen, viewpoints.offsets(voice, count), _WIDTHS[1]),
                    *others.T,
                )


def _rows(turns: Iterable[bytes], offsets: Array, width: int) -> Array:
    """Returns the rows that each turn's numbers stand for, with zeros up to one width."""
    numbers = np.frombuffer(b"".join(turns), np.uint8).reshape(-1, len(offsets))
    rows = np.sort((numbers + offsets) * (numbers > 0), axis=1)[:, ::-1][:, :width]
    return np.pad(rows.astype(np.int16), ((0, 0), (0, width - rows.shape[1])))
