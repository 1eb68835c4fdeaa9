"""Ctrl-Z: the music pauses before the program stops, and goes on from there when it continues."""

import asyncio
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from anton_live.controls.interface import Controllable
from anton_live.controls.keyboard import in_foreground, terminal_modes_kept

_DELIVERY_SECONDS = 0.15
"""For the pause to reach the outputs, which run on while this process stands still."""
_ERASE_DOWN_AND_SHOW_CURSOR = "\r\x1b[J\x1b[?25h"


class _Suspension:
    def __init__(self, performance: Controllable, restore_terminal: Callable[[], None]) -> None:
        self._performance, self._restore_terminal = performance, restore_terminal
        self._loop = asyncio.get_running_loop()
        self._timer: asyncio.TimerHandle | None = None
        self._on_return: list[str] = []

    def listen(self) -> None:
        self._loop.add_signal_handler(signal.SIGTSTP, self._begin)
        self._loop.add_signal_handler(signal.SIGCONT, self._end)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        for number in (signal.SIGTSTP, signal.SIGCONT):
            self._loop.remove_signal_handler(number)

    def _begin(self) -> None:
        if self._timer:
            return
        state = self._performance.state
        if state["status"] in ("starting", "playing") and not self._performance.offline:
            self._on_return = ["play", "stop"] if "stop" in state["pending"] else ["play"]
            self._performance.send("pause")
        delay = self._performance.playback.lead + _DELIVERY_SECONDS
        self._timer = self._loop.call_later(delay, self._stand_still)

    def _stand_still(self) -> None:
        self._restore_terminal()
        with suppress(OSError):
            if in_foreground() and sys.stderr.isatty():
                print(_ERASE_DOWN_AND_SHOW_CURSOR, end="", file=sys.stderr, flush=True)
        signal.signal(signal.SIGTSTP, signal.SIG_DFL)
        signal.raise_signal(signal.SIGTSTP)
        self.listen()
        self._end()

    def _end(self) -> None:
        """It may also come before the program has stopped."""
        if self._timer:
            self._timer.cancel()
        self._timer = None
        while self._on_return:
            self._performance.send(self._on_return.pop(0))


@contextmanager
def pausing_when_suspended(performance: Controllable) -> Iterator[None]:
    if not hasattr(signal, "SIGTSTP"):
        yield
        return
    with terminal_modes_kept() as restore_terminal:
        suspension = _Suspension(performance, restore_terminal)
        suspension.listen()
        try:
            yield
        finally:
            suspension.close()
