"""The config's `midi_in` table."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.commands.table import CommandTable
from anton_live.controls.midi_in.bindings import Binding, parse_bindings
from anton_live.controls.midi_in.maps import DEFAULT_MAP, learnt_map_path, read_map
from anton_live.devices.port_names import MIDI_BACKENDS
from anton_live.errors import InputError

_DRUMS = 10
_DEFAULT, _NONE, _OFF = "default", "none", "off"


@dataclass(frozen=True)
class MidiInSettings:
    ports: tuple[str, ...]
    bindings: tuple[Binding, ...]
    map_file: Path | None = None
    lights: str | None = None
    """The pattern of the port that lights the pads. None takes the first input's."""
    subject_channels: tuple[int, ...] = tuple(c for c in range(1, 17) if c != _DRUMS)
    subject_gap: float = 1.0
    backend: str | None = None
    wait: bool = False


def port_pattern(value: Any) -> str:
    if not (pattern := values.text(value)):
        raise InputError("may not be empty; give part of a port's name, or `virtual`")
    return pattern


def parse_settings(given: Any, prefix: str, folder: Path, commands: CommandTable) -> MidiInSettings:
    def base_map(value: Any) -> tuple[Path | None, tuple[Binding, ...]]:
        name = str(value) if isinstance(value, Path) else values.text(value)
        if name in (_DEFAULT, _NONE):
            return None, parse_bindings(DEFAULT_MAP if name == _DEFAULT else (), commands)
        path = folder / os.path.expanduser(name)
        return path, tuple(binding for _, binding in read_map(path, commands))

    parsers: dict[str, values.Parser] = {
        "port": values.listed(port_pattern),
        "map": base_map,
        "controls": lambda entries: parse_bindings(entries, commands),
        "lights": port_pattern,
        "subject_channels": values.listed(values.integer(1, 16)),
        "subject_gap": values.number(0.1, 10),
        "backend": values.one_of(MIDI_BACKENDS),
        "wait": values.switch,
    }
    short = isinstance(given, str | list | tuple)
    table = values.parse_table({"port": given} if short else given, parsers, prefix)
    ports = tuple(port for port in dict.fromkeys(table.pop("port", ())) if port.lower() != _OFF)
    learnt = learnt_map_path()
    path, base = table.pop("map", None) or base_map(
        learnt.absolute() if os.path.isfile(learnt) else _DEFAULT
    )
    own = table.pop("controls", ())
    kept = tuple(binding for binding in base if not any(map(binding.overlaps, own)))
    return MidiInSettings(ports, kept + own, path, **table)
