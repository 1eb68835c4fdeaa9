"""A supervised child that holds a port or device, and what the user is told about it.

Its module opens the device through `keeper.DeviceKeeper`. These kinds of message from it are
handled here, and any other goes to `receive`:

    ready       the device is open, or works again; the value is its name
    missing     the device cannot be used for now; the value is the error
    notice      a line for the user
"""

import asyncio
from collections.abc import Callable
from typing import Any

from anton_live.errors import AntonError, InputError, SetupError
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify, Receive, Supervisor, on_event_loop

_PARTING_SECONDS = 2.5


class DeviceProcess:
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
        receive: Receive,
        wait: bool = False,
        unavailable: type[SetupError] = SetupError,
    ) -> None:
        self.name: str | None = None
        """The name of the device while it works."""
        self.problem: str | None = "it is starting"
        """Why there is no `name`."""
        self.on_loss: Callable[[], None] = lambda: None
        """Is called on the event loop when a device that worked has gone."""
        self._label, self._notify, self._receive = label, notify, receive
        self._wait, self._unavailable = wait, unavailable
        self._forward: Receive = self._handle
        self._supervisor = Supervisor(module, settings, lambda message: self._forward(message))
        self._opened = asyncio.Event()
        self._refusal: AntonError | None = None
        self._reported = self._closing = False

    @property
    def pid(self) -> int | None:
        return self._supervisor.pid

    @property
    def memory(self) -> dict[str, Any]:
        return self._supervisor.memory

    async def open(self) -> None:
        self._forward = on_event_loop(self._handle)
        self._supervisor.keep_running()
        try:
            await self._opened.wait()
            if self._refusal:
                raise self._refusal
        except BaseException:
            await self.close()
            raise

    def send(self, kind: str, value: object = None) -> None:
        """Never blocks. The message is dropped while there is no child."""
        self._supervisor.send(kind, value)

    async def close(self) -> None:
        self._closing = True
        await self._supervisor.close(_PARTING_SECONDS)

    async def run_once_more(self) -> None:
        """After `close`, lets one more child open the device and tidy up."""
        self._supervisor.keep_running()
        await self.close()

    def _handle(self, message: Message) -> None:
        if self._closing and message.kind in ("ready", "missing", "failed", "lost"):
            return
        if message.kind in ("missing", "failed"):
            self._lose(message.value)
        elif message.kind == "lost":
            self._blame(message.value)
        elif message.kind == "notice":
            self._notify(message.value)
        elif message.kind != "started":
            if message.kind == "ready":
                self._regain(message.value)
            self._receive(message)

    def _regain(self, name: str) -> None:
        self.name, self.problem = name, None
        if self._reported:
            self._notify(f"{self._label} is back: {name}")
        self._reported = False
        self._opened.set()

    def _blame(self, reason: str) -> None:
        if self._reported:
            return  # The child's own words say more.
        starting = not self._opened.is_set() and not self._wait
        self._lose(self._unavailable(f"the {self._label} failed: {reason}" if starting else reason))

    def _lose(self, error: AntonError) -> None:
        if self.name is not None:
            self.on_loss()
        self.name, self.problem = None, str(error)
        if not self._opened.is_set() and (not self._wait or isinstance(error, InputError)):
            self._refusal, self._closing = error, True
        elif not self._reported:
            self._reported = True
            self._notify(f"waiting for the {self._label}: {error}")
        self._opened.set()
