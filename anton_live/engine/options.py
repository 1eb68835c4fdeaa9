"""Options that belong to rulebooks. Each becomes a flag, a config key and a Python keyword."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.score import Score

Options = tuple[tuple[str, Any], ...]
"""Names and values, in the order of the names, so that equal options hash alike."""


class HasOptions(Protocol):
    @property
    def options(self) -> Options: ...


def options_of(given: Mapping[str, Any]) -> Options:
    return tuple(sorted((name, value) for name, value in given.items() if value not in (None, ())))


@dataclass(frozen=True)
class Option[Value]:
    name: str
    parse: Callable[[Any], Value]
    help: str
    metavar: str = ""
    """Empty for a switch."""
    aliases: tuple[str, ...] = ()
    command: str = ""
    """If it can be changed on stage, that command's summary."""
    choices: tuple[str, ...] = ()
    """What the command offers, unless it is a switch."""
    fit: Callable[[Value, int], Value] | None = None
    """Adapts the value when the number of voices changes on stage."""

    def of(self, holder: HasOptions) -> Value | None:
        found: Value | None = dict(holder.options).get(self.name)
        return found


def _taste(value: Any) -> str:
    from anton_live.taste.files import located  # Only a user's own taste is read this early.

    return located(str(value) if isinstance(value, Path) else values.text(value))


TASTE = Option("taste", _taste, "a shipped taste, or a file from `anton train`", "NAME|FILE")


class ScoreFile(str):
    """A file's full path, which carries the music that was read from it."""

    score: Score


def _score_file(value: Any) -> ScoreFile:
    """Only a layer that may read files can make one, as `choices` does."""
    if not isinstance(value, ScoreFile):
        raise InputError("the file has not been read")
    return value


TUNE = Option("tune", _score_file, "play this tune verse after verse", "FILE")
"""Its mode, key and metre hold, unless others are asked for."""
NOTES = Option(
    "notes", values.integer(1, 2_000), "notes in a piece, phrase or cantus firmus", "N", ("--time",)
)
"""Shared, because the jobs measure a given piece with it too."""
