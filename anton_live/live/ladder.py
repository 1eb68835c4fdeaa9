"""Takes a request down the fallback ladder in the solver process, and times it."""

import asyncio
from collections import deque
from dataclasses import replace
from fractions import Fraction
from time import perf_counter
from typing import NamedTuple

from anton_live.engine.accompany.moments import Seating
from anton_live.engine.phrases import rungs
from anton_live.engine.pool import Solvers
from anton_live.engine.requests import Phrase, PhraseRequest, Setup

FALLBACKS = ("reseeded", "simplified", "fresh", "reserve")
_ANSWERS_KEPT = 24


class Solved(NamedTuple):
    phrase: Phrase
    rung: str


class Timing(NamedTuple):
    seconds: float
    quarters: Fraction


class _Descent(NamedTuple):
    setup: Setup
    request: PhraseRequest
    task: "asyncio.Task[Solved | None]"


def _failed(task: "asyncio.Task[Solved | None]") -> bool:
    return task.done() and (task.cancelled() or task.exception() is not None)


class Ladder:
    def __init__(self, solvers: Solvers) -> None:
        self.solvers = solvers
        self.timings: deque[Timing] = deque(maxlen=32)
        self._descents: list[_Descent] = []

    async def descend(self, setup: Setup, request: PhraseRequest) -> Solved | None:
        """A request that was made before, as an alternative's is, shares the earlier answer."""
        self._descents = [d for d in self._descents if not _failed(d.task)][-_ANSWERS_KEPT:]
        for known in self._descents:
            if known.request.seed == request.seed and known[:2] == (setup, request):
                return await asyncio.shield(known.task)
        task = asyncio.create_task(self._try_each_rung(setup, request))
        self._descents.append(_Descent(setup, request, task))
        return await asyncio.shield(task)

    async def tick_of(self, seating: Seating) -> Fraction:
        """In quarter notes. It is known once the accompanist is warm."""
        tick: Fraction = await self.solvers.ask(seating, ("tick",))
        return tick

    def abandon(self) -> None:
        for descent in self._descents:
            if not _failed(descent.task):
                descent.task.cancel()

    async def _try_each_rung(self, setup: Setup, request: PhraseRequest) -> Solved | None:
        await self.solvers.warm(setup)
        began = perf_counter()
        for rung, attempt in rungs(request):
            if phrase := await self.solvers.solve(setup, attempt):
                self.timings.append(Timing(perf_counter() - began, phrase.bars * setup.meter.bar))
                return Solved(phrase if attempt.past else replace(phrase, joined=False), rung)
        return None
