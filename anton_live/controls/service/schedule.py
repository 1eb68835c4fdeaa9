"""The weekly schedule: reading it, and what it asks for at a given moment."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from anton_live import values
from anton_live.commands.table import CommandTable
from anton_live.errors import InputError

_DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_WEEK = frozenset(range(7))
_GROUPS = {"daily": "mon-sun", "weekdays": "mon-fri", "weekends": "sat-sun"}


@dataclass(frozen=True)
class ScheduleEntry:
    """Holds from its time until the next entry's."""

    at: time
    days: frozenset[int] = _WEEK
    """From 0 for Monday."""
    preset: str | None = None
    quiet: bool = False
    fade: float = 10


class Turn(NamedTuple):
    """An entry on one date."""

    start: datetime
    """In local time."""
    entry: ScheduleEntry


def latest_turn(entries: Iterable[ScheduleEntry], now: float) -> Turn | None:
    """Depends on nothing but the time, so it is right after any jump of the clock.

    A time that daylight saving skips has passed once the clock shows a later one. A time that
    it repeats has passed from its first occurrence on.
    """
    local = datetime.fromtimestamp(now)
    dates = [local.date() - timedelta(days) for days in range(len(_DAYS) + 1)]
    turns = (
        Turn(datetime.combine(date, entry.at), entry)
        for entry in entries
        for date in dates
        if date.weekday() in entry.days
    )
    passed = (t for t in turns if t.start <= local or (local.fold and t.start.timestamp() <= now))
    return max(passed, key=lambda turn: turn.start, default=None)


def parse_schedule(
    given: Any, prefix: str, _folder: Path, commands: CommandTable
) -> tuple[ScheduleEntry, ...]:
    where = prefix.rstrip(".")
    if not isinstance(given, list | tuple):
        raise InputError(f"{where}: must be a list of entries, each under [[schedule]]")
    parsers: dict[str, values.Parser] = {
        "at": _time,
        "days": _days,
        "preset": lambda value: _preset(value, commands),
        "quiet": values.switch,
        "fade": values.number(0, 600),
    }
    entries: list[ScheduleEntry] = []
    for number, table in enumerate(given, 1):
        parsed = values.parse_table(table, parsers, here := f"{where} entry {number}: ")
        if "at" not in parsed:
            raise InputError(f'{here}needs a time, such as at = "09:00"')
        if "preset" not in parsed and "quiet" not in parsed:
            raise InputError(f"{here}needs a preset, or quiet = true or false")
        entry = ScheduleEntry(**parsed)
        for earlier, other in enumerate(entries, 1):
            if other.at == entry.at and (shared := other.days & entry.days):
                day = _DAYS[min(shared)].capitalize()
                raise InputError(f"{here}entry {earlier} has the same time on {day}")
        entries.append(entry)
    return tuple(entries)


def _preset(value: Any, commands: CommandTable) -> str:
    by_lower_case = {name.lower(): name for name in commands["preset"].choices}
    return by_lower_case[values.one_of(by_lower_case)(value)]


def _time(value: Any) -> time:
    match = re.fullmatch(r"([01]?[0-9]|2[0-3]):([0-5][0-9])(?::([0-5][0-9]))?", str(value).strip())
    if not match:
        raise InputError(f"{values.shown(value)} is not a time from 00:00 to 23:59")
    hour, minute, second = map(int, match.groups("0"))
    return time(hour, minute, second)


def _days(value: Any) -> frozenset[int]:
    text = re.sub(r"\s*[-–]\s*", "-", " ".join(values.listed(values.text)(value)).lower())
    days: set[int] = set()
    for word in text.replace(",", " ").split() or [""]:
        first, dash, last = _GROUPS.get(word, word).partition("-")
        start, end = _day(first), _day(last if dash else first)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return frozenset(days)


def _day(word: str) -> int:
    for number, day in enumerate(_DAYS):
        if len(word) >= 3 and day.startswith(word):
            return number
    raise InputError(
        f"{values.shown(word)} is not a day; give mon to sun, a range such as mon-fri, "
        f"or one of {', '.join(_GROUPS)}"
    )
