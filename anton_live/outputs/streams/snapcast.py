"""PCM for a Snapcast server, by TCP or through its pipe."""

import asyncio
import os
import stat
import sys
from contextlib import suppress

from anton_live.errors import SetupError
from anton_live.outputs.streams.outlet import PATIENCE, Feeder, push
from anton_live.outputs.streams.settings import RATE

_BYTES_A_SECOND = 4 * RATE
_CUSHION = bytes(_BYTES_A_SECOND // 5)
"""Snapcast reads by its own clock, and starts afresh if it ever finds nothing."""
_BACKLOG = 2 * _BYTES_A_SECOND
_LOOK_SECONDS, _IDLE_LOOKS = 0.25, 6
_ATOMIC = 4096 if sys.platform == "linux" else 512
"""A pipe takes so much whole or not at all, so a full one never splits a sample."""


class SnapcastConnection(Feeder):
    takes_mp3 = False
    _transport: asyncio.WriteTransport | None = None

    def send(self, data: bytes) -> None:
        if self._transport:
            push(self._transport, data, _BACKLOG)

    async def feed(self) -> None:
        async with asyncio.timeout(PATIENCE):
            reader, writer = await asyncio.open_connection(self.target.host, self.target.port)
        writer.write(_CUSHION)
        self._transport = writer.transport
        self.connected()
        try:
            while await reader.read(_ATOMIC):
                pass
        finally:
            self._transport = None
            writer.transport.abort()


class SnapcastPipe(Feeder):
    takes_mp3 = False
    _pipe: int | None = None
    _written = 0

    def send(self, data: bytes) -> None:
        # When the pipe is full the rest is dropped: late sound is of no use to rooms in step.
        with suppress(BlockingIOError):
            for start in range(0, len(data), _ATOMIC):
                if self._pipe is not None:
                    self._written += os.write(self._pipe, data[start : start + _ATOMIC])

    async def feed(self) -> None:
        self._pipe = pipe = _open_pipe(self.target.path)
        self._written = taken = idle = 0
        try:
            self.send(_CUSHION)
            while idle < _IDLE_LOOKS:
                await asyncio.sleep(_LOOK_SECONDS)
                before, taken = taken, self._written - _unread(pipe)
                idle = 0 if taken > before else idle + 1
                if not idle:
                    self.connected()
            raise SetupError("nothing reads the pipe")
        finally:
            self._pipe = None
            os.close(pipe)


def _open_pipe(path: str) -> int:
    """The server makes it. An ordinary file would fill the disk, so that is left alone."""
    if sys.platform == "win32":
        raise SetupError("Windows has no such pipes; use tcp://")
    try:
        if not stat.S_ISFIFO(os.stat(path).st_mode):
            raise SetupError("this is not a pipe; remove it, and let the server make one")
    except FileNotFoundError:
        raise SetupError("there is no such pipe; the server makes it as it starts") from None
    # Opening it only to write needs a reader, but Snapcast's lets go while there is no writer.
    return os.open(path, os.O_RDWR | os.O_NONBLOCK)


def _unread(pipe: int) -> int:
    import fcntl
    import termios

    return int.from_bytes(fcntl.ioctl(pipe, termios.FIONREAD, bytes(4)), sys.byteorder)
