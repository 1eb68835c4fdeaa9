"""Writes a draft on by one pulse, by the taste and the plan. It knows none of the rules.

At each tick the voices take turns, from the bass up. Each draws what to do, and draws again if the
judge finds fault with that.
"""

from bisect import bisect
from itertools import accumulate
from math import inf
from operator import mul
from random import Random

from anton_live.engine.grid import expecting
from anton_live.engine.grid.casting import Caster
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.judging import Judge
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.weighing import Options, Weigher
from anton_live.music.pulse import PULSE
from anton_live.taste import state
from anton_live.taste.codes import HELD, STRUCK, UNKNOWN
from anton_live.taste.state import SPLIT, UNDECIDED, WHOLE, Tick
from anton_live.taste.tables import Tables
from anton_live.taste.viewpoints import HOLD

DRAWS = 8
"""A voice that draws a fault so many times is taken to be cornered."""


class Drafter:
    def __init__(self, task: Task, random: Random) -> None:
        self.task, self.judge, self._random = task, Judge(task), random
        self._caster, self._upwards = Caster(task, random), range(len(task.pitches))[::-1]
        taste, self._tables = task.guide.taste, None
        if taste.weighs_notes:
            self._tables = Tables(taste, task.guide.spans, task.fixed_lines, task.first, task.place)
        self._weigher = Weigher(task, self._caster, self._tables)

    def opening(self) -> Draft:
        """Returns the draft that has sung all that comes before the task."""
        task, reading = self.task, None
        past = zip(*(line[: task.now - task.first] for line in task.fixed), strict=True)
        if self._tables:
            sung = task.sung or [()] * len(task.pitches)
            reading = self._tables.reading(sung, task.now, task.guide.singers, task.final_tone)
        choir = state.after_all(task.situation, past)
        return Draft(choir, expecting.at_the_start(task), reading, task.now)

    def next_pulse(self, draft: Draft, most_faults: float = inf) -> Draft | None:
        """Returns the draft written on to the next pulse, or None once it has too many faults."""
        start, splits = draft.end - self.task.first, [UNDECIDED] * len(self._upwards)
        # The plans are a stage of their own, so that going back to this pulse undoes them.
        if (plans := self._caster.plans(draft)) is not draft.expectations:
            draft = draft._replace(expectations=plans, end=draft.end + 1, before=draft)
        for time in range(start, start + PULSE - start % PULSE):
            if time > start and not self._may_anything_happen(draft, time, splits):
                continue
            tick, faults = self.begin(draft, time, splits), draft.faults
            for voice in self._upwards:
                if (faults := faults + self._take_turn(draft, tick, voice)) > most_faults:
                    return None
            draft = self.completed(draft, tick, faults)
            if against := self.judge.against_the_plan(draft):
                draft = draft._replace(faults=faults + against)
        return draft if draft.faults <= most_faults else None

    def begin(self, draft: Draft, time: int, splits: list[int] | None = None) -> Tick:
        """Returns the draft's tick at this time, in which only fixed voices are settled."""
        return Tick(self.task.situation, draft.state, time, draft.expectations.lines, splits)

    def completed(self, draft: Draft, tick: Tick, faults: float = 0) -> Draft:
        """Returns the draft with a tick in which every voice is settled."""
        task, time = self.task, tick.time
        expected = expecting.after(task, draft.expectations, time, tick.now)
        return Draft(
            tick.sung(),
            self._caster.with_sudden_entries(expected, tick),
            self._tables.after(draft.reading, tick) if self._tables and draft.reading else None,
            task.first + time - time % PULSE + PULSE,
            faults,
            draft,
        )

    def has_choice(self, draft: Draft, voice: int, time: int, split: int = UNDECIDED) -> bool:
        """Says whether a voice that is not fixed may do anything but go on."""
        task, is_resting = self.task, not draft.state.chord[voice]
        terms = task.terms(voice, task.first + time, is_resting)
        if terms.must_change or not terms.may_change:
            return terms.must_change
        if time % PULSE:
            return (
                state.may_change(draft.state, voice, time) if split == UNDECIDED else split == SPLIT
            )
        # A voice that has planned its entry waits for it.
        lines, bound_until = draft.expectations
        return not (is_resting and bound_until[voice] > time and lines[voice][time] == UNKNOWN)

    def ranked(self, draft: Draft, tick: Tick, voice: int) -> list[int]:
        """Returns the codes of all the voice's options in a drawn order, the faultless first.

        If the first one drawn is a strike, the other pitches come before holding. Otherwise a rule
        against the likeliest pitches would leave only long notes.
        """
        options, faults, draws = self._weigher.options(draft, tick, voice), {}, {}
        before = tick.known[voice], tick.now[voice]
        for option, code in enumerate(options.codes):
            if option != HOLD or code:
                tick.put(voice, code)
                faults[code] = options.faults(option) + self.judge.of_voice(draft, tick, voice)
                draws[code] = options.odds[option] / (self._random.expovariate() or 1)
        tick.known[voice], tick.now[voice] = before
        first = max(draws, key=draws.__getitem__)
        return sorted(draws, key=lambda c: (faults[c], c & STRUCK != first & STRUCK, -draws[c]))

    def _may_anything_happen(self, draft: Draft, time: int, splits: list[int]) -> bool:
        """Says whether a tick between two pulses needs to be written, and judged."""
        for voice, code in enumerate(draft.state.chord):
            expected = draft.expectations.lines[voice][time]
            if expected != UNKNOWN and expecting.departs(HELD[code], expected):
                return True
            is_free = self.task.fixed[voice][time] == UNKNOWN
            if is_free and self.has_choice(draft, voice, time, splits[voice]):
                return True
        return self.judge.has_refused(time)

    def _take_turn(self, draft: Draft, tick: Tick, voice: int) -> float:
        """Settles what a voice does, and returns the faults of that."""
        time = tick.time
        if self.task.fixed[voice][time] != UNKNOWN:
            return self.judge.of_voice(draft, tick, voice)
        if not self.has_choice(draft, voice, time, tick.splits[voice]):
            tick.put(voice, tick.held[voice])
            tick.splits[voice] = UNDECIDED if time % PULSE else tick.splits[voice]
            return self.judge.of_voice(draft, tick, voice)
        options = self._weigher.options(draft, tick, voice)
        faults, code = self._best_of_some_draws(draft, tick, voice, options)
        tick.put(voice, code)
        # Deciding a split now lets the other voices suit it, and spares most turns between pulses.
        if (odds := self._weigher.odds_of_splitting(options, tick, voice)) is None:
            tick.splits[voice] = UNDECIDED
        else:
            tick.splits[voice] = SPLIT if self._random.random() * (1 + odds) > 1 else WHOLE
        return faults

    def _best_of_some_draws(
        self, draft: Draft, tick: Tick, voice: int, options: Options
    ) -> tuple[float, int]:
        """Returns the faults and the code of the first faultless draw, or else of the best."""
        sums = list(accumulate(map(mul, options.odds, options.allowed, strict=True)))
        sums = sums if sums[-1] else list(accumulate(options.odds))
        tried: dict[int, float] = {}
        for _ in range(DRAWS):
            option = bisect(sums, self._random.random() * sums[-1], hi=len(sums) - 1)
            if (code := options.codes[option]) not in tried:
                tick.put(voice, code)
                tried[code] = options.faults(option) + self.judge.of_voice(draft, tick, voice)
                if not tried[code] and not self.judge.hinders(draft, tick, voice):
                    return 0, code
        best = min(tried, key=tried.__getitem__)
        return tried[best], best
