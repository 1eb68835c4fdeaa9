"""What each key does in the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from anton_live.controls.interface import Controllable
from anton_live.controls.keyboard import reading_keys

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
    "accompany": "cC",
}
"""For a number or a choice, the key that steps up and the key that steps down."""
LEGEND = (("space", "play/pause"), *((" ".join(keys), name) for name, keys in KEYS.items()))


def press(performance: Controllable, key: str) -> None:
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


@contextmanager
def listening(performance: Controllable) -> Iterator[bool]:
    """Says whether keys are heard."""
    with reading_keys(partial(press, performance)) as heard:
        if heard:
            performance.expect_regeneration()
        yield heard
