"""`tuning`, `pitch` and `expression`, as flags, config keys and keywords."""

import argparse
from collections.abc import Mapping
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.outputs.interpretation import Interpretation
from anton_live.outputs.settings import Expression
from anton_live.outputs.tuning import TUNINGS, USUAL_PITCH, Tuning, parse_tuning

_SWITCHES = tuple(field.name for field in fields(Expression))
_WITHOUT = {
    "breaths": "no breaths between lines",
    "swells": "no swell on suspensions",
    "slowing": "no slowing into the last cadence",
    "fermatas": "hold neither fermatas nor the last chord",
}


def parsers(folder: Path) -> dict[str, values.Parser]:
    return {
        "tuning": lambda value: parse_tuning(value, folder),
        "pitch": values.number(330, 550),
        "expression": _switches,
    }


def _switches(given: Any) -> dict[str, bool]:
    """A table of them, or one switch for all."""
    if isinstance(given, Mapping):
        return values.parse_table(given, dict.fromkeys(_SWITCHES, values.switch))
    return dict.fromkeys(_SWITCHES, values.switch(given))


def interpretation_of(parsed: Mapping[str, Any]) -> Interpretation:
    tuning = replace(parsed.get("tuning", Tuning()), pitch=parsed.get("pitch", USUAL_PITCH))
    return Interpretation(tuning, Expression(**parsed.get("expression", {})))


def parse_interpretation(given: Mapping[str, Any], prefix: str = "") -> Interpretation | None:
    """None if nothing is given."""
    parsed = values.parse_table(given, parsers(Path()), prefix)
    return interpretation_of(parsed) if parsed else None


def add_arguments(parser: argparse.ArgumentParser, title: str) -> None:
    add = parser.add_argument_group(title).add_argument
    add("--tuning", metavar="NAME|FILE.scl", help=f"{', '.join(TUNINGS)} or a Scala file")
    add("--pitch", metavar="HZ", help="of A4; 440 unless given")
    for name in _SWITCHES:
        add(f"--no-{name}", action="store_true", help=_WITHOUT[name])


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    off = {name: False for name in _SWITCHES if getattr(arguments, f"no_{name}")}
    return {"tuning": arguments.tuning, "pitch": arguments.pitch, "expression": off or None}
