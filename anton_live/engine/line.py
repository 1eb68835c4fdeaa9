"""The line to one solver process. Threads do the waiting, so a frozen one blocks nothing."""

import asyncio
import os
import pickle
import signal
from contextlib import suppress
from queue import SimpleQueue
from subprocess import Popen
from threading import Thread
from typing import Any

from anton_live.engine import wire


class Line:
    def __init__(self, process: "Popen[bytes]") -> None:
        self._process, self._loop = process, asyncio.get_running_loop()
        self._outgoing: SimpleQueue[bytes | None] = SimpleQueue()
        self._incoming: asyncio.Queue[tuple[str, Any] | None] = asyncio.Queue()
        for work in (self._write, self._read):
            Thread(target=work, daemon=True).start()

    def send(self, message: object) -> None:
        self._outgoing.put(wire.pack(message))

    async def receive(self, seconds: int) -> tuple[str, Any]:
        """Raises EOFError if the process has gone, or says nothing for so long."""
        # Several short waits, so that a stall of this process is not blamed on the other.
        for _ in range(seconds):
            with suppress(TimeoutError):
                async with asyncio.timeout(1):
                    if message := await self._incoming.get():
                        return message
                break
        raise EOFError

    async def close(self) -> None:
        self._outgoing.put(None)
        with suppress(ProcessLookupError, PermissionError):
            if hasattr(os, "killpg"):
                os.killpg(self._process.pid, signal.SIGKILL)  # Its fork goes with it.
            else:
                self._process.kill()
        while self._process.poll() is None:
            await asyncio.sleep(0.005)

    def _write(self) -> None:
        assert self._process.stdin
        with suppress(OSError), self._process.stdin as pipe:
            while data := self._outgoing.get():
                pipe.write(data)
                pipe.flush()

    def _read(self) -> None:
        assert self._process.stdout
        deliver = self._incoming.put_nowait
        with suppress(RuntimeError), self._process.stdout as pipe:  # The loop may have closed.
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                while True:
                    self._loop.call_soon_threadsafe(deliver, wire.receive(pipe))
            self._loop.call_soon_threadsafe(deliver, None)
