"""Reads and writes the fields of JSON objects. An error names the place."""

import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.meter import Meter

Json = dict[str, Any]
_TIME = re.compile(r"[0-9]{1,15}(/[1-9][0-9]{0,6}|\.[0-9]{1,7})?")
_LATEST = 10**9


def present(**fields: Any) -> Json:
    return {name: value for name, value in fields.items() if value is not None}


def at_place[T](place: str, parse: Callable[..., T], *arguments: Any) -> T:
    try:
        return parse(*arguments)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def optional(item: Any, name: str, parse: values.Parser) -> Any:
    if not isinstance(item, dict):
        raise InputError(f"{values.shown(item)} is not a JSON object")
    return None if item.get(name) is None else at_place(name, parse, item[name])


def needed(item: Any, name: str, parse: values.Parser) -> Any:
    value = optional(item, name, parse)
    if value is None:
        raise InputError(f'the field "{name}" is missing')
    return value


def each(data: Json, name: str, label: str, parse: values.Parser) -> list[Any]:
    items = optional(data, name, parse_list) or []
    return [at_place(f"{label} {number}", parse, item) for number, item in enumerate(items, 1)]


def parse_time(value: Any) -> Fraction:
    # Matched before Fraction sees it, which would work out all the digits of "1e999999999".
    is_number = type(value) in (int, float) and abs(value) <= _LATEST
    text = str(value) if is_number else value
    if isinstance(text, str) and _TIME.fullmatch(text) and (time := Fraction(text)) <= _LATEST:
        return time
    raise InputError(f'{values.shown(value)} is not a time in quarter notes, such as "0" or "3/2"')


def parse_list(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{values.shown(value)} is not a list")
    return value


def parse_flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{values.shown(value)} is neither true nor false")
    return value


def parse_text(value: Any) -> str:
    values.text(value)
    return str(value)


def parse_meter(value: Any) -> Meter:
    return Meter.parse(values.text(value))
