"""The fallback ladder: what to ask for when a request finds no phrase."""

import asyncio
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from hashlib import blake2b
from time import perf_counter
from typing import NamedTuple

from anton_live.engine.pool import Solvers
from anton_live.engine.requests import Phrase, PhraseRequest, Setup

FALLBACKS = ("reseeded", "simplified", "fresh", "reserve")
_JOINED_RUNGS = (
    ("planned", 0),
    *[("reseeded", 0)] * 3,
    *[("simplified", 1)] * 2,
    *[("simplified", 2)] * 3,
)
_ANSWERS_KEPT = 24
_FRESH_SIMPLICITIES = (0, 0, 1, 1, 2, 2, 2, 2)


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


def derive_seed(*parts: object) -> int:
    return int.from_bytes(blake2b(repr(parts).encode(), digest_size=4).digest(), "big") >> 1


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

    def abandon(self) -> None:
        for descent in self._descents:
            if not _failed(descent.task):
                descent.task.cancel()

    async def _try_each_rung(self, setup: Setup, request: PhraseRequest) -> Solved | None:
        await self.solvers.warm(setup)
        began = perf_counter()
        for number, (rung, attempt) in enumerate(_rungs(request)):
            attempt = replace(attempt, seed=derive_seed(request.seed, number))
            if phrase := await self.solvers.solve(setup, attempt):
                self.timings.append(Timing(perf_counter() - began, phrase.bars * setup.meter.bar))
                return Solved(phrase if attempt.past else replace(phrase, joined=False), rung)
        return None


def _rungs(request: PhraseRequest) -> Iterator[tuple[str, PhraseRequest]]:
    for rung, simplicity in _JOINED_RUNGS:
        yield rung, replace(request, simplicity=simplicity)
    if request.elapsed:
        return  # Silence need not be legal in mid-phrase, so the old music goes on instead.
    for simplicity in _FRESH_SIMPLICITIES:
        fresh = replace(request, past=(), simplicity=simplicity)
        yield "fresh", fresh if simplicity < 2 else replace(fresh, repeat=None, subject=())
