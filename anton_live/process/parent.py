"""The parent, as a child process sees it. The child keeps in touch, and leaves when it does."""

import ctypes
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from math import ceil
from queue import Empty, SimpleQueue
from threading import Event, Lock, Thread
from time import sleep
from typing import Any, NoReturn

from anton_live.errors import AntonError, SetupError
from anton_live.process import channel
from anton_live.process.channel import Message
from anton_live.process.clock import now

HEARTBEAT = 0.25
SLOW_SECONDS = 8.0
"""The patience for opening a device or loading a file."""
_WEDGED_SECONDS = 20
_PARTING_SECONDS = 3
_PR_SET_PDEATHSIG = 1
# On Windows a timed wait for a lock ends on a tick of 15.6 ms, while `sleep` is exact.
_LOCK_TICK = 0.017 if sys.platform == "win32" else 0.0
_POLL_SECONDS = 0.001


class DismissedError(Exception):
    """The parent has gone or said goodbye, or this process was told to end."""


class Parent:
    """A child either loops over `receive`, or answers `requests`."""

    def __init__(self) -> None:
        self.settings: Any = None
        self.memory: dict[str, Any] = {}
        """What this child and those before it have passed to `remember`."""
        self.patience = SLOW_SECONDS
        """The seconds of silence after which this child is to be taken for frozen."""
        self._pid = os.getppid()
        # Libraries and patches may print or read, so the standard streams cannot stay the channel.
        # A buffer on the way in would hide messages from `select`.
        self._incoming = os.fdopen(os.dup(0), "rb", buffering=0)
        self._outgoing = os.fdopen(os.dup(1), "wb")
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        self._inbox: SimpleQueue[Message | None] = SimpleQueue()
        self._listening = self._gone = False
        self._sending = Lock()
        self._next_beat = 0.0
        for ending in (signal.SIGTERM, signal.SIGINT):
            signal.signal(ending, lambda *_: self._inbox.put(None))

    def await_greeting(self) -> None:
        self.settings, self.memory = self._read().value
        self.beat()

    def send(self, kind: str, value: object = None) -> None:
        """Any thread may call this."""
        self.send_packed(channel.pack(kind, value))

    def send_packed(self, data: bytes) -> None:
        try:
            with self._sending:
                self._outgoing.write(data)
                self._outgoing.flush()
        except OSError:
            self._gone = True

    def remember(self, **values: object) -> None:
        if any(self.memory.get(key) != value for key, value in values.items()):
            self.memory.update(values)
            self.send("remember", values)

    def receive(self, timeout: float = HEARTBEAT) -> Message | None:
        """Waits at most one heartbeat. A child that stops calling this is taken for frozen."""
        if not self._listening:
            self._listening = True
            Thread(target=self._listen, daemon=True).start()
        try:
            self.beat()
            if message := take(self._inbox, min(max(timeout, 0.0), HEARTBEAT)):
                return message
        except Empty:
            return None
        except DismissedError:
            pass
        self.send("alive", SLOW_SECONDS)
        _die_in(_PARTING_SECONDS)
        raise DismissedError

    def requests(self) -> Iterator[Any]:
        """Each needs an `answer` or a `refused`. No thread runs meanwhile, so a fork is safe."""
        while True:
            message = self._read()
            if message.kind == "request":  # A `give up` can cross with its answer.
                self.beat()
                yield message.value

    def fileno(self) -> int:
        """For `select`. While a request is open, it can be read only if the parent gives up."""
        return self._incoming.fileno()

    def beat(self) -> None:
        """Shows a sign of life if one is due. Raises DismissedError if the parent has gone."""
        if now() >= self._next_beat:
            self._next_beat = now() + 0.8 * HEARTBEAT
            self.expect_silence(self.patience)
            if self._gone or os.getppid() != self._pid:
                raise DismissedError

    def expect_silence(self, seconds: float) -> None:
        """Holds until the next `beat`."""
        _die_in(ceil(seconds) + _WEDGED_SECONDS)
        self.send("alive", seconds)

    @contextmanager
    def beating(self) -> Iterator[None]:
        """Shows signs of life during a long call, and exits in the middle if the parent goes."""
        done = Event()

        def beat() -> None:
            try:
                while not done.wait(HEARTBEAT):
                    self.beat()
            except DismissedError:
                os._exit(0)

        thread = Thread(target=beat, daemon=True)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def detach(self) -> None:
        """For a fork, which would otherwise hide the death of this process from the parent."""
        os.close(self._outgoing.fileno())

    def _read(self) -> Message:
        _die_in(0)  # Waiting for the parent may take any time.
        self._next_beat = 0.0
        if message := channel.read(self._incoming):
            return message
        raise DismissedError

    def _listen(self) -> None:
        try:
            while message := channel.read(self._incoming):
                self._inbox.put(message)
        finally:
            self._inbox.put(None)


def take(inbox: SimpleQueue[Message | None], seconds: float) -> Message | None:
    """Raises Empty on time, however coarse the system's locks are."""
    deadline = now() + seconds
    with suppress(Empty):
        return inbox.get(timeout=max(seconds - _LOCK_TICK, 0.0))
    while inbox.empty() and (left := deadline - now()) > 0:
        sleep(min(left, _POLL_SECONDS))
    return inbox.get_nowait()


def reportable(error: Exception) -> AntonError:
    """What the parent can raise in its place."""
    if isinstance(error, AntonError):
        return error
    sys.excepthook(type(error), error, error.__traceback__)  # Seen only under ANTON_DEBUG.
    return SetupError(f"{type(error).__name__}: {error}")


def serve(module: str) -> NoReturn:
    """Runs the module's `work(parent)`. Whatever it raises reaches the parent as `failed`."""
    _die_in(3 * _WEDGED_SECONDS)
    if sys.platform == "linux":
        # A stopped child must wake when its parent dies, to release its notes.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGCONT))
    parent = Parent()
    try:
        work = import_module(module).work
        parent.await_greeting()
        work(parent)
    except DismissedError:
        pass
    except Exception as error:
        parent.send("failed", reportable(error))
    # Destructors in the native libraries are slow, and hang or crash once their server has gone.
    os._exit(0)


def _die_in(seconds: int) -> None:
    """The kernel ends a child that is stuck in native code, even with no parent to do it."""
    if sys.platform != "win32":
        signal.alarm(seconds)
