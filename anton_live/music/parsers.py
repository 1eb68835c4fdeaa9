"""Parsers for the musical values that options and files both state."""

from typing import Any

from anton_live import values
from anton_live.music.meter import Meter
from anton_live.music.modes import final_of, parse_mode
from anton_live.music.pitch import split_name

SLOWEST, FASTEST = 20, 400


def _key(value: Any) -> str:
    name, octave = split_name(values.text(value))
    key = name if octave is None else f"{name}{octave}"
    final_of("major", key)
    return key


MUSIC_PARSERS: dict[str, values.Parser] = {
    "mode": lambda value: parse_mode(values.text(value)),
    "key": _key,
    "meter": lambda value: value if isinstance(value, Meter) else Meter.parse(values.text(value)),
    "tempo": values.number(SLOWEST, FASTEST),
    "bars": values.integer(1, 10_000_000),
}
