"""One child process, as its supervisor sees it. Threads do the waiting, so it blocks nothing."""

import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from subprocess import Popen
from threading import Condition, Event, Thread
from typing import IO, cast

from anton_live.process import channel
from anton_live.process.channel import Message

SILENT = "its process does not answer"
"""The fault of a child that was alive, but silent for too long."""
_BACKLOG = 32
_TICK = 0.25
_STARTING_SECONDS = 20.0


class Child:
    """`receive` is called from another thread, last of all with an `ended` message."""

    def __init__(self, process: Popen[bytes], receive: Callable[[Child, Message], None]):
        self.pid = process.pid
        self.ended = Event()
        self.fault: str | None = "its process ended"
        """Why it ended, or None if it was told to."""
        self._process, self._receive = process, receive
        self._patience, self._silence = _STARTING_SECONDS, 0.0
        self._unsent: list[Message | None] = []
        self._changed = Condition()
        for work in (self._write, self._read):
            Thread(target=work, daemon=True).start()

    def send(self, kind: str, value: object = None) -> None:
        """If the child has fallen far behind, this replaces unsent messages of its kind."""
        with self._changed:
            if len(self._unsent) > _BACKLOG:
                self._unsent = [m for m in self._unsent if m is None or m.kind != kind]
            self._unsent.append(Message(kind, value))
            self._changed.notify()

    def watch(self, until: Event) -> None:
        """Blocks until the event is set, and kills the child if it is silent for too long."""
        self._silence = 0.0
        # Silence is counted in ticks, so that a stall of this process is not blamed on the child.
        while not until.wait(_TICK):
            self._silence += _TICK
            if self._silence > self._patience:
                self.kill(self.fault and SILENT)

    def dismiss(self) -> None:
        """Lets the child finish what it was sent, tidy up and exit."""
        self.fault = None
        self._hang_up()

    def kill(self, fault: str | None = None) -> None:
        self.fault = fault
        if self._process.returncode is None:
            with suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self.pid, signal.SIGKILL)  # Its forks go with it.

    def _hang_up(self) -> None:
        with self._changed:
            self._unsent.append(None)
            self._changed.notify()

    def _write(self) -> None:
        with suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while True:
                with self._changed:
                    self._changed.wait_for(lambda: self._unsent)
                    message = self._unsent.pop(0)
                if message is None:
                    return
                pipe.write(channel.pack(*message))
                pipe.flush()

    def _read(self) -> None:
        try:
            with cast(IO[bytes], self._process.stdout) as pipe:
                while message := channel.read(pipe):
                    if message.kind == "alive":
                        self._patience, self._silence = message.value, 0.0
                    else:
                        self._receive(self, message)
        finally:
            self.kill(self.fault)
            self._process.wait()
            self._hang_up()
            self._receive(self, Message("ended", self.fault))
            self.ended.set()
