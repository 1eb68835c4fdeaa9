"""A child process that holds a port or device, and is replaced when it dies or freezes.

Its module calls `parent.serve` and opens its device through `device.Keeper`. These kinds of
message from it are handled here, and any other goes to `receive`:

    alive       it has not frozen
    busy        it may be silent for several seconds
    ready       the device is open, or works again; the value is its name
    missing     the device cannot be used for now; the value is the error
    failed      it is about to exit; the value is the error
    remember    a dictionary of things that its successors must know
    notice      a line for the user
"""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from anton_live.errors import AntonError, InputError, SetupError
from anton_live.outputs.events import Notify
from anton_live.outputs.process import ENDED, Message, Process

# Silence is counted in ticks, so that a stall of this process is not blamed on the child.
_TICK = 0.25
_TICKS_WHILE_OPEN = 4
_TICKS_WHILE_OPENING = 32
_PARTING_SECONDS = 2.5
_STEADY_SECONDS = 2.0
_LONGEST_PAUSE = 2.0


class SupervisedChild:
    """`label` names it to the user. With `wait`, a missing device is waited for from the start.

    `receive` is called on the event loop, with `ready` messages too.
    """

    def __init__(
        self,
        module: str,
        settings: object,
        *,
        label: str,
        notify: Notify,
        receive: Callable[[Message], None],
        wait: bool = False,
        unavailable: type[SetupError] = SetupError,
    ) -> None:
        self.name: str | None = None
        """The name of the device while it works."""
        self.problem: str | None = "it is starting"
        """Why there is no `name`."""
        self.memory: dict[str, Any] = {}
        self._module, self._settings, self._label = module, settings, label
        self._notify, self._receive = notify, receive
        self._wait, self._unavailable = wait, unavailable
        self._process: Process | None = None
        self._task: asyncio.Task[None] | None = None
        self._opened = asyncio.Event()
        self._refusal: AntonError | None = None
        self._reported = False
        self._silent_ticks = 0
        self._closing = asyncio.Event()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    async def open(self) -> None:
        self._task = asyncio.create_task(self._supervise())
        try:
            await self._opened.wait()
            if self._refusal:
                raise self._refusal
        except BaseException:
            await self.close()
            raise

    def send(self, kind: str, value: object = None) -> None:
        """Never blocks. The message is dropped while there is no child."""
        if self._process:
            self._process.send(kind, value)

    async def close(self) -> None:
        if self._task is None:
            return
        self._closing.set()
        if self._process:
            self._process.dismiss()
        await asyncio.wait([self._task], timeout=_PARTING_SECONDS)
        if self._process:
            self._process.kill()
            await asyncio.wait([self._task], timeout=_PARTING_SECONDS)

    async def run_once_more(self) -> None:
        """After `close`, lets one more child open the device and tidy up."""
        self._task = asyncio.create_task(self._run_one())
        await asyncio.sleep(0)
        await self.close()

    async def _supervise(self) -> None:
        pause = 0.0
        while not self._closing.is_set():
            started = monotonic()
            await self._run_one()
            steady = monotonic() - started > _STEADY_SECONDS
            pause = 0.0 if steady else min(2 * pause + 0.05, _LONGEST_PAUSE)
            await _until(self._closing, pause)

    async def _run_one(self) -> None:
        loop, ended = asyncio.get_running_loop(), asyncio.Event()

        def forward(message: Message) -> None:
            with suppress(RuntimeError):  # The loop has closed.
                if message.kind == "alive":
                    self._silent_ticks = 0
                elif message.kind == "busy":
                    self._silent_ticks = -_TICKS_WHILE_OPENING
                elif message == ENDED:
                    loop.call_soon_threadsafe(ended.set)
                else:
                    loop.call_soon_threadsafe(self._handle, message)

        self._silent_ticks = 0
        try:
            self._process = Process(self._module, (self._settings, dict(self.memory)), forward)
        except (OSError, RuntimeError) as error:
            self._blame(f"its process cannot start: {error}")
            return
        try:
            while not await _until(ended, _TICK):
                self._silent_ticks += 1
                if self._silent_ticks > (_TICKS_WHILE_OPEN if self.name else _TICKS_WHILE_OPENING):
                    self._process.kill()
                    self._blame("its process does not answer")
            self._blame("its process ended")
        finally:
            self._process.dismiss()
            self._process = None

    def _handle(self, message: Message) -> None:
        if message.kind in ("missing", "failed"):
            self._lose(message.value)
        elif message.kind == "remember":
            self.memory.update(message.value)
        elif message.kind == "notice":
            self._notify(message.value)
        else:
            if message.kind == "ready":
                self._regain(message.value)
            self._receive(message)

    def _regain(self, name: str) -> None:
        self.name, self.problem, self._silent_ticks = name, None, 0
        if self._reported and not self._closing.is_set():
            self._notify(f"{self._label} is back: {name}")
        self._reported = False
        self._opened.set()

    def _blame(self, reason: str) -> None:
        if self._reported or self._refusal:
            return  # The child's own words say more.
        starting = not self._opened.is_set() and not self._wait
        self._lose(self._unavailable(f"the {self._label} failed: {reason}" if starting else reason))

    def _lose(self, error: AntonError) -> None:
        self.name, self.problem = None, str(error)
        if not self._opened.is_set() and (not self._wait or isinstance(error, InputError)):
            self._refusal = error
            self._closing.set()
        elif not self._reported and not self._closing.is_set():
            self._reported = True
            self._notify(f"waiting for the {self._label}: {error}")
        self._opened.set()


async def _until(event: asyncio.Event, seconds: float) -> bool:
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await event.wait()
    return event.is_set()
