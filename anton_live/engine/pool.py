"""Keeps a few solver processes warm, one for each set-up, and replaces any that fail."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from subprocess import Popen
from typing import Protocol

from anton_live.engine.launch import launch
from anton_live.engine.line import Line
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.errors import SetupError

KEPT_WARM = 3
_UNUSED_SECONDS = 600
_SILENT_SECONDS = 3
_STARTING_SECONDS = 20
_STARTS_A_REQUEST = 5


class Solvers(Protocol):
    async def warm(self, setup: Setup) -> None: ...

    async def solve(self, setup: Setup, request: PhraseRequest) -> Phrase | None: ...


class _Worker:
    def __init__(self, setup: Setup, pool: "SolverPool") -> None:
        self._setup, self._pool = setup, pool
        self._line: Line | None = None
        self._turn = asyncio.Lock()
        self.users = 0
        self.last_used = 0.0

    async def ask(self, request: PhraseRequest | None) -> Phrase | None:
        """None as the request only warms up."""
        async with self._turn:
            for _ in range(_STARTS_A_REQUEST):
                try:
                    if self._line is None:
                        await self._start()
                    return None if request is None else await self._exchange(request)
                except (EOFError, OSError):
                    await self.stop()
                    self._pool.restarts += 1
                    self._pool.notify("the solver stopped answering; starting a new one")
                except BaseException:
                    await self.stop()
                    raise
        raise SetupError("the solver process keeps failing; ANTON_DEBUG=1 shows its errors")

    async def _start(self) -> None:
        self._line = Line(
            self._pool.idle_processes.pop() if self._pool.idle_processes else launch()
        )
        self._pool.progress(self._setup, 0.0)
        await self._exchange(self._setup, _STARTING_SECONDS)
        self._pool.progress(self._setup, 1.0)

    async def _exchange(self, message: object, patience: int = _SILENT_SECONDS) -> Phrase | None:
        assert self._line
        self._line.send(message)
        while True:
            kind, content = await self._line.receive(patience)
            patience = _SILENT_SECONDS
            if kind == "progress":
                self._pool.progress(self._setup, min(max(content, 0.01), 0.99))
            elif kind == "refused":
                raise content
            elif kind == "failed":
                self._pool.notify(f"a phrase could not be solved: {content}")
                return None
            elif kind == "ready":
                return None
            elif kind == "phrase":
                phrase: Phrase | None = content[0]
                self._pool.costs.append((self._setup, content[1]))
                return phrase

    async def stop(self) -> None:
        line, self._line = self._line, None
        if line:
            await line.close()


class SolverPool:
    def __init__(
        self,
        notify: Callable[[str], None] = lambda _line: None,
        progress: Callable[[Setup, float], None] = lambda _setup, _share: None,
    ) -> None:
        self.notify, self.progress = notify, progress
        self.idle_processes: list[Popen[bytes]] = []
        """Launched early, and still without a set-up."""
        self.restarts = 0
        self.costs: deque[tuple[Setup, float]] = deque(maxlen=64)
        """The processor seconds of the latest tries."""
        self._workers: dict[Setup, _Worker] = {}
        self._jobs: set[asyncio.Task[Phrase | None]] = set()

    async def warm(self, setup: Setup) -> None:
        await self._run(setup, None)

    async def solve(self, setup: Setup, request: PhraseRequest) -> Phrase | None:
        return await self._run(setup, request)

    async def _run(self, setup: Setup, request: PhraseRequest | None) -> Phrase | None:
        # A caller that gives up must not leave half an exchange in the pipe.
        job = asyncio.create_task(self._ask(setup, request))
        self._jobs.add(job)
        job.add_done_callback(self._forget)
        return await asyncio.shield(job)

    def _forget(self, job: "asyncio.Task[Phrase | None]") -> None:
        self._jobs.discard(job)
        if not job.cancelled():
            job.exception()

    async def _ask(self, setup: Setup, request: PhraseRequest | None) -> Phrase | None:
        worker = self._workers.pop(setup, None) or _Worker(setup, self)
        self._workers[setup] = worker
        worker.users += 1
        worker.last_used = time.monotonic()
        try:
            while spare := self._spare():
                await self._workers.pop(spare).stop()
            return await worker.ask(request)
        finally:
            worker.users -= 1

    def _spare(self) -> Setup | None:
        """The set-up that was used longest ago, if there are too many or it is long unused."""
        stale = time.monotonic() - _UNUSED_SECONDS
        for setup, worker in self._workers.items():
            if not worker.users and (len(self._workers) > KEPT_WARM or worker.last_used < stale):
                return setup
        return None

    async def close(self) -> None:
        for job in self._jobs:
            job.cancel()
        await asyncio.gather(*self._jobs, return_exceptions=True)
        await asyncio.gather(*(worker.stop() for worker in self._workers.values()))
        self._workers.clear()
