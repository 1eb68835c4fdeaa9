"""Single keys in the terminal."""

import asyncio
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from anton_live.performance import Performance

KEYS = {
    "regenerate": "r",
    "now": "n",
    "hold": "h",
    "stop": "s",
    "panic": "!",
    "mute": "x",
    "tempo": "+-",
    "volume": "][",
    "density": "dD",
    "key": "kK",
    "mode": "mM",
    "style": "vV",
    "rules": "bB",
    "texture": "tT",
    "patch": "iI",
    "preset": "pP",
}
"""For a number or a choice, the key that steps up and the key that steps down."""
LEGEND = (("space", "play/pause"), *((" ".join(keys), name) for name, keys in KEYS.items()))


def press(performance: Performance, key: str) -> None:
    if key == "q":
        performance.end()
    elif key == " ":
        state = performance.state
        performance.send("pause" if state["playing"] else "play")
    for name, keys in KEYS.items():
        if key.replace("=", "+") in keys:
            steps = -1 if key == keys[1:] else 1
            spec = performance.config.commands[name]
            performance.send(*spec.stepped(performance.wanted(name), steps))


def _in_foreground() -> bool:
    try:
        return os.tcgetpgrp(sys.stdin.fileno()) == os.getpgrp()
    except (AttributeError, OSError, ValueError):
        return False


@contextmanager
def listening(performance: Performance) -> Iterator[bool]:
    """Says whether keys are heard. A background job that touched the terminal would be frozen."""
    if not _in_foreground():
        yield False
        return
    import termios
    import tty

    descriptor, loop = sys.stdin.fileno(), asyncio.get_running_loop()

    def read() -> None:
        typed = ""
        with suppress(OSError):
            typed = os.read(descriptor, 256).decode("latin-1")
        if not typed:
            loop.remove_reader(descriptor)
        for key in typed.partition("\x1b")[0]:  # An arrow key ends in a letter that is no command.
            press(performance, key)

    before = termios.tcgetattr(descriptor)
    tty.setcbreak(descriptor)
    loop.add_reader(descriptor, read)
    performance.expect_regeneration()
    try:
        yield True
    finally:
        loop.remove_reader(descriptor)
        with suppress(termios.error):
            termios.tcsetattr(descriptor, termios.TCSANOW, before)
