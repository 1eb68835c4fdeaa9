"""What all ways out of the stream's process share."""

import asyncio
import os
import struct
import sys
from abc import ABC, abstractmethod
from contextlib import suppress
from socket import SO_LINGER, SOL_SOCKET
from typing import NamedTuple

from anton_live.errors import AntonError
from anton_live.outputs.events import Health
from anton_live.outputs.streams.settings import StreamSettings, Target

CONNECTING = "it is connecting"
PATIENCE = 10.0
"""Seconds for which a peer may be silent, or fall behind, before it is given up."""
_NO_LINGERING = struct.pack("HH" if sys.platform == "win32" else "ii", 1, 0)
_FIRST_PAUSE, _LONGEST_PAUSE, _PAUSE_WHEN_REFUSED = 0.25, 5.0, 30.0


class StreamStatus(NamedTuple):
    address: str
    listeners: int | None = None
    """None where they cannot be counted."""
    problem: str | None = CONNECTING

    @property
    def health(self) -> Health:
        if self.problem:
            return Health(False, problem=f"{self.address}: {self.problem}")
        return Health(True, self.address)


class LoginError(AntonError):
    """Trying again soon would only fill the server's log."""


class Outlet(ABC):
    takes_mp3 = True
    """If not, it takes PCM."""

    def __init__(self, target: Target, settings: StreamSettings, name: str) -> None:
        self.target, self.settings, self.name = target, settings, name
        self.title = name
        self.status = StreamStatus(target.address)

    @abstractmethod
    async def run(self) -> None:
        """Until it is cancelled."""

    @abstractmethod
    def send(self, data: bytes) -> None:
        """Never waits."""


class Feeder(Outlet):
    """Sends to a server, and connects again for ever."""

    @abstractmethod
    async def feed(self) -> None:
        """Calls `connected`, and returns or raises when the connection is over."""

    def connected(self) -> None:
        self.status = self.status._replace(problem=None)

    async def run(self) -> None:
        loop, pause = asyncio.get_running_loop(), 0.0
        while True:
            problem, longest, began = "the server has gone", _LONGEST_PAUSE, loop.time()
            try:
                await self.feed()
            except LoginError as error:
                problem, longest = str(error), _PAUSE_WHEN_REFUSED
            except (AntonError, OSError, EOFError, asyncio.LimitOverrunError) as error:
                problem = reason(error)
            steady = self.status.problem is None and loop.time() > began + 1
            pause = _FIRST_PAUSE if steady else min(max(2 * pause, _FIRST_PAUSE), longest)
            self.status = StreamStatus(self.status.address, None, problem)
            await asyncio.sleep(pause)


def reason(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "the server does not answer"
    if isinstance(error, EOFError | asyncio.LimitOverrunError):
        return "the server gives no proper answer"
    if isinstance(error, ConnectionError) and error.errno:
        return os.strerror(error.errno).lower()
    return getattr(error, "strerror", None) or str(error)


def push(transport: asyncio.WriteTransport, data: bytes, backlog: float) -> None:
    """Cuts off a peer that is more than so many bytes behind."""
    if transport.is_closing():
        return
    if transport.get_write_buffer_size() > backlog:
        with suppress(OSError):  # Otherwise the kernel goes on trying to deliver what it holds.
            transport.get_extra_info("socket").setsockopt(SOL_SOCKET, SO_LINGER, _NO_LINGERING)
        transport.abort()
    else:
        transport.write(data)


def one_line(text: str, most: int = 200) -> str:
    return "".join(filter(str.isprintable, text))[:most]
