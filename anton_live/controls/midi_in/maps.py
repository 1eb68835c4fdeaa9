"""The default map, and the map files that `anton learn` writes."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.commands.table import CommandTable
from anton_live.controls.midi_in.bindings import ANY, Binding, parse_bindings
from anton_live.errors import InputError
from anton_live.outputs.recording.files import move_aside
from anton_live.resources import user_folder
from anton_live.textfile import replacing
from anton_live.tomlfile import read_toml

VERSION = 1
MapEntry = dict[str, Any]
"""A binding as a map spells it."""

# Most small controllers come with pads from note 36 and knobs from controller 70.
DEFAULT_MAP: tuple[MapEntry, ...] = (
    {"note": 36, "command": "regenerate"},
    {"note": 37, "command": "hold"},
    {"note": 38, "command": "stop"},
    {"note": 39, "command": "play"},
    {"note": 40, "command": "pause"},
    {"note": 41, "command": "mute"},
    {"note": 42, "command": "preset", "step": 1},
    {"note": 43, "command": "panic"},
    {"note": 44, "command": "now"},
    {"cc": 1, "command": "density", "takeover": False},
    {"cc": 7, "command": "volume", "takeover": False},
    {"cc": 70, "command": "tempo", "range": [60, 187]},
    {"cc": 71, "command": "density"},
    {"cc": 72, "command": "volume"},
    {"cc": 73, "command": "key"},
    {"cc": 74, "command": "mode"},
    {"cc": 75, "command": "style"},
    {"cc": 76, "command": "texture"},
    {"cc": 77, "command": "patch"},
    {"program": ANY, "command": "preset"},
)


def learnt_map_path() -> Path:
    return user_folder("XDG_CONFIG_HOME", ".config") / "midi-map.toml"


def read_map(path: Path, commands: CommandTable) -> list[tuple[MapEntry, Binding]]:
    table = read_toml(path)
    if table.get("version") != VERSION:
        raise InputError(f"{path}: this release reads maps that say version = {VERSION}")
    parsers: dict[str, values.Parser] = {
        "version": int,
        "controls": lambda entries: parse_bindings(entries, commands),
    }
    bindings = values.parse_table(table, parsers, f"{path}: ").get("controls", ())
    return list(zip(table.get("controls", ()), bindings, strict=True))


def write_map(path: Path, entries: Iterable[MapEntry]) -> Path | None:
    """One line for each control, so that it is easy to edit. Returns where the old map is now."""
    lines = [
        "# A MIDI map for anton-live. `anton learn` rewrites it, and keeps what it does not ask.",
        f"version = {VERSION}",
        "controls = [",
        *(f"  {spelled(entry)}," for entry in entries),
        "]\n",
    ]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines), encoding="utf-8")
        return move_aside(path)


def spelled(entry: MapEntry) -> str:
    """As an inline table. TOML spells these numbers, texts and lists as JSON does."""
    pairs = (f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in entry.items())
    return f"{{ {', '.join(pairs)} }}"
