"""PCM for a Snapcast server, by TCP or through its pipe."""

import asyncio
import errno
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
_UNREAD_SECONDS = 2.0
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

    def send(self, data: bytes) -> None:
        if self._pipe is None:
            return
        try:
            for start in range(0, len(data), _ATOMIC):
                os.write(self._pipe, data[start : start + _ATOMIC])
                self._taken = True
        except BlockingIOError:
            pass  # Sound that is late is of no use to rooms in step.
        except OSError:
            self._broken.set()

    async def feed(self) -> None:
        self._broken, self._taken = asyncio.Event(), False
        self._pipe = pipe = _open_pipe(self.target.path)
        try:
            self.send(_CUSHION)
            while self._taken and not self._broken.is_set():
                self.connected()
                self._taken = False
                with suppress(TimeoutError):
                    await asyncio.wait_for(self._broken.wait(), _UNREAD_SECONDS)
            if not self._broken.is_set():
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
        return os.open(path, os.O_WRONLY | os.O_NONBLOCK)
    except FileNotFoundError:
        raise SetupError("there is no such pipe; the server makes it as it starts") from None
    except OSError as error:
        if error.errno == errno.ENXIO:
            raise SetupError("nothing reads the pipe") from None
        raise
