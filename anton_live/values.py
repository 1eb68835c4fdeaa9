"""Parsers for single values, given as text or as Python values. Errors say what is allowed."""

import re
from collections.abc import Callable, Collection, Mapping
from difflib import get_close_matches
from typing import Any

from anton_live.errors import InputError

Parser = Callable[[Any], Any]
_SWITCH_WORDS = {
    **dict.fromkeys(("on", "true", "yes", "1", "1.0"), True),
    **dict.fromkeys(("off", "false", "no", "0", "0.0"), False),
}


def shown(value: Any) -> str:
    """A user's value as an error may quote it: short, and with no control characters."""
    quoted = repr(value)
    return quoted if len(quoted) <= 60 else f"{quoted[:57]}..."


def text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} is not text")
    return value.strip()


def switch(value: Any) -> bool:
    word = str(value).strip().lower()
    if word not in _SWITCH_WORDS:
        raise InputError(f"{shown(value)} is neither on nor off")
    return _SWITCH_WORDS[word]


def one_of(allowed: Collection[str]) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        word = str(value).strip().lower()
        if word not in allowed:
            raise InputError(f"{shown(value)} is not allowed; choose from {', '.join(allowed)}")
        return word

    return parse


def number(lowest: float, highest: float) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        try:
            if not isinstance(value, bool) and lowest <= (parsed := float(value)) <= highest:
                return int(parsed) if parsed.is_integer() else parsed
        except TypeError, ValueError, OverflowError:
            pass
        raise InputError(f"{shown(value)} is not a number from {lowest:g} to {highest:g}")

    return parse


def integer(lowest: int, highest: int) -> Callable[[Any], int]:
    def parse(value: Any) -> int:
        try:
            if type(value) in (int, str) and lowest <= (parsed := int(value)) <= highest:
                return parsed
        except ValueError:
            pass
        raise InputError(f"{shown(value)} is not a whole number from {lowest} to {highest}")

    return parse


def parse_table(given: Any, parsers: Mapping[str, Parser], prefix: str = "") -> dict[str, Any]:
    """Parses each value that is not None. An error starts with the prefix and the key."""
    if not isinstance(given, Mapping):
        raise InputError(f"{prefix.rstrip('.: ')}: {shown(given)} is not a table")
    parsed = {}
    for key, value in given.items():
        if key not in parsers:
            close = get_close_matches(str(key), parsers, 1)
            hint = f"did you mean {close[0]}? " if close else ""
            name = key if shown(key) == f"'{key}'" else shown(key)
            raise InputError(f"{prefix}{name}: unknown key; {hint}allowed: {', '.join(parsers)}")
        try:
            if value is not None:
                parsed[key] = parsers[key](value)
        except InputError as error:
            name = key.replace("_", "-") if prefix == "--" else key
            raise InputError(f"{prefix}{name}: {error}") from None
    return parsed


def matching(pattern: str, description: str) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if not isinstance(value, str) or not re.fullmatch(pattern, value):
            raise InputError(f"{shown(value)} is not {description}")
        return value

    return parse


def listed(parse: Parser) -> Callable[[Any], tuple[Any, ...]]:
    """A single value counts as a list of one."""
    return lambda value: tuple(map(parse, value if isinstance(value, list | tuple) else [value]))


def words(parse: Callable[[Any], str]) -> Callable[[Any], tuple[str, ...]]:
    """A list, or text with commas or spaces between its words."""

    def parse_all(value: Any) -> tuple[str, ...]:
        items = value if isinstance(value, list | tuple | set) else [value]
        return tuple(parse(word) for item in items for word in text(item).replace(",", " ").split())

    return parse_all
