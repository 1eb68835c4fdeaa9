"""Weighs what a voice could do at its turn: by the taste, and then by the plan."""

from math import exp
from operator import mul
from typing import NamedTuple

from anton_live.engine.grid.casting import Caster, enters_freely
from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.task import BOUND, EXPECTED, Task
from anton_live.music.pulse import PULSE
from anton_live.taste import codes, facts, state
from anton_live.taste.codes import ANY_FORM_OF, STRUCK, UNKNOWN, Array
from anton_live.taste.odds import Scorer
from anton_live.taste.state import SPLIT, Tick
from anton_live.taste.tables import Tables
from anton_live.taste.viewpoints import FIRST_PITCH, HOLD, REST, act_of

RARE = 0.002
"""It is a fault to take an option with a lower probability, as it is to make an odd pattern."""
_FORBIDDEN_FAULTS = 6
"""What it counts to do what the plan forbids, or what the solver does not offer."""
_HIGHEST_SCORE = 50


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


class Weigher:
    def __init__(self, task: Task, caster: Caster, tables: Tables | None) -> None:
        self._task, self._caster, self._tables = task, caster, tables
        taste, count = task.guide.taste, len(task.pitches)
        self._scorers = [Scorer(taste, own, v, count) for v, own in enumerate(task.palettes)]

    def options(self, draft: Draft, tick: Tick, voice: int) -> Options:
        task, time, held = self._task, tick.time, tick.held[voice]
        palette, terms = task.palettes[voice], task.terms(voice, task.first + time, not held)
        tilts = None
        if self._tables and draft.reading:
            tilts = self._tables.tilts(draft.reading, tick, voice, palette)
        own, splits = self._scorers[voice].odds(tick, tilts)
        odds, allowed = list(map(mul, own, terms.factors, strict=True)), list(terms.allowed)
        if terms.tones is not None and codes.TONE[held] not in terms.tones:
            allowed[HOLD] = False
        if terms.apart != 1 and (bass := _lowest_below(tick, voice)) is not None:
            for option in [HOLD] if tick.now[bass] & STRUCK else range(FIRST_PITCH, len(odds)):
                odds[option] *= terms.apart
        if time % PULSE and tick.splits[voice] == SPLIT:
            odds[REST] = odds[HOLD] = 0
        options = Options([codes.REST, held, *palette.codes[FIRST_PITCH:]], odds, allowed, splits)
        self._favour_the_plan(options, draft, tick, voice)
        return options

    def odds_of_splitting(self, options: Options, tick: Tick, voice: int) -> float | None:
        """Returns the odds that a settled voice strikes again before the next pulse.

        With None that is not decided now, but when the time comes.
        """
        code, time = tick.now[voice], state.next_onset(tick.time)
        has_lengths = self._tables and self._tables.has_lengths
        if options.splits is None or has_lengths or not state.may_split(tick.time, code):
            return None
        score = options.splits.item(act_of(tick.state.voices[voice].latest, code))
        terms = self._task.terms(voice, self._task.first + time, is_resting=False)
        odds = exp(min(score + terms.splitting, _HIGHEST_SCORE))
        if terms.apart != 1 and (bass := _lowest_below(tick, voice)) is not None:
            odds *= 1 / terms.apart if tick.splits[bass] == SPLIT else terms.apart
        if (expected := tick.expected[voice][time]) > UNKNOWN:
            odds *= BOUND if expected & STRUCK else 1 / BOUND
        return odds

    def _favour_the_plan(self, options: Options, draft: Draft, tick: Tick, voice: int) -> None:
        """Changes the odds for the notes that the voice is expected to sing, or could begin."""
        time, held, expected, odds = tick.time, tick.held[voice], tick.expected[voice], options.odds
        is_bound = draft.expectations.bound_until[voice] > time
        if expected[time] != UNKNOWN:
            may_wait = is_bound and not held and options.allowed[REST]
            for option, code in enumerate(options.codes):
                if expected[time] in (code, ANY_FORM_OF[code]):
                    odds[option] *= BOUND if is_bound else EXPECTED
                elif code and may_wait:
                    odds[option] = 0  # An entry that does not fit is put off, and not changed.
        elif not held and self._task.statements(voice, self._task.first + time) is not None:
            odds[FIRST_PITCH:] = self._for_entering(options, draft, tick, voice)
        elif is_bound and held and facts.aim(expected, time)[0]:
            odds[REST] = 0  # It does not break off its line on the way to its planned notes.

    def _for_entering(self, options: Options, draft: Draft, tick: Tick, voice: int) -> list[float]:
        """Shifts the odds of a resting voice's pitches to those that begin a statement.

        It enters with another only if it has to, or if it is free to and no statement fits.
        """
        now, pitches = self._task.first + tick.time, options.odds[FIRST_PITCH:]
        entries = self._caster.sudden_entries(draft.expectations, tick, voice)
        factors = {c: EXPECTED * exp(odds) for c, (odds, _) in entries.items() if exp(odds) > RARE}
        if not factors and enters_freely(self._task, draft, voice, now):
            return pitches
        least = 0 if options.allowed[REST] else 1 / BOUND
        return [
            odds * max(least, factors.get(code) or factors.get(ANY_FORM_OF[code], 0))
            for code, odds in zip(options.codes[FIRST_PITCH:], pitches, strict=True)
        ]


def _lowest_below(tick: Tick, voice: int) -> int | None:
    """Returns the lowest voice under this one that sings."""
    return next((other for other in range(len(tick.now) - 1, voice, -1) if tick.now[other]), None)
