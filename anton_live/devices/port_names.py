"""Finds a port or device by a pattern, since names and numbers change from day to day."""

import re
from collections.abc import Callable, Iterable
from fnmatch import fnmatchcase

CLIENT = "anton-live"
"""Our own ports have this in their names."""
VIRTUAL = "virtual"
MIDI_BACKENDS = ("alsa", "jack", "coremidi", "winmm")


def match_port(pattern: str, names: Iterable[str]) -> str | None:
    """The best match: the whole name, else a part of it, a glob, or a regular expression.

    Case matters only between two whole names.
    """
    candidates, folded = list(names), pattern.casefold()
    tests: tuple[Callable[[str], bool], ...] = (
        lambda name: name == pattern,
        lambda name: name.casefold() == folded,
        lambda name: folded in name.casefold(),
        lambda name: fnmatchcase(name.casefold(), f"*{folded}*") and "[" not in pattern,
        lambda name: fnmatchcase(name.casefold(), folded),
        lambda name: _matches_expression(pattern, name),
    )
    return next((name for test in tests for name in candidates if test(name)), None)


def _matches_expression(pattern: str, name: str) -> bool:
    try:
        found = re.search(pattern, name, re.IGNORECASE)
    except re.error:
        return False
    return bool(found and found[0])


def no_match(what: str, pattern: str, names: Iterable[str]) -> str:
    listed = ", ".join(map(repr, names))
    return f"no {what} matches {pattern!r}; " + (
        f"there are: {listed}" if listed else "there are none"
    )
