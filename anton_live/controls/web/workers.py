"""Runs engraving, downloads and desk jobs in low-priority processes that can be killed."""

import asyncio
from typing import Any

from anton_live.errors import AntonError, SetupError
from anton_live.process.child import SILENT
from anton_live.process.supervisor import ChildLostError, Supervisor

_CHILD = "anton_live.controls.web.worker_child"
_IDLE_SECONDS = 120
_JOBS_A_PROCESS = 1000
"""clingo never frees a symbol."""


class BusyError(AntonError):
    """A job was turned away or took too long."""


class Worker:
    """Does one job at a time. Its process starts with the first, and ends when it is left idle."""

    def __init__(self, name: str, niceness: int, seconds: float, queue: int) -> None:
        self._name, self._seconds, self._queue = name, seconds, queue
        self.supervisor = Supervisor(_CHILD, (niceness, seconds))
        self._turn = asyncio.Lock()
        self._waiting = self._jobs = 0
        self._idle: asyncio.TimerHandle | None = None

    async def run(self, job: str, *arguments: Any) -> Any:
        """The job is `module.function` in this package. Cancelling the call kills the job."""
        if self._waiting >= self._queue:
            raise BusyError(f"the {self._name} is busy; try again in a moment")
        self._waiting += 1
        try:
            async with self._turn:
                return await self._ask(job, arguments)
        finally:
            self._waiting -= 1

    async def _ask(self, job: str, arguments: tuple[Any, ...]) -> Any:
        if self._idle:
            self._idle.cancel()
        if self._jobs >= _JOBS_A_PROCESS:
            await self.supervisor.close()
        self._jobs = self._jobs + 1 if self.supervisor.pid else 1
        try:
            async with asyncio.timeout(self._seconds):
                return await self.supervisor.ask((job, arguments))
        except TimeoutError:
            raise BusyError(
                f"the {self._name} gave up after {self._seconds:g} s: the computer is too busy, "
                "or the job too long for the page; the command line has no limit"
            ) from None
        except ChildLostError as error:
            if SILENT in str(error):
                raise BusyError(
                    f"the {self._name} is not getting on, as the computer is too busy; try again"
                ) from None
            # A job that runs out of memory says so itself.
            raise SetupError(f"the {self._name} ended unexpectedly: {error}") from None
        finally:
            self._idle = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self.supervisor.kill)

    async def close(self) -> None:
        if self._idle:
            self._idle.cancel()
        await self.supervisor.close()


class Workers:
    """Separate, so that a long desk job or download never keeps the score from the screen."""

    def __init__(self) -> None:
        self.engraver = Worker("engraver", niceness=5, seconds=30, queue=48)
        self.copyist = Worker("download", niceness=10, seconds=60, queue=4)
        self.desk = Worker("desk", niceness=10, seconds=60, queue=4)

    async def close(self) -> None:
        await asyncio.gather(*(w.close() for w in (self.engraver, self.copyist, self.desk)))
