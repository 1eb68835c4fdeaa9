"""`--midi-in`, and the config's `midi_in` table."""

import argparse
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anton_live.commands.table import CommandTable

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


def _parse(given: Any, prefix: str, folder: Path, commands: CommandTable) -> Any:
    from anton_live.controls.midi_in.settings import parse_settings

    return parse_settings(given, prefix, folder, commands)


SECTIONS = {"midi_in": _parse}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("MIDI controllers").add_argument
    add(
        "--midi-in",
        action="append",
        metavar="PATTERN",
        help="a controller or keyboard by part of its name, or `virtual`; repeatable",
    )
    add("--midi-map", metavar="FILE|default", help="a map that `anton learn` saved")


def overrides(arguments: argparse.Namespace) -> Mapping[str, Any]:
    table = {"port": arguments.midi_in, "map": arguments.midi_map}
    if table["map"] not in (None, "default", "none"):
        table["map"] = Path(table["map"]).absolute()  # It is not the config's, nor in its folder.
    given = {key: value for key, value in table.items() if value is not None}
    return {"midi_in": given} if given else {}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.midi_in.router import listening

    return listening(performance)
