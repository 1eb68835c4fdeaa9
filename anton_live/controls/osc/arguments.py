"""Makes a command of an OSC message's arguments, in the forms that TouchOSC, Max and Pd send."""

from collections.abc import Sequence
from typing import Any

from anton_live.commands.table import Command, CommandSpec
from anton_live.errors import InputError


def command_of(spec: CommandSpec, arguments: Sequence[Any]) -> Command | None:
    """Returns the command, or None where a button has only been let go.

    The first argument is the value, and any others are spare, such as a widget's touch state.
    """
    # Pd and TouchOSC send every number as a float.
    words = [int(a) if isinstance(a, float) and a.is_integer() else a for a in arguments]
    value = words[0] if words else None
    if spec.kind == "button":
        # A button on a touch screen sends 1 as it is pressed, and 0 as it is let go.
        return None if value == 0 else spec.parse()
    if spec.kind == "text" and len(words) > 1:
        return spec.parse(_joined(words))
    if spec.kind == "choice":
        return _choice(spec, words)
    return spec.parse(value)


def _joined(words: Sequence[Any]) -> str:
    """Max and Pd send each word of a text as an argument of its own."""
    return " ".join(map(str, words))


def _choice(spec: CommandSpec, words: Sequence[Any]) -> Command:
    """Takes a choice by its name, or else by its place in the list, from 0."""
    value = words[0] if words else None
    for name in sorted(spec.all_choices, key=len, reverse=True):
        if f"{_joined(words)} ".lower().startswith(f"{name} ".lower()):
            return spec.parse(name)
    if isinstance(value, bool) or not isinstance(value, int | float) or not spec.choices:
        return spec.parse(value)
    if value not in range(len(spec.choices)):
        raise InputError(
            f"{spec.name}: {value:g} is not allowed; choose from {spec.allowed}, "
            f"by name or by a whole number from 0 to {len(spec.choices) - 1}"
        )
    return spec.parse(spec.choices[int(value)])
