"""A child process's side of the bargain: it keeps in touch, and leaves when its parent does."""

import ctypes
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from time import monotonic
from typing import Any, NoReturn

from anton_live.errors import AntonError, SetupError
from anton_live.outputs.process import ENDED, Message

HEARTBEAT = 0.25
_WEDGED_SECONDS = 20
_PARTING_SECONDS = 3
_PR_SET_PDEATHSIG = 1


class DismissedError(Exception):
    """The parent has gone or said goodbye, or this process was told to end."""


class Parent:
    def __init__(self) -> None:
        self._pid = os.getppid()
        # Libraries and patches may print or read, so the standard streams cannot stay the link.
        self._incoming, self._outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        self._sending = Lock()
        self._next_beat = 0.0
        self.greeting: Any = pickle.load(self._incoming).value
        for ending in (signal.SIGTERM, signal.SIGINT):
            signal.signal(ending, lambda *_: self._inbox.put(ENDED))
        Thread(target=self._listen, daemon=True).start()

    def send(self, kind: str, value: object = None) -> None:
        """Any thread may call this."""
        with self._sending, suppress(OSError):
            self._outgoing.write(pickle.dumps(Message(kind, value)))
            self._outgoing.flush()

    def receive(self, timeout: float = HEARTBEAT) -> Message | None:
        """Waits at most one heartbeat. A child that stops calling this is taken for frozen."""
        self.beat()
        try:
            message = self._inbox.get(timeout=min(max(timeout, 0.0), HEARTBEAT))
        except Empty:
            return None
        if message == ENDED:
            _die_in(_PARTING_SECONDS)
            self.send("busy")
            raise DismissedError
        return message

    def beat(self) -> None:
        if monotonic() >= self._next_beat:
            self._next_beat = monotonic() + 0.8 * HEARTBEAT
            _die_in(_WEDGED_SECONDS)
            self.send("alive")
            if os.getppid() != self._pid:
                self._inbox.put(ENDED)

    def _listen(self) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self._inbox.put(pickle.load(self._incoming))
        self._inbox.put(ENDED)


def serve(work: Callable[[Parent], None]) -> NoReturn:
    """Runs a child's work. Whatever it raises reaches the parent as a `failed` message."""
    _die_in(_WEDGED_SECONDS)
    if sys.platform == "linux":
        # A stopped child must wake when its parent dies, to release its notes.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGCONT))
    parent = Parent()
    try:
        work(parent)
    except DismissedError:
        pass
    except AntonError as error:
        parent.send("failed", error)
    except Exception as error:
        traceback.print_exc()
        parent.send("failed", SetupError(f"{type(error).__name__}: {error}"))
    # Destructors in the native libraries hang or crash once their server has gone.
    os._exit(0)


def _die_in(seconds: int) -> None:
    """The kernel ends a child that is stuck in native code, even with no parent to do it."""
    if sys.platform != "win32":
        signal.alarm(seconds)
