"""Sings lessons through, and collects what a model is fitted to: every turn, and every pattern."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from anton_live.music.pulse import PULSE
from anton_live.taste import codes, facts, patterns, sonorities
from anton_live.taste import drafts as rows
from anton_live.taste.codes import UNKNOWN, Array
from anton_live.taste.drafts import LOOKS_AHEAD, Drafts
from anton_live.taste.facts import Query
from anton_live.taste.lessons import Lesson
from anton_live.taste.situation import Situation

_SIDE_BY_SIDE = 100
_WIDTHS = (116, 23)
"""The most facts and viewpoints that are kept of one turn."""
_AFTER_A_FAULT = 2 * PULSE
"""A broken rule may show only in how its notes are left, so these ticks teach nothing either."""
_UNDECIDED_ONE_IN = 5
"""In these works the splits are not told beforehand, for the search cannot always tell them."""
_LONGEST_HOLD = 4 * PULSE
_NEVER = 2**30
_MIDDLE_C = 4 * 7
_ALTERATIONS = np.array([2, 2, -2, 2, 2, -2, -2])
"""By letter from C, what the code of its usual accidental differs by."""


def _pitches_around(letter: int) -> Array:
    """Returns the codes of each step within reach of a letter, natural and with its accidental."""
    steps = _MIDDLE_C + letter + np.arange(-facts.REACH, facts.REACH + 1)
    naturals = steps * codes.ONE_STEP + codes.code_of(0, 0, 0) % codes.ONE_STEP
    return np.column_stack([naturals, naturals + _ALTERATIONS[steps % 7]]).ravel()


@cache
def view_table() -> Array:
    """Returns the `facts.view_table` of a voice around each letter, one below the other."""
    centres = [(_MIDDLE_C + letter) * codes.ONE_STEP for letter in range(7)]
    return np.concatenate(list(map(facts.view_table, map(_pitches_around, range(7)), centres)))


class Examples(NamedTuple):
    """The first axis of each array has an entry for each turn."""

    facts: Array
    views: Array
    """Rows of `view_table`."""
    habits: Array
    may_hold: Array
    answers: Array
    acts: Array
    splits: Array
    """The option that was taken, which act that is, and whether the note was then split."""

    def query(self, numbers: Array) -> Query:
        return Query(self.facts[numbers].T, self.views[numbers].T, self.habits[numbers].T)


class Study(NamedTuple):
    examples: Examples
    patterns: Array
    works: Array
    counts: Array
    """The patterns that were found, and for each in how many works and how often."""
    sonorities: Array
    """How often each was found."""


def study(lessons: Iterable[tuple[str, Lesson]]) -> Study:
    """Takes each lesson with the name of its work."""
    groups, numbers = defaultdict(list), dict[str, int]()
    for work, lesson in lessons:
        number = numbers.setdefault(work, len(numbers))
        groups[len(lesson.singers)].append((number, lesson))
    examples, sightings = list[Examples](), list[tuple[Array, Array]]()
    heard = np.zeros(sonorities.SHAPE)
    for group in groups.values():
        group.sort(key=lambda item: item[1].excerpt.end - item[1].excerpt.first)
        for start in range(0, len(group), _SIDE_BY_SIDE):
            own = group[start : start + _SIDE_BY_SIDE]
            reading = _Reading([each for _, each in own], np.array([work for work, _ in own]))
            reading.sing_through()
            examples += [_joined(reading.examples)] if reading.examples else []
            heard += reading.sonorities
            sightings.append(np.unique(np.concatenate(reading.sightings), return_counts=True))
    every, counts = (np.concatenate(own) for own in zip(*sightings, strict=True))
    found, places = np.unique(every, return_inverse=True)
    times: Array = np.bincount(places, counts)
    numbered, firsts, works = np.unique(found >> 32, return_index=True, return_counts=True)
    return Study(_joined(examples), numbered, works, np.add.reduceat(times, firsts), heard)


def _joined(several: Sequence[Examples]) -> Examples:
    return Examples(*map(np.concatenate, zip(*several, strict=True)))


def next_onset(time: int) -> int:
    """Returns where a note may be split that sounds on a pulse, or begins halfway to the next."""
    return time + (1 if time % PULSE else PULSE // 2)


def is_asked(drafts: Drafts, voice: int, time: int) -> Array:
    """Says in which drafts the voice may do anything but go on, unless a plan wants it to.

    A line begins on a pulse, and a note may end halfway to the next. Only one that has begun
    there may end sooner still.
    """
    own, after = drafts.voices[:, voice], time % PULSE
    if after == PULSE - 1:
        return (own[rows.START] == time - 1) & (own[rows.CODE] > 0)
    return (
        np.asarray(own[rows.CODE] > 0) if after == PULSE // 2 else np.full(len(drafts), not after)
    )


class _Reading:
    """Lessons with the same voices, side by side as though they were drafts."""

    def __init__(self, lessons: Sequence[Lesson], works: Array) -> None:
        self._works = works
        self._decides_splits = works % _UNDECIDED_ONE_IN > 0
        self._chooses_entries = np.array([not lesson.plans_entries for lesson in lessons])
        self._length = max(lesson.excerpt.end - lesson.excerpt.first for lesson in lessons) + 1
        shape = self._length + LOOKS_AHEAD + 2, len(lessons[0].singers), len(lessons)
        self._sung = np.zeros(shape, np.intp)
        self._known_from = np.full(shape, _NEVER)
        """The time from which each code is known."""
        self._is_clean = np.zeros(shape, bool)
        """Whether the voice is within its excerpt there, and far enough from a broken rule."""
        situations = [self._lay_out(lesson, number) for number, lesson in enumerate(lessons)]
        grid = np.where(self._known_from < 0, self._sung, UNKNOWN)
        self._drafts = Drafts.silent(Situation.side_by_side(situations), grid)
        self.examples: list[Examples] = []
        self.sonorities = np.zeros(sonorities.SHAPE)
        self.sightings: list[Array] = []
        """Each has a pattern in its upper half, and a work in its lower."""

    def _lay_out(self, lesson: Lesson, number: int) -> Situation:
        excerpt, first = lesson.excerpt, lesson.excerpt.first
        sung, known = self._sung[..., number], self._known_from[..., number]
        for voice, notes in enumerate(excerpt.voices):
            codes.write_line(sung[:, voice], notes, first, excerpt.final_tone)
        for voice, ticks, since in lesson.foreseen:
            times = [tick - first for tick in ticks if 0 <= tick - first < len(known)]
            known[times, voice] = np.minimum(known[times, voice], max(since - first, 0))
        for voice, notes in enumerate(lesson.fixed):
            for note in notes:
                known[note.start - first : note.end - first, voice] = -1
        known[:, list(lesson.given)] = -1
        if lesson.spans and lesson.spans[-1].arrival < excerpt.end:
            known[excerpt.end - first :] = -1
        clean = self._is_clean[..., number]
        clean[: excerpt.end - first + 1] = True
        for voice, notes in enumerate(excerpt.voices):
            # A last note may be held for any time. Elsewhere, one that long could never be left.
            for note in notes[-1:]:
                clean[note.start - first + _LONGEST_HOLD + 1 :, voice] = False
        for voice, tick in excerpt.faults:
            clean[max(tick - first, 0) : max(tick - first + _AFTER_A_FAULT + 1, 0), voice] = False
        return Situation.of(
            range(first, first + len(sung)),
            excerpt.place,
            excerpt.final_tone,
            lesson.singers,
            lesson.spans,
            first if lesson.opens else None,
        )

    def sing_through(self) -> None:
        drafts = self._drafts
        for time in range(self._length):
            sung, held = self._sung[time], drafts.voices[rows.CODE] & ~codes.STRUCK
            drafts.begin(time)
            is_chosen = self._is_clean[time] & (self._known_from[time] >= 0)
            is_chosen &= (held > 0) | self._chooses_entries
            splits = self._splits(time)
            for voice in reversed(range(len(sung))):
                teaches = (
                    is_asked(drafts, voice, time) | (sung[voice] != held[voice])
                ) & is_chosen[voice]
                if teaches.any():
                    self._add_examples(voice, sung[voice], splits[voice], np.flatnonzero(teaches))
                drafts.put(voice, sung[voice])
                if not time % 2:
                    is_free = self._known_from[time, voice] >= 0
                    drafts.voices[rows.SPLITS, voice] = splits[voice] * (
                        self._decides_splits & is_free
                    )
            self._add_sightings(self._is_clean[time])
            drafts.complete()
            if not time % PULSE:
                np.add.at(
                    self.sonorities.ravel(), sonorities.sonorities(drafts)[:, sung.any(axis=0)], 1
                )
            ahead = slice(time + 1, time + LOOKS_AHEAD + 2)
            drafts.grid[ahead] = np.where(
                self._known_from[ahead] <= time, self._sung[ahead], UNKNOWN
            )

    def _splits(self, time: int) -> Array:
        """Says, by voice and lesson, whether a note that may be split at this time is."""
        now = self._sung[time]
        may_split = now & codes.STRUCK > 0 if time % PULSE else now > 0
        strikes = self._sung[next_onset(time)] & codes.STRUCK
        return (rows.WHOLE + strikes) * (may_split & (time % 2 == 0))

    def _add_sightings(self, clean: Array) -> None:
        masks = clean, clean[patterns.pairs(len(clean))].all(axis=0), clean.all(axis=0)
        for found, mask in zip(patterns.patterns(self._drafts), masks, strict=True):
            self.sightings.append(((found << 32) + self._works)[..., mask].ravel())

    def _add_examples(self, voice: int, sung: Array, splits: Array, numbers: Array) -> None:
        own, code = self._drafts.voices[:, voice, numbers], sung[numbers]
        step = codes.STEP[code] - codes.STEP[own[rows.CENTRE]] + facts.REACH
        alteration = code % codes.ONE_STEP - (own[rows.CENTRE] % codes.ONE_STEP | codes.STRUCK)
        is_usual = (alteration == 0) | (alteration == _ALTERATIONS[codes.STEP[code] % 7])
        strikes = code & codes.STRUCK > 0
        answers = np.where(strikes, facts.STRIKES.start + 2 * step + (alteration != 0), code > 0)
        kept = ~strikes | (is_usual & (step >= 0) & (step <= 2 * facts.REACH))
        found, views, habits = (
            table.T[numbers[kept]] for table in facts.query(self._drafts, voice)
        )
        letters = codes.STEP[own[rows.CENTRE, kept, None]] % 7
        views = (views + letters * (len(view_table()) // 7)) * (views > 0)
        tables = _narrowed(found, _WIDTHS[0]), _narrowed(views, _WIDTHS[1])
        acts = facts.acts(own[rows.LATEST], code)
        small = (each[kept].astype(np.int8) for each in (answers, acts, splits[numbers]))
        self.examples.append(
            Examples(*tables, habits.astype(np.int16), own[rows.CODE, kept] > 0, *small)
        )


def _narrowed(numbers: Array, width: int) -> Array:
    """Returns rows of one width, without the zeros that do not fit."""
    narrow = np.zeros((len(numbers), width), np.int16)
    ordered = np.sort(numbers.astype(np.int16), axis=1)[:, ::-1][:, :width]
    narrow[:, : ordered.shape[1]] = ordered
    return narrow
