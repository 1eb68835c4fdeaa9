"""Keeps the user informed during long work, and keeps Ctrl-C working inside the solver."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Self

_QUIET_SECONDS = 2
_SECONDS_BETWEEN_LINES = 5
_SECONDS_TO_UNWIND = 1.0
_CLEAR_LINE = "\r\x1b[K"
_INTERRUPTED = 130


def printable(text: str) -> str:
    """A file's name or contents must not steer the terminal."""
    return "".join(sign if sign.isprintable() or sign == "\n" else "?" for sign in text)


def tell(sentence: str) -> None:
    start = _CLEAR_LINE if sys.stderr.isatty() else ""
    print(f"{start}anton: {printable(sentence)}", file=sys.stderr)


class Progress:
    """Counts `done` things on standard error, once the work has taken a few seconds."""

    def __init__(self, things: str, total: int | None = None) -> None:
        self.done = 0
        self.on_abort: Callable[[], None] = lambda: None
        self._things, self._total = things, total
        self._began = monotonic()
        self._over = threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)
        self._shown = False

    def __enter__(self) -> Self:
        self._signals, self._waker = socket.socketpair()
        self._waker.setblocking(False)
        self._signals.settimeout(1)
        self._former: int | None = None
        with suppress(ValueError):  # Only the main thread has signals.
            self._former = signal.set_wakeup_fd(self._waker.fileno())
        self._thread.start()
        return self

    def __exit__(self, *_failure: object) -> None:
        self._over.set()
        if self._former is not None:
            signal.set_wakeup_fd(self._former)
        self._waker.close()
        self._thread.join()
        self._signals.close()
        self.clear()

    def clear(self) -> None:
        """Makes room for results on a terminal."""
        if self._shown:
            self._shown = False
            print(_CLEAR_LINE, end="", file=sys.stderr, flush=True)

    def _watch(self) -> None:
        due = _QUIET_SECONDS
        while not self._over.is_set():
            with suppress(TimeoutError):
                if signal.SIGINT in self._signals.recv(16):
                    self._abort_if_stuck()
            if (seconds := int(monotonic() - self._began)) >= due and not self._over.is_set():
                due = seconds + (1 if sys.stderr.isatty() else _SECONDS_BETWEEN_LINES)
                with suppress(OSError):
                    self._show(seconds)

    def _abort_if_stuck(self) -> None:
        """Python sees a signal only when clingo returns, which may be minutes away."""
        if not self._over.wait(_SECONDS_TO_UNWIND):
            with suppress(OSError):
                self.on_abort()
            self.clear()
            os._exit(_INTERRUPTED)

    def _show(self, seconds: int) -> None:
        count = f"{self.done:,}" + (f" of {self._total:,}" if self._total else "")
        line = "still working" if self._total == 1 else f"{count} {self._things}"
        if sys.stderr.isatty():
            self._shown = True
            print(f"{_CLEAR_LINE}anton: {line}, {seconds} s", end="", file=sys.stderr, flush=True)
        else:
            tell(f"{line}, {seconds} s")
