"""Runs engraving, downloads and desk jobs in low-priority processes that can be killed."""

import asyncio
from contextlib import suppress
from typing import Any

from anton_live.errors import AntonError, SetupError
from anton_live.outputs.process import ENDED, Message, Process

_CHILD = "anton_live.controls.web.worker_child"
_IDLE_SECONDS = 120
_JOBS_A_PROCESS = 1000
"""clingo never frees a symbol."""
_REAPING_SECONDS = 1


class BusyError(AntonError):
    """A job was turned away or took too long."""


class Worker:
    """Does one job at a time. Its process starts with the first, and ends when it is left idle."""

    def __init__(self, name: str, niceness: int, seconds: float, queue: int) -> None:
        self._name, self._niceness, self._seconds, self._queue = name, niceness, seconds, queue
        self.process: Process | None = None
        self._answers: asyncio.Queue[Message] = asyncio.Queue()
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
                answer = await self._ask(job, arguments)
        finally:
            self._waiting -= 1
        if answer.kind == "failed":
            raise answer.value
        return answer.value

    async def _ask(self, job: str, arguments: tuple[Any, ...]) -> Message:
        if not self._answers.empty() or self._jobs >= _JOBS_A_PROCESS:
            self._kill()  # An answer to no question says that the process has died.
        if self._idle:
            self._idle.cancel()
        self._jobs += 1
        (self.process or self._start()).send("job", (job, arguments))
        try:
            async with asyncio.timeout(self._seconds):
                answer = await self._answers.get()
        except TimeoutError:
            self._kill()
            raise BusyError(
                f"the {self._name} gave up after {self._seconds:g} s; the command line has no limit"
            ) from None
        except asyncio.CancelledError:
            self._kill()
            raise
        if answer.kind == ENDED.kind:
            self._kill()
            raise SetupError(f"the {self._name} ended unexpectedly, perhaps for lack of memory")
        self._idle = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self._kill)
        return answer

    def _start(self) -> Process:
        loop, answers = asyncio.get_running_loop(), self._answers

        def receive(message: Message) -> None:
            if message.kind != "alive":
                with suppress(RuntimeError):  # The loop has closed.
                    loop.call_soon_threadsafe(answers.put_nowait, message)

        try:
            self.process = Process(_CHILD, self._niceness, receive)
        except OSError as error:
            raise SetupError(f"the {self._name} cannot start: {error.strerror}") from None
        return self.process

    def _kill(self) -> None:
        if self._idle:
            self._idle.cancel()
        if self.process:
            self.process.kill()
        self.process, self._answers, self._jobs = None, asyncio.Queue(), 0

    async def close(self) -> None:
        running, answers = self.process, self._answers
        self._kill()
        with suppress(TimeoutError):
            async with asyncio.timeout(_REAPING_SECONDS):
                while running and (await answers.get()).kind != ENDED.kind:
                    pass


class Workers:
    """Separate, so that a long desk job or download never keeps the score from the screen."""

    def __init__(self) -> None:
        self.engraver = Worker("engraver", niceness=5, seconds=30, queue=48)
        self.copyist = Worker("download", niceness=10, seconds=60, queue=4)
        self.desk = Worker("desk", niceness=10, seconds=60, queue=4)

    async def close(self) -> None:
        await asyncio.gather(*(w.close() for w in (self.engraver, self.copyist, self.desk)))
