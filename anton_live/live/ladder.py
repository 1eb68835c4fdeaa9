"""Takes a request down the fallback ladder in the solver process, within a time budget."""

import asyncio
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from math import inf
from time import perf_counter
from typing import NamedTuple
from weakref import WeakValueDictionary

from anton_live.engine.accompany.moments import Seating
from anton_live.engine.phrases import derive_seed, rungs
from anton_live.engine.pool import Solvers
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.live.clock import Clock
from anton_live.live.solve_times import FULL_EFFORT, SolveTime, SolveTimes, TimeBudget

FALLBACKS = ("hurried", "reseeded", "simplified", "fresh", "reserve")
_ANSWERS_KEPT = 24
_RESTARTS = 2
"""After so many searches that overran, it is the computer that is slow, and the next may finish."""


class _OverrunError(Exception):
    """A search was stopped at its time limit."""


class Solved(NamedTuple):
    phrase: Phrase
    rung: str


@dataclass
class _Descent:
    """One request on its way down the ladder, or its answer."""

    setup: Setup
    request: PhraseRequest
    task: asyncio.Task[Solved | None]
    waiting: int = 0
    """How many callers want the answer."""

    @property
    def failed(self) -> bool:
        task = self.task
        return bool(task.cancelling()) or (task.done() and task.exception() is not None)


class Ladder:
    def __init__(self, solvers: Solvers, clock: Clock) -> None:
        self._solvers, self._clock = solvers, clock
        self.times = SolveTimes()
        self.speeds: deque[float] = deque(maxlen=32)
        """For each of the latest phrases, the quarter notes that were solved in a second."""
        self._descents: list[_Descent] = []
        self._turns: WeakValueDictionary[Setup, asyncio.Lock] = WeakValueDictionary()
        self._limits: dict[asyncio.Task[Solved | None], float] = {}
        """For each search that runs, the time at which it is stopped."""
        self._ticks: dict[Seating, Fraction] = {}

    async def warm(self, setup: Setup | Seating) -> None:
        """Returns once the solver for a set-up, or the accompanist for a seating, is warm."""
        began = self._clock.now()
        if isinstance(setup, Seating):
            self._ticks[setup] = await self._solvers.ask(setup, ("tick",))
        else:
            await self._solvers.warm(setup)
        self.times.longest_warm_up = max(self.times.longest_warm_up, self._clock.now() - began)

    async def tick_of(self, seating: Seating) -> Fraction:
        """Returns the length of an accompanist's tick, in quarter notes."""
        if seating not in self._ticks:
            await self.warm(seating)
        return self._ticks[seating]

    async def descend(
        self, setup: Setup, request: PhraseRequest, budget: TimeBudget
    ) -> Solved | None:
        """Returns the first phrase that a rung gives, or None if none does.

        A request that was made before shares the earlier answer, and so takes no time. Any other
        raises TooLateError if it would miss the budget's deadline.
        """
        if (descent := self._known(setup, request)) is None:
            await self.warm(setup)
            descent = self._known(setup, request) or self._start(setup, request, budget)
        descent.waiting += 1
        self._stop_unwanted()
        try:
            return await asyncio.shield(descent.task)
        finally:
            descent.waiting -= 1
            self._stop_unwanted()

    def stop_overruns(self) -> None:
        """Stops each search that has passed its time limit. Call this as time goes by."""
        for search, limit in self._limits.items():
            if self._clock.now() > limit:
                search.cancel()

    def abandon(self) -> None:
        for descent in self._descents:
            if not descent.failed:
                descent.task.cancel()

    def _known(self, setup: Setup, request: PhraseRequest) -> _Descent | None:
        self._descents = [descent for descent in self._descents if not descent.failed]
        for known in self._descents:
            # Comparing whole requests is slow, and the seeds nearly always tell them apart.
            same_seed = known.request.seed == request.seed
            if same_seed and (known.setup, known.request) == (setup, request):
                return known
        return None

    def _start(self, setup: Setup, request: PhraseRequest, budget: TimeBudget) -> _Descent:
        # A request that is hopeless must fail here, before it makes another give way.
        self.times.effort_for(setup, request, budget, self._clock.now())
        descent = _Descent(setup, request, asyncio.create_task(self._solve(setup, request, budget)))
        old, recent = self._descents[:-_ANSWERS_KEPT], self._descents[-_ANSWERS_KEPT:]
        self._descents = [*(each for each in old if not each.task.done()), *recent, descent]
        return descent

    def _stop_unwanted(self) -> None:
        """Lets a solve that nobody waits for run on only while nobody waits for another."""
        running = [descent for descent in self._descents if not descent.task.done()]
        if any(descent.waiting for descent in running):
            for descent in running:
                if not descent.waiting:
                    descent.task.cancel()

    async def _solve(
        self, setup: Setup, request: PhraseRequest, budget: TimeBudget
    ) -> Solved | None:
        """Solves a request. A search that overruns gives way to a quick one with another seed."""
        # A solver does one thing at a time, and the wait for it is no part of a solve's time.
        async with self._turns.setdefault(setup, asyncio.Lock()):
            effort = self.times.effort_for(setup, request, budget, self._clock.now())
            request = replace(request, effort=effort)
            limit = self.times.limit_for(setup, request, budget)
            for restart in range(_RESTARTS):
                with suppress(_OverrunError):
                    return await self._search(setup, request, limit * 2**restart)
                seed = derive_seed(request.seed, "restart")
                request = replace(request, seed=seed, effort=budget.least_effort)
            return await self._search(setup, request, inf)

    async def _search(self, setup: Setup, request: PhraseRequest, limit: float) -> Solved | None:
        """Goes down the rungs and times that, or raises _OverrunError after so many seconds."""
        began, really_began = self._clock.now(), perf_counter()
        search = asyncio.create_task(self._try_each_rung(setup, request))
        self._limits[search] = began + limit
        try:
            await asyncio.wait([search])
        except asyncio.CancelledError:
            search.cancel()
            self.times.add_unfinished(setup, request, self._clock.now() - began)
            raise
        finally:
            del self._limits[search]
        if search.cancelled():
            raise _OverrunError
        if solved := search.result():
            bars, seconds = solved.phrase.bars, self._clock.now() - began
            self.times.add(SolveTime(setup, request.effort, request.closing, bars, seconds))
            # An offline clock stands still for the solver, which has a speed all the same.
            seconds = max(seconds, perf_counter() - really_began)
            self.speeds.append(float(bars * setup.meter.bar) / seconds)
        return solved

    async def _try_each_rung(self, setup: Setup, request: PhraseRequest) -> Solved | None:
        for rung, attempt in rungs(request):
            if phrase := await self._solvers.solve(setup, attempt):
                hurried = rung == "planned" and request.effort < FULL_EFFORT
                phrase = phrase if attempt.past else replace(phrase, joined=False)
                return Solved(phrase, "hurried" if hurried else rung)
        return None
