"""The config's `sync` table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.commands.table import CommandTable
from anton_live.errors import InputError


@dataclass(frozen=True)
class SyncSettings:
    send_clock: bool = False
    follow_clock: bool | str = False
    """A port's pattern, or True for the MIDI inputs."""
    link: bool = False
    link_start_stop: bool = False
    latency: float = 0.0
    """Seconds by which the music runs ahead of what it follows."""

    def clocked(self, inputs: tuple[str, ...]) -> tuple[str, ...]:
        """Those of the MIDI inputs that bring the clock."""
        return tuple(port for port in inputs if self.follow_clock in (True, port))


def _port_or_switch(value: Any) -> bool | str:
    if isinstance(value, bool):
        return value
    if not (pattern := values.text(value)):
        raise InputError("must be true, false or part of a port's name")
    return pattern.lower() != "off" and pattern


def parse_settings(given: Any, prefix: str, _folder: Path, _commands: CommandTable) -> SyncSettings:
    parsers: dict[str, values.Parser] = {
        "send_clock": values.switch,
        "follow_clock": _port_or_switch,
        "link": values.switch,
        "link_start_stop": values.switch,
        "latency_ms": values.number(-1000, 1000),
    }
    table = values.parse_table(given, parsers, prefix)
    if table.get("link") and table.get("follow_clock"):
        raise InputError(f"{prefix}link: follow either Link or a MIDI clock, not both")
    latency = table.pop("latency_ms", 0) / 1000
    return SyncSettings(**table, latency=latency)
