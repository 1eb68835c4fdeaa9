"""What a JSON recording stores about its performance, and how that is played again."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.choices import Choices
from anton_live.commands.cues import Cue, parse_cue
from anton_live.commands.table import CommandTable
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError
from anton_live.live.cues import CueList, ListedCue
from anton_live.live.intent import COMPOSING_COMMANDS
from anton_live.version import __version__

VERSION = 1
_WAITING = ("play", "pause", "stop")
_position_text = values.matching(r"[0-9]{1,12}(/[1-9][0-9]{0,5})?", "a position such as 33/4")
_bar = values.integer(1, 10**9)


@dataclass(frozen=True)
class Replay:
    choices: Choices
    cue_list: CueList
    end: Fraction
    release: str
    cues: tuple[Cue, ...]


def cue_texts(cues: Iterable[Cue]) -> list[str]:
    return [f"{bar}:{command}" for bar, command in cues if command.name != "preset"]


def describe(choices: Choices, cues: Iterable[Cue]) -> dict[str, Any]:
    """The recording's `performance` field."""
    given = choices.given
    given["meter"] = choices.meter and str(choices.meter)
    given["rule_files"] = [{"name": Path(f.name).name, "text": f.text} for f in choices.rule_files]
    return {
        "version": VERSION,
        "release": __version__,
        "choices": {name: value for name, value in given.items() if value not in (None, (), [])},
        "cues": cue_texts(cues),
    }


def read_replay(path: Path, commands: CommandTable) -> Replay:
    from anton_live.formats.read import read

    score = read(path)
    stored = score.details.get("performance")
    if not isinstance(stored, dict):
        raise InputError(f"{path} is not a JSON recording made by `anton play --record`")
    if stored.get("version") != VERSION:
        raise InputError(f"{path} was recorded by a later release; upgrade anton-live")
    try:
        return _replay(stored, score.details.get("commands", []), score.length, commands)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (AttributeError, KeyError, TypeError) as error:
        raise InputError(f"{path}: the stored performance is damaged ({error!r})") from None


def _replay(stored: Any, log: Any, end: Fraction, commands: CommandTable) -> Replay:
    given = dict(stored["choices"])
    given["rule_files"] = [
        UserRules(values.text(file["name"]), values.text(file["text"]))
        for file in given.get("rule_files", ())
    ]
    cues = _cues(stored["cues"], commands)
    listed, timed = CueList().with_set_list(1, cues), []
    for entry in log:
        name, value, bar = entry["command"], entry.get("value"), _bar(entry["bar"])
        position = Fraction(_position_text(entry["position"]))
        if name == "end":
            end = position
        elif name == "cues":
            listed = listed.with_set_list(bar, _cues(value, commands))
        elif name in COMPOSING_COMMANDS:
            listed = listed.with_played(bar, [commands.parse(name, value)])
        elif name not in _WAITING and (name != "patch" or value in commands["patch"].choices):
            timed.append(ListedCue(bar, commands.parse(name, value), "replay", position))
    choices = Choices.parse(given, "performance.choices.")
    release = str(stored.get("release"))
    return Replay(choices, listed.plus(timed).never_waiting(), end, release, cues)


def _cues(texts: Any, commands: CommandTable) -> tuple[Cue, ...]:
    """A patch that only the recording machine had is left out: it changes no note."""
    known = commands["patch"].choices
    kept = [t for t in texts if ":patch " not in t or t.partition(" ")[2] in known]
    return tuple(parse_cue(text, commands) for text in kept)
