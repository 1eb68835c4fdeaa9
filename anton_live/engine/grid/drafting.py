"""Writes a draft on by one pulse, by the taste and the plan. It knows none of the rules.

At each tick the voices take turns, from the bass up. Each draws what to do, and draws again if the
judge finds fault with that.
"""

from bisect import bisect
from itertools import accumulate
from math import exp, inf
from operator import mul
from random import Random
from typing import NamedTuple

from anton_live.engine.grid import expecting
from anton_live.engine.grid.casting import Caster, takes_breath
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.judging import Judge
from anton_live.engine.grid.task import BOUND, EXPECTED, Task
from anton_live.music.pulse import PULSE
from anton_live.taste import codes, facts, state
from anton_live.taste.codes import HELD, STRUCK, UNKNOWN, Array
from anton_live.taste.odds import Scorer
from anton_live.taste.state import SPLIT, UNDECIDED, WHOLE, Tick
from anton_live.taste.tables import Tables
from anton_live.taste.viewpoints import FIRST_PITCH, HOLD, REST, act_of

DRAWS = 4
"""A voice that draws a fault so many times is taken to be cornered."""
RARE = 0.002
"""It is a fault to take an option with a lower probability, as it is to make an odd pattern."""
_HIGHEST_SCORE = 50
_FORBIDDEN_FAULTS = 6
"""What it counts to do what the plan forbids, or what the solver does not offer."""


class Options(NamedTuple):
    """All that a voice could do at its turn. The lists are in the order of its palette."""

    codes: list[int]
    odds: list[float]
    allowed: list[bool]
    splits: Array | None

    def faults(self, option: int) -> int:
        """Counts those that the option has by the plan and by its odds."""
        is_rare = self.odds[option] < RARE * sum(self.odds)
        return is_rare + _FORBIDDEN_FAULTS * (not self.allowed[option])


class Drafter:
    def __init__(self, task: Task, random: Random) -> None:
        self.task, self.judge, self._random = task, Judge(task), random
        self._caster, taste, count = Caster(task, random), task.guide.taste, len(task.pitches)
        self._scorers = [Scorer(taste, own, v, count) for v, own in enumerate(task.palettes)]
        self._upwards, self._tables = range(count)[::-1], None
        if taste.weighs_notes:
            self._tables = Tables(taste, task.guide.spans, task.fixed_lines, task.first, task.place)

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
        start, splits = draft.end - self.task.first, [UNDECIDED] * len(self._scorers)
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
        """Returns the codes of all the voice's options in a drawn order, the faultless first."""
        options, keys = self._options(draft, tick, voice), {}
        before = tick.known[voice], tick.now[voice]
        for option, code in enumerate(options.codes):
            if option != HOLD or code:
                tick.put(voice, code)
                faults = options.faults(option) + self.judge.of_voice(draft, tick, voice)
                keys[code] = faults, -options.odds[option] / (self._random.expovariate() or 1)
        tick.known[voice], tick.now[voice] = before
        return sorted(keys, key=keys.__getitem__)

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
        options = self._options(draft, tick, voice)
        faults, code = self._best_of_some_draws(draft, tick, voice, options)
        tick.put(voice, code)
        tick.splits[voice] = self._split(tick, voice, options)
        return faults

    def _options(self, draft: Draft, tick: Tick, voice: int) -> Options:
        """Weighs all that a voice could do, by the taste and then by the plan."""
        task, time, held = self.task, tick.time, tick.held[voice]
        palette, terms = task.palettes[voice], task.terms(voice, task.first + time, not held)
        tilts = None
        if self._tables and draft.reading:
            tilts = self._tables.tilts(draft.reading, tick, voice, palette)
        own, splits = self._scorers[voice].odds(tick, tilts)
        odds, allowed = list(map(mul, own, terms.factors, strict=True)), list(terms.allowed)
        found, expected = [codes.REST, held, *palette.codes[FIRST_PITCH:]], tick.expected[voice]
        if terms.tones is not None and codes.TONE[held] not in terms.tones:
            allowed[HOLD] = False
        if terms.apart != 1 and (bass := _lowest_below(tick, voice)) is not None:
            others = [HOLD] if tick.now[bass] & STRUCK else range(FIRST_PITCH, len(odds))
            for option in others:
                odds[option] *= terms.apart
        if time % PULSE and tick.splits[voice] == SPLIT:
            odds[REST] = odds[HOLD] = 0
        is_bound = draft.expectations.bound_until[voice] > time
        if expected[time] != UNKNOWN:
            is_waiting = is_bound and not held
            for option, code in enumerate(found):
                if expected[time] in (code, codes.ANY_FORM_OF[code]):
                    odds[option] *= BOUND if is_bound else EXPECTED
                elif code and is_waiting and allowed[REST]:
                    odds[option] = 0  # An entry that does not fit is put off, and not changed.
        elif not held and task.statements(voice, task.first + time) is not None:
            odds[FIRST_PITCH:] = self._for_entering(
                draft, tick, voice, odds[FIRST_PITCH:], allowed[REST]
            )
        elif is_bound and held and facts.aim(expected, time)[0]:
            odds[REST] = 0  # It does not break off its line on the way to its planned notes.
        return Options(found, odds, allowed, splits)

    def _for_entering(
        self, draft: Draft, tick: Tick, voice: int, pitches: list[float], may_wait: bool
    ) -> list[float]:
        """Shifts the odds of a resting voice's pitches to those that begin a statement.

        It enters with another only after a mere breath, or if it has to.
        """
        task = self.task
        entries = self._caster.sudden_entries(draft.expectations, voice, task.first + tick.time)
        is_breath = takes_breath(draft, voice, tick.time)
        others, found = 1 if is_breath else 0 if may_wait else 1 / BOUND, []
        for code, odds in zip(task.palettes[voice].codes[FIRST_PITCH:], pitches, strict=True):
            entry = entries.get(code) or entries.get(codes.ANY_FORM_OF[code])
            found.append(odds * (max(EXPECTED * exp(entry[0]), others) if entry else others))
        # Whether a rest is a mere breath is for the taste alone to say.
        scale = sum(pitches) / sum(found) if is_breath else 1
        return [scale * each for each in found]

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

    def _split(self, tick: Tick, voice: int, options: Options) -> int:
        """Draws whether the voice will strike again before the next pulse.

        The voices after it can then suit that, and most ticks between two pulses need no turn.
        """
        code, time = tick.now[voice], state.next_onset(tick.time)
        has_lengths = self._tables and self._tables.has_lengths
        if options.splits is None or has_lengths or not state.may_split(tick.time, code):
            return UNDECIDED
        score = options.splits.item(act_of(tick.state.voices[voice].latest, code))
        terms = self.task.terms(voice, self.task.first + time, is_resting=False)
        odds = exp(min(score + terms.splitting, _HIGHEST_SCORE))
        if terms.apart != 1 and (bass := _lowest_below(tick, voice)) is not None:
            odds *= 1 / terms.apart if tick.splits[bass] == SPLIT else terms.apart
        if (expected := tick.expected[voice][time]) > UNKNOWN:
            odds *= BOUND if expected & STRUCK else 1 / BOUND
        return SPLIT if self._random.random() * (1 + odds) > 1 else WHOLE


def _lowest_below(tick: Tick, voice: int) -> int | None:
    """Returns the lowest voice under this one that sings."""
    return next((other for other in range(len(tick.now) - 1, voice, -1) if tick.now[other]), None)
