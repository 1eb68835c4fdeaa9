"""Writes many drafts side by side, by the taste and the plan. It knows none of the rules.

At each tick every voice of every draft draws what to do, and then the drafts are judged. One that
has a fault loses its weight, and soon gives its place to a copy of a better one.
"""

from dataclasses import dataclass, replace
from math import log
from typing import NamedTuple

import numpy as np

from anton_live.engine.grid import expecting
from anton_live.engine.grid.judging import Judge
from anton_live.engine.grid.task import EXPECTED, FORBIDDEN_FAULTS, RESTING, SOUNDING, Task
from anton_live.engine.grid.view import Lines
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import UNKNOWN, Array
from anton_live.taste.drafts import Drafts
from anton_live.taste.examples import is_asked, next_onset
from anton_live.taste.facts import HOLD, REST, STRIKES, acts
from anton_live.taste.odds import odds
from anton_live.taste.tables import Reading, Tables

WAYS = 2
"""In so many ways, each draft tries the chord on a pulse."""
RARE = 0.002
"""It is a fault to take an option with a lower probability, as it is to make an odd pattern."""
BOUND, BROKEN_OFF = 100.0, 0.01
"""Factors for the odds of a note that a voice is bound to, and the weight of one that leaves it."""
CORNERED = 0.5
"""A draft loses weight if its faultless options have less probability than this between them."""
_COSTS = 1e-4 ** np.arange(60)
"""What so many faults leave of an option's odds, or of a draft's weight."""
_BROKEN_CANON = 2
_UNEVEN = 1.3
"""The drafts are drawn anew once they count for no more than this many times fewer equal ones."""


@dataclass
class Candidates:
    """Drafts, with how each has fared."""

    drafts: Drafts
    weights: Array
    faults: Array
    readings: list[Reading]
    """Empty unless the taste has tables for notes."""

    def picked(self, numbers: Array) -> "Candidates":
        """Returns copies of those with these numbers, which may repeat."""
        readings = self.readings and [self.readings[number] for number in numbers.tolist()]
        own = self.drafts.picked(numbers), self.weights[numbers], self.faults[numbers]
        return Candidates(*own, readings)

    def copy(self) -> "Candidates":
        return self.picked(np.arange(len(self.weights)))


class Options(NamedTuple):
    """By draft and option."""

    probabilities: Array
    """Their sum is less than 1 by what faults have taken away."""
    faults: Array
    splits: Array | None


class Drafter:
    def __init__(self, task: Task, random: np.random.Generator) -> None:
        self.task, self.random, self.judge = task, random, Judge(task)
        self._taste, self._tables = task.guide.taste, None
        if self._taste.weighs_notes:
            spans = task.guide.spans
            self._tables = Tables(self._taste, spans, task.fixed_lines, task.first, task.place)

    def opening(self, count: int) -> Candidates:
        """Returns so many drafts that have sung all that comes before the task."""
        task = self.task
        drafts = Drafts.silent(task.situation, task.fixed[..., None].copy())
        drafts.replay(task.now - task.first)
        expecting.expect_from_the_past(task, drafts)
        readings = []
        if self._tables:
            sung = task.sung or [()] * len(task.pitches)
            readings = [self._tables.reading(sung, task.now, task.guide.singers, task.final_tone)]
        alone = Candidates(drafts, np.ones(1), np.zeros(1, np.intp), readings)
        return alone.picked(np.zeros(count, np.intp))

    def to_next_pulse(self, before: Candidates, start: int) -> Candidates:
        """Returns the candidates written on from this tick up to the next pulse."""
        task, candidates = self.task, before.copy()
        expecting.make_plans(task, candidates.drafts, start, self.random)
        for tick in range(start, start + PULSE - start % PULSE):
            if not tick % PULSE:
                candidates = self._with_best_chord(candidates, tick - task.first)
            elif self._may_anything_happen(candidates.drafts, tick):
                self._write_tick(candidates, tick - task.first)
        candidates.drafts.go_on_until(tick + 1 - task.first)
        return self._renewed(candidates)

    def lines(self, grid: Array, end: int) -> Lines:
        """Returns the notes of one draft's grid, up to a tick."""
        first, final_tone = self.task.first, self.task.final_tone
        return tuple(
            tuple(codes.read_line(own, first, final_tone)) for own in grid[: end - first].T
        )

    def has_choice(self, drafts: Drafts, voice: int, time: int) -> Array:
        """Says in which drafts a voice that is not fixed may do anything but go on."""
        task, own = self.task, drafts.voices[:, voice]
        terms, rests = task.terms(voice, task.first + time), own[rows.CODE] == codes.REST
        if time % PULSE:
            asked = own[rows.SPLITS] == rows.SPLIT
            asked |= (own[rows.SPLITS] == rows.UNDECIDED) & is_asked(drafts, voice, time)
        elif rests.any() and task.statements(voice, task.first + time) is not None:
            asked = ~rests | (drafts.grid[time, voice] != UNKNOWN)  # It enters only as planned.
        else:
            asked = np.ones(len(rests), bool)
        if terms.is_usual:
            return asked
        may, must = (np.where(rests, each[RESTING], each[SOUNDING]) for each in terms[-2:])
        return asked & may | must

    def options(self, candidates: Candidates, voice: int) -> Options:
        """Weighs all that a voice could do, by the taste and then by the plan."""
        task, drafts, palette = self.task, candidates.drafts, self.task.palettes[voice]
        own, tick = drafts.voices[:, voice], task.first + drafts.time
        tables = self._tables
        tilts = tables.tilts(candidates.readings, drafts, voice, palette) if tables else None
        (chances, splits), terms = (
            odds(self._taste, drafts, voice, palette, tilts),
            task.terms(voice, tick),
        )
        rests = own[rows.CODE] == codes.REST
        chances *= terms.factors.take(rests, axis=0)
        faults = terms.faults.take(rests, axis=0)
        if tick % PULSE:
            chances[own[rows.SPLITS] == rows.SPLIT, : STRIKES.start] = 0

        if own[rows.BOUND_UNTIL].max() > drafts.time:
            # A voice does not break off its line on the way to notes that it is bound to.
            chances[(own[rows.BOUND_UNTIL] > drafts.time) & (own[rows.AIM] > 0) & ~rests, REST] = 0
        if (own[rows.EXPECTED.start] != UNKNOWN).any():
            follows = expecting.follows(
                palette.options(drafts, voice), own[rows.EXPECTED.start, :, None]
            )
            factors = np.where(own[rows.BOUND_UNTIL, :, None] > drafts.time, BOUND, EXPECTED)
            np.multiply(chances, factors, chances, where=follows)
        if (tones := task.guide.tones(voice, tick)) is not None:
            sung = palette.options(drafts, voice)
            faults += FORBIDDEN_FAULTS * (~np.isin(codes.TONE[sung], list(tones)) & (sung > 0))

        chances /= chances.sum(axis=1, keepdims=True)
        faults += chances < RARE
        chances *= _COSTS.take(faults)
        return Options(chances, faults, splits)

    def ranked(self, alone: Candidates, voice: int) -> list[int]:
        """Returns the codes of all of one draft's options in a drawn order, the odd ones last."""
        [chances] = self.options(alone, voice).probabilities
        [options] = self.task.palettes[voice].options(alone.drafts, voice)
        each = alone.drafts.picked(np.zeros(len(options), np.intp))
        each.put(voice, options)
        chances *= _COSTS.take(self.judge.oddities_of(each, voice))
        draws = chances / self.random.exponential(size=len(chances))
        return list(options[np.argsort(-draws, kind="stable")].tolist())

    def complete_tick(self, candidates: Candidates) -> None:
        """Takes in a tick in which every voice is settled."""
        drafts = candidates.drafts
        expected = drafts.grid[drafts.time].copy()
        drafts.complete()
        if (broken := expecting.update(self.task, drafts, expected)) is not None:
            candidates.weights *= BROKEN_OFF ** broken.sum(axis=0)
            for canon in self.task.guide.canons:
                if canon.start <= self.task.first + drafts.time < canon.end:
                    candidates.faults += _BROKEN_CANON * broken[canon.follower]
                    candidates.weights *= _COSTS[_BROKEN_CANON * broken[canon.follower]]
        if self._tables:
            candidates.readings = self._tables.after(candidates.readings, drafts)

    def _may_anything_happen(self, drafts: Drafts, tick: int) -> bool:
        task, time = self.task, tick - self.task.first
        if task.has_fixed_change(tick):
            return True
        free = task.free_voices(tick) if task.has_onset(tick) else ()
        return any(self.has_choice(drafts, voice, time).any() for voice in free)

    def _with_best_chord(self, candidates: Candidates, time: int) -> Candidates:
        """Writes a pulse's chord in several ways for each draft, and keeps one by its weight.

        So a draft is lost only if it is cornered, and not for one unlucky draw. That would favour
        the drafts with the fewest voices and notes.
        """
        count = len(candidates.weights)
        ways = candidates.picked(np.arange(count).repeat(WAYS))
        self._write_tick(ways, time)
        if len(self.task.pitches) > 1:
            ways.weights *= self.judge.worth(ways.drafts)
        weights = ways.weights.reshape(count, WAYS)
        kept = (weights / self.random.exponential(size=weights.shape)).argmax(axis=1)
        return replace(ways.picked(WAYS * np.arange(count) + kept), weights=weights.max(axis=1))

    def _write_tick(self, candidates: Candidates, time: int) -> None:
        drafts = candidates.drafts
        drafts.begin(time)
        for voice in self.task.free_voices(self.task.first + time):
            if (has_choice := self.has_choice(drafts, voice, time)).any():
                self._take_turn(candidates, voice, has_choice)
            else:
                drafts.put(voice, drafts.voices[rows.CODE, voice])
                if time % PULSE == PULSE // 2:
                    drafts.voices[rows.SPLITS, voice] = rows.UNDECIDED
        faults = self.judge.oddities(drafts)
        self.complete_tick(candidates)
        faults = faults + self.judge.against_the_plan(drafts)
        candidates.faults += faults
        candidates.weights *= _COSTS.take(faults, mode="clip")

    def _take_turn(self, candidates: Candidates, voice: int, has_choice: Array) -> None:
        """Draws an option in each draft that has a choice. One that is cornered loses weight."""
        drafts, (probabilities, faults, splits) = candidates.drafts, self.options(candidates, voice)
        sums = probabilities.cumsum(axis=1)
        left = sums[:, -1:]
        drawn = (sums >= self.random.random(left.shape) * left).argmax(axis=1)
        if left.min() < CORNERED:
            candidates.faults += faults[np.arange(len(drawn)), drawn] * has_choice
            candidates.weights *= np.where(has_choice, np.minimum(left[:, 0] / CORNERED, 1), 1)
        goes_on, held = (drawn == HOLD) | ~has_choice, drafts.voices[rows.CODE, voice]
        drafts.put(voice, np.where(goes_on, held, self.task.palettes[voice].codes.take(drawn)))
        if (
            splits is not None
            and not drafts.time % 2
            and not (self._tables and self._tables.has_lengths)
        ):
            self._decide_split(drafts, voice, splits)

    def _decide_split(self, drafts: Drafts, voice: int, splits: Array) -> None:
        """Decides whether the voice strikes again before the next pulse.

        The voices after it can then suit that, and most ticks between two pulses need no turn.
        """
        own, time = drafts.voices[:, voice], next_onset(drafts.time)
        code, expected = own[rows.NOW], drafts.grid[time, voice]
        scores = splits[np.arange(len(code)), acts(own[rows.LATEST], code)]
        scores += self.task.terms(voice, self.task.first + time).splitting
        if (expected != UNKNOWN).any():
            scores += log(BOUND) * (expected > UNKNOWN) * (2 * (expected & codes.STRUCK) - 1)
        may_split = code & codes.STRUCK if drafts.time % PULSE else code > 0
        own[rows.SPLITS] = (
            rows.WHOLE + (scores > self.random.logistic(size=len(code)))
        ) * may_split

    def _renewed(self, candidates: Candidates) -> Candidates:
        """Once the weights are uneven, draws as many drafts anew by them."""
        weights, count = candidates.weights, len(candidates.weights)
        weights += 1e-300
        weights /= weights.sum()
        if weights.dot(weights) * count < _UNEVEN:
            return candidates
        marks = (np.arange(count) + self.random.random()) / count
        numbers = np.minimum(weights.cumsum().searchsorted(marks), count - 1)
        return replace(candidates.picked(numbers), weights=np.full(count, 1 / count))
