"""The search for notes: draft a few bars, judge them, and have the solver prove them.

Whatever goes wrong, an odd place or a broken rule, the answer is the same: go back a few pulses,
and write them again. Where that does not help, the solver finds the notes. `docs/search.md`
follows two bars through it.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from anton_live.engine.control import NEVER
from anton_live.engine.grid.drafting import Drafter
from anton_live.engine.grid.judging import Refusal
from anton_live.engine.grid.mending import Mender, cells_to_write, literals_for
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.music.pulse import PULSE
from anton_live.taste.codes import STRUCK, Array, code_of
from anton_live.taste.scene import Sung

DRAFTS, DRAFTS_WITH_TABLES = 11, 5
"""How many are written at full effort. Tables are applied to one draft at a time, which is slow."""
PULSES_BACK = (2, 4, 6)
"""How far the search goes back at its first setback in one place, at its second, and so on."""
_SPARE_PULSES, _SPARE_SHARE = 10, 0.4
"""Against odd places, it writes at most so many pulses again, and this share of all the others."""
_LEAD = 2 * PULSE
"""The drafts run so far beyond what is proved, so that the best is chosen knowing what follows."""
_CHECKED_EVERY = 10 * PULSE
STATS = Counter()


class Draft(NamedTuple):
    """The best of the candidates."""

    grid: Array
    """Its codes, by time and voice."""
    end: int
    """The tick that it reaches."""


class Search:
    """It keeps the candidates of every pulse that is not yet settled, to be able to go back."""

    def __init__(self, task: Task, effort: float, random: Random) -> None:
        self.task, self._effort, self._random = task, effort, random
        self._drafter = Drafter(task, np.random.default_rng(random.getrandbits(64)))
        most = DRAFTS_WITH_TABLES if task.guide.taste.weighs_notes else DRAFTS
        self._candidates = {task.now: self._drafter.opening(max(2, round(most * effort)))}
        """By the tick that they have reached."""
        self._tries = round(len(PULSES_BACK) * effort**0.5)
        self._odd_places, self._refusals = Counter[int](), Counter[int]()
        """How often each pulse has been given up for either reason."""
        self._rewritten = 0
        self._proved: Draft | None = None

    def draft(self, end: int) -> Draft:
        """Writes on until the candidates reach a tick, and returns the best of them."""
        while (tick := next(reversed(self._candidates))) < min(end, self.task.end):
            before = self._candidates[tick]
            after = self._drafter.to_next_pulse(before, tick)
            STATS["pulses"] += 1
            if after.faults.min() > before.faults.min() and self._may_rewrite(tick):
                STATS["odd"] += 1
                self._rewritten += self._go_back(tick, self._odd_places)
            else:
                STATS["borne"] += int(after.faults.min() > before.faults.min())
                self._candidates[tick + PULSE - tick % PULSE] = after
        last = self._candidates[tick]
        weights, faults = last.weights, last.faults
        [best] = self._random.choices(range(len(weights)), weights * (faults == faults.min()))
        return Draft(last.drafts.grid[..., best].copy(), tick)

    def lines(self, draft: Draft) -> Lines:
        return self._drafter.lines(draft.grid, draft.end)

    def best_drafts(self, end: int) -> Iterator[Lines]:
        """Yields the notes of each candidate that has the fewest faults, in a drawn order."""
        reached = self.draft(end).end
        last = self._candidates[reached]
        numbers = np.flatnonzero(last.faults == last.faults.min()).tolist()
        self._random.shuffle(numbers)
        return (self._drafter.lines(last.drafts.grid[..., number], end) for number in numbers)

    def avoid(self, voice: int, tick: int, note: Sung) -> None:
        """Makes it a fault for the voice to sound this note's pitch at that tick."""
        held = code_of(note.step, note.tone, self.task.final_tone)
        for code in (held, held | STRUCK):
            self._drafter.judge.refuse(
                Refusal(*np.array([[tick - self.task.first], [voice], [code]]))
            )

    def solve(
        self,
        view: View,
        required: Sequence[int],
        preferences: Sequence[Preference],
        attempts: Sequence[Attempt],
        kept: int = NEVER,
    ) -> Solution | None:
        """Returns an answer set for the view, or None if there is none to be found.

        Its notes are drafted ones if at all possible. Only those before the tick `kept` matter.
        """
        STATS["windows"] += 1
        if solution := self._proof(view, required, preferences):
            return solution
        STATS["mended"] += 1
        self.draft(min(view.ticks[-1], kept + PULSE))
        return self.mend(view, required, preferences, attempts, kept + PULSE)

    def mend(
        self,
        view: View,
        required: Sequence[int],
        preferences: Sequence[Preference],
        attempts: Sequence[Attempt],
        until: int,
    ) -> Solution | None:
        """Lets the solver find the notes up to a tick. It keeps to any draft as long as it can."""
        draft = self.draft(view.now)
        self._proved, start = None, self._candidates[view.now].picked(np.zeros(1, np.intp))
        mender = Mender(
            self._drafter, view, start, draft.grid[: draft.end - self.task.first], until
        )
        seed = self._random.getrandbits(30)
        return view.stretch.solve(required, preferences, attempts, seed, mender.wishes()).answer

    def settle(self, tick: int) -> bool:
        """Keeps the last solution up to a tick for good. Says whether the search can go on there.

        It cannot if the solver found those notes, for then no candidate has them.
        """
        if self._proved is None:
            return False
        settled = self._proved.grid[: tick - self.task.first, :, None]
        later = {at: each for at, each in self._candidates.items() if at >= tick}
        for at, candidates in later.items():
            agree = (candidates.drafts.grid[: len(settled)] == settled).all(axis=(0, 1))
            later[at] = candidates.picked(np.resize(np.flatnonzero(agree), len(agree)))
        self._candidates = later
        return True

    def _may_rewrite(self, tick: int) -> bool:
        spare = _SPARE_PULSES + _SPARE_SHARE * (tick - self.task.now) / PULSE
        return self._odd_places[tick] < self._tries and self._rewritten < spare * self._effort

    def _go_back(self, tick: int, setbacks: Counter[int]) -> int:
        """Gives up the pulse at this tick and some before it. Returns how many that were in all."""
        first = next(iter(self._candidates))
        start = max(tick - PULSE * PULSES_BACK[setbacks[tick]], first)
        setbacks[tick] += 1
        self._candidates = {at: each for at, each in self._candidates.items() if at <= start}
        return (tick - start) // PULSE + 1

    def _proof(
        self, view: View, required: Sequence[int], preferences: Sequence[Preference]
    ) -> Solution | None:
        """Returns an answer set with a draft's notes, or None if the solver refuses every draft."""
        wanted = [_possible(each) for each in preferences if each.rank > WHIM]
        cells, end = cells_to_write(view), view.ticks[-1]
        reach = view.now + _CHECKED_EVERY
        while True:
            draft = self.draft(min(reach, end) + _LEAD)
            notes = self._spelt_out(view, cells, draft, reach)
            assumed = [*required, *(lit for each in wanted for lit in each.literals), *notes]
            seed = self._random.getrandbits(30)
            STATS["proofs"] += 1
            if reach >= end:
                outcome = view.stretch.solve(assumed, preferences, [Attempt(WHIM, 500)], seed)
                if outcome.answer or outcome.core is None:
                    self._proved = draft
                    return outcome.answer
                core = set(outcome.core)
            elif not (core := view.stretch.conflict(assumed, preferences)):
                reach += _CHECKED_EVERY
                continue
            blamed = [notes[literal] for literal in core if literal in notes]
            tick = max([tick for tick, _ in blamed], default=0) // PULSE * PULSE
            if blamed and self._refusals[tick] < self._tries:
                STATS["refused"] += 1
                STATS.get("log", lambda *a: 0)(self, view, draft, blamed, core)
                ticks, voices = np.array(blamed).T
                times = ticks - self.task.first
                self._drafter.judge.refuse(Refusal(times, voices, draft.grid[times, voices]))
                self._go_back(tick, self._refusals)
            elif not _give_up_one(wanted, core, ESSENTIAL if blamed else NEVER):
                return None

    def _spelt_out(
        self, view: View, cells: dict[tuple[int, int], int], draft: Draft, end: int
    ) -> dict[int, tuple[int, int]]:
        """Returns the literals for a draft's notes, earliest first, each with tick and voice."""
        first, final_tone, codes = self.task.first, self.task.final_tone, draft.grid.tolist()
        found: dict[int, tuple[int, int]] = {}
        for (tick, voice), cell in cells.items():
            if tick < min(end, draft.end):
                for literal in literals_for(
                    view, voice, cell, codes[tick - first][voice], final_tone
                ):
                    found.setdefault(literal, (tick, voice))
        return found


def _possible(preference: Preference) -> Preference:
    """Returns it without the literals from the first that was never grounded."""
    literals = [*preference.literals, NEVER]
    return preference._replace(literals=literals[: literals.index(NEVER)])


def _give_up_one(wanted: list[Preference], core: set[int], below_rank: int) -> bool:
    """Cuts the least weighty preference in a core short. Says whether there was one to cut."""
    for number, (rank, literals) in reversed(list(enumerate(wanted))):
        if rank < below_rank and (places := [n for n, lit in enumerate(literals) if lit in core]):
            wanted[number] = Preference(rank, literals[: places[-1]])
            STATS["dropped"] += 1
            return True
    return False
