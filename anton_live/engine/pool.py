"""Keeps a few solver processes warm, one for each set-up, and replaces any that fail."""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from subprocess import Popen
from typing import Any, Protocol, cast

from anton_live.engine.accompany.moments import Question, Seating
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.errors import SetupError
from anton_live.process.channel import Message
from anton_live.process.launch import launch
from anton_live.process.supervisor import ChildLostError, Supervisor, on_event_loop

KEPT_WARM = 3
_WORKER = "anton_live.engine.worker"
_UNUSED_SECONDS = 600
_STARTS_A_REQUEST = 5


class Solvers(Protocol):
    async def warm(self, setup: Setup) -> None: ...

    async def solve(self, setup: Setup, request: PhraseRequest) -> Phrase | None: ...

    async def ask(self, seating: Seating, question: Question) -> Any: ...


@dataclass
class _Call:
    """One request to a solver. None as the request only warms it up."""

    request: PhraseRequest | Question | None
    given_up: bool = False


class _WarmSolver:
    def __init__(self, job: Setup | Seating, pool: SolverPool) -> None:
        self._setup, self._pool = job.setup if isinstance(job, Seating) else job, pool
        launched = pool.idle_processes.pop() if pool.idle_processes else None
        self.supervisor = Supervisor(_WORKER, job, on_event_loop(self._receive), launched)
        self._turn = asyncio.Lock()
        self._answering: _Call | None = None
        self.warm = False
        self.calls: dict[asyncio.Task[Any], _Call] = {}
        self.last_used = 0.0

    def give_up(self, call: _Call) -> None:
        """Stops the search for a phrase, so that the next request need not wait for it."""
        call.given_up = True
        if call is self._answering and isinstance(call.request, PhraseRequest):
            self.supervisor.send("give up")

    async def ask(self, call: _Call) -> Any:
        request = call.request
        if request is None and self.warm:
            return None
        async with self._turn:
            needless = self.warm if request is None else call.given_up
            if needless:
                return None
            self._answering = call
            try:
                phrase, cost, failure = await self.supervisor.ask(request, _STARTS_A_REQUEST)
            except ChildLostError:
                raise SetupError(
                    "the solver process keeps failing; ANTON_DEBUG=1 shows its errors"
                ) from None
            finally:
                self._answering = None
        if failure and isinstance(request, tuple):
            raise SetupError(f"the player cannot be accompanied: {failure}")
        if failure:
            self._pool.notify(f"a phrase could not be solved: {failure}")
        elif cost is not None:
            self._pool.costs.append((self._setup, cost))
        return phrase

    def _receive(self, message: Message) -> None:
        if message.kind in ("started", "progress"):
            self.warm = message.value == 1
            self._pool.progress(self._setup, message.value or 0.0)
        elif message.kind == "lost":
            self.warm = False
            self._pool.restarts += 1
            self._pool.notify("the solver stopped answering; starting a new one")


class SolverPool:
    def __init__(
        self,
        notify: Callable[[str], None] = lambda _line: None,
        progress: Callable[[Setup, float], None] = lambda _setup, _share: None,
    ) -> None:
        self.notify, self.progress = notify, progress
        self.idle_processes: list[Popen[bytes]] = []
        """Launched early, and still without a set-up."""
        self.keeps_idle_process = False
        """Whether one is launched ahead, so that a new set-up need not wait for its imports."""
        self.in_use: Setup | Seating | None = None
        """The solver of the music that sounds, which is kept however long it is not asked."""
        self.restarts = 0
        self.costs: deque[tuple[Setup, float]] = deque(maxlen=64)
        """The processor seconds of the latest tries."""
        self._workers: dict[Setup | Seating, _WarmSolver] = {}
        self._jobs: set[asyncio.Task[Any]] = set()

    async def warm(self, setup: Setup) -> None:
        await self._run(setup, None)

    async def solve(self, setup: Setup, request: PhraseRequest) -> Phrase | None:
        return cast(Phrase | None, await self._run(setup, request))

    async def ask(self, seating: Seating, question: Question) -> Any:
        """An accompanist has a process of its own, so that it never waits for a phrase."""
        return await self._run(seating, question)

    async def _run(self, setup: Setup | Seating, request: PhraseRequest | Question | None) -> Any:
        if setup not in self._workers:
            self._stop_unwanted_warm_ups()
        worker = self._workers.pop(setup, None) or _WarmSolver(setup, self)
        self._workers[setup] = worker
        worker.last_used = time.monotonic()
        call = _Call(request)
        job = asyncio.create_task(self._ask(worker, call))
        worker.calls[job] = call
        self._jobs.add(job)
        job.add_done_callback(worker.calls.pop)
        job.add_done_callback(self._forget)
        try:
            # Cancelling the job itself would kill the process, and cost the others a warm solver.
            return await asyncio.shield(job)
        except asyncio.CancelledError:
            worker.give_up(call)
            raise

    def _stop_unwanted_warm_ups(self) -> None:
        """Kills the solvers that are still warming for nobody, as they would slow a new one."""
        for setup, worker in list(self._workers.items()):
            if not worker.warm and all(call.given_up for call in worker.calls.values()):
                del self._workers[setup]
                worker.supervisor.kill()
                for job in worker.calls:
                    job.cancel()

    def _forget(self, job: asyncio.Task[Any]) -> None:
        self._jobs.discard(job)
        if not job.cancelled():
            job.exception()

    async def _ask(self, worker: _WarmSolver, call: _Call) -> Any:
        while spare := self._spare():
            await self._workers.pop(spare).supervisor.close()
        answer = await worker.ask(call)
        # After a phrase, so that it takes no time from the warm-up that someone is waiting for.
        if self.keeps_idle_process and not self.idle_processes and call.request is not None:
            with suppress(OSError):
                self.idle_processes.append(launch(_WORKER))
        return answer

    def _spare(self) -> Setup | Seating | None:
        """The set-up that was used longest ago, if there are too many or it is long unused."""
        stale = time.monotonic() - _UNUSED_SECONDS
        for setup, worker in self._workers.items():
            is_needed = worker.calls or setup == self.in_use
            if not is_needed and (len(self._workers) > KEPT_WARM or worker.last_used < stale):
                return setup
        return None

    async def close(self) -> None:
        for job in self._jobs:
            job.cancel()
        await asyncio.gather(*self._jobs, return_exceptions=True)
        await asyncio.gather(*(worker.supervisor.close() for worker in self._workers.values()))
        self._workers.clear()
        while self.idle_processes:
            with self.idle_processes.pop() as process:
                process.kill()
