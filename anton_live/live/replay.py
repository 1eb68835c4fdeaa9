"""What a JSON recording stores about its performance, and how that is read back."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from anton_live import values
from anton_live.choices import Choices
from anton_live.commands.cues import Cue, parse_cue
from anton_live.commands.table import Command, CommandTable
from anton_live.engine.requests import UserRules
from anton_live.errors import InputError
from anton_live.live.cues import CueList, ListedCue, Origin
from anton_live.live.intent import COMPOSING_COMMANDS
from anton_live.music.score import PhraseHead, Score
from anton_live.version import __version__

VERSION = 1
_WAITING = ("play", "pause")
_position_text = values.matching(r"[0-9]{1,12}(/[1-9][0-9]{0,5})?", "a position such as 33/4")
_bar = values.integer(1, 10**9)


class StoredPhrase(NamedTuple):
    head: PhraseHead
    bar: int
    bars: int
    ends_piece: bool


@dataclass(frozen=True)
class Replay:
    score: Score
    phrases: tuple[StoredPhrase, ...]
    """End to end, from bar 1."""
    choices: Choices
    cues: tuple[Cue, ...]
    """The set list that it began with."""
    cue_list: CueList
    end: Fraction
    left_out: tuple[str, ...]
    """The stored settings and commands that mean nothing here. None of them changes a note."""
    composing_seed: int | None = None
    """For what is composed once a command has left the recording. None takes the stored seed."""
    unused_flags: tuple[str, ...] = ()
    """The flags that were given and have no effect on a replay."""


def cue_texts(cues: Iterable[Cue]) -> list[str]:
    return [f"{bar}:{command}" for bar, command in cues if command.name != "preset"]


def describe(choices: Choices, cues: Iterable[Cue]) -> dict[str, Any]:
    """The fields that a recording has beyond those of a score."""
    given = choices.given
    given["meter"] = choices.meter and str(choices.meter)
    given["rule_files"] = [{"name": Path(f.name).name, "text": f.text} for f in choices.rule_files]
    performance = {
        "version": VERSION,
        "release": __version__,
        "choices": {name: value for name, value in given.items() if value not in (None, (), [])},
        "cues": cue_texts(cues),
    }
    return {"performance": performance} | ({"allow": list(choices.allow)} if choices.allow else {})


def read_replay(path: Path, commands: CommandTable) -> Replay:
    from anton_live.formats.read import read

    score = read(path)
    stored = score.details.get("performance")
    if not isinstance(stored, dict):
        raise InputError(f"{path} is not a JSON recording made by `anton play --record`")
    if str(stored.get("version")) != str(VERSION):
        raise InputError(f"{path} was recorded by a later release; upgrade anton-live")
    try:
        return _replay(score, stored, commands)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{path}: the stored performance is damaged ({error!r})") from None


def _replay(score: Score, stored: Any, commands: CommandTable) -> Replay:
    left_out: list[str] = []

    def understood[Item](label: str, parse: Callable[..., Item], *given: Any) -> list[Item]:
        """Such as a patch that only the recording machine had, or another version's option."""
        try:
            return [parse(*given)]
        except InputError:
            left_out.append(values.shown(label))
            return []

    def set_list(texts: Any) -> tuple[Cue, ...]:
        return tuple(cue for text in texts for cue in understood(text, parse_cue, text, commands))

    given = dict(stored["choices"])
    given["rule_files"] = [
        UserRules(values.text(file["name"]), values.text(file["text"]))
        for file in given.get("rule_files", ())
    ]
    choices = Choices()
    for name, value in given.items():
        for choice in understood(f"{name} {value}", Choices.parse, {name: value}):
            choices = choice.over(choices)

    cues, end = set_list(stored["cues"]), score.length
    listed, timed = CueList().with_set_list(1, cues), []
    for entry in score.details.get("commands", []):
        name, value, bar = entry["command"], entry.get("value"), _bar(entry["bar"])
        position = Fraction(_position_text(entry["position"]))
        if name == "end":
            end = position
        elif name == "cues":
            listed = listed.with_set_list(bar, set_list(value))
        elif name not in _WAITING:
            for command in understood(str(Command(name, value)), commands.parse, name, value):
                if name in COMPOSING_COMMANDS:
                    listed = listed.with_played(bar, [command])
                else:
                    timed.append(ListedCue(bar, command, "replay", position))
    phrases = _phrases(score, end)
    listed = _with_stored_tempi(listed.plus(timed), score, phrases).never_waiting()
    return Replay(score, phrases, choices, cues, listed, end, tuple(dict.fromkeys(left_out)))


def _phrases(score: Score, end: Fraction) -> tuple[StoredPhrase, ...]:
    heads = {Fraction(0): PhraseHead(Fraction(0), score.mode, score.final)}
    heads |= {head.start: head for head in score.phrases if head.start < end}
    # Notes and marks that had begun at the end have kept their length.
    last_end = max(end, score.length, *(mark.start + mark.length for mark in score.marks))
    phrases, bar = [], 1
    for head, following in pairwise([*heads.values(), None]):
        assert head
        until = following.start if following else last_end
        bars = (until - head.start) / (head.meter or score.meter).bar
        if following and bars.denominator != 1:
            raise InputError(f"the phrase at {until} does not start on a bar line")
        ends_piece = not head.cut and not (following and following.joined)
        phrases.append(StoredPhrase(head, bar, max(1, ceil(bars)), ends_piece))
        bar += phrases[-1].bars
    return tuple(phrases)


def _with_stored_tempi(cues: CueList, score: Score, phrases: Sequence[StoredPhrase]) -> CueList:
    """The score has each tempo where it began, also one that a rulebook brought with it."""
    earlier = [cue for cue in cues.cues if cue.command.name == "tempo"]
    commanded = {cue.position for cue in earlier}
    tempi = []
    for start, tempo in score.tempo_changes:
        head, bar, *_ = phrases[bisect_right(phrases, start, key=lambda p: p.head.start) - 1]
        bar += (start - head.start) // (head.meter or score.meter).bar
        origin: Origin = "replay" if start in commanded else "set list"
        tempi.append(ListedCue(bar, Command("tempo", tempo), origin, start))
    return cues.carried_out(earlier).plus(tempi)
