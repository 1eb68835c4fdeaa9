"""Reads single keys from the terminal, as long as this program is its foreground job."""

import asyncio
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

_LOOK_SECONDS = 0.25
_WINDOWS_POLL_SECONDS = 0.02
_WINDOWS_PREFIXES = ("\x00", "\xe0")
"""An arrow or function key is one of these and then a letter."""


def in_foreground() -> bool:
    """A background job that touched the terminal would be frozen."""
    try:
        if sys.platform == "win32":
            return sys.stdin.isatty()
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except AttributeError, OSError, ValueError:
        return False


@contextmanager
def terminal_modes_kept() -> Iterator[Callable[[], None]]:
    """Puts the terminal's modes back at the end, and gives a function that does so earlier."""
    if sys.platform == "win32" or not in_foreground():
        yield lambda: None
        return
    import termios

    def restore() -> None:
        with suppress(termios.error):
            if in_foreground():
                termios.tcsetattr(sys.stdin, termios.TCSANOW, before)

    before = termios.tcgetattr(sys.stdin)
    try:
        yield restore
    finally:
        restore()


@contextmanager
def reading_keys(press: Callable[[str], None]) -> Iterator[bool]:
    """Says whether keys are heard."""
    if not in_foreground():
        yield False
        return
    with terminal_modes_kept():
        read = _read_console if sys.platform == "win32" else _read_terminal
        task = asyncio.create_task(read(press))
        try:
            yield True
        finally:
            task.cancel()


async def _read_console(press: Callable[[str], None]) -> None:
    console = import_module("msvcrt")
    while True:
        while console.kbhit():
            if (key := console.getwch()) not in _WINDOWS_PREFIXES:
                press(key)
            elif console.kbhit() or key == "\x00":  # Alone, the other prefix is an à.
                console.getwch()
        await asyncio.sleep(_WINDOWS_POLL_SECONDS)


async def _read_terminal(press: Callable[[str], None]) -> None:
    import termios
    import tty

    descriptor, loop = sys.stdin.fileno(), asyncio.get_running_loop()

    def read() -> None:
        typed = ""
        with suppress(OSError):
            typed = os.read(descriptor, 256).decode("latin-1") if in_foreground() else ""
        if not typed:
            loop.remove_reader(descriptor)
        for key in typed.partition("\x1b")[0]:  # An arrow key ends in a letter that is no command.
            press(key)

    try:
        # After Ctrl-Z, `bg` or `fg`, the shell leaves the terminal waiting for whole lines.
        while True:
            with suppress(termios.error):
                if in_foreground():
                    if termios.tcgetattr(descriptor)[tty.LFLAG] & termios.ICANON:
                        tty.setcbreak(descriptor, termios.TCSANOW)
                    loop.add_reader(descriptor, read)
            await asyncio.sleep(_LOOK_SECONDS)
    finally:
        loop.remove_reader(descriptor)
