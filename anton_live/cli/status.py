"""`anton status`: show the state of a running daemon."""

import argparse
import json
from typing import Any

from anton_live.cli.daemons import add_target_arguments, find_target
from anton_live.controls.mqtt import connection
from anton_live.controls.mqtt.remote import reaching


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--format", choices=("text", "json"), default="text", help="json is one line a daemon"
    )
    add_target_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    settings, name = find_target(arguments)

    async def ask() -> list[dict[str, Any]]:
        async with reaching(settings) as remote:
            return [await remote.state(daemon) for daemon in await remote.find(name)]

    states = connection.run(ask())
    if arguments.format == "json":
        print("\n".join(map(json.dumps, states)))
    else:
        print("\n\n".join(map(_table, states)))
    return 0


def _table(state: dict[str, Any]) -> str:
    fields = {"name": None, "status": None, **state}
    if fields.pop("silent", False):
        fields["status"] = "silent"
    if isinstance(outputs := fields.get("outputs"), dict):
        fields["outputs"] = {name: _health(health) for name, health in outputs.items()}
    if not fields.pop("streams", None):  # Their addresses are among the outputs.
        fields.pop("listeners", None)
    return "\n".join(f"{_shown(field):<10} {_shown(value)}" for field, value in fields.items())


def _health(health: Any) -> str:
    if not isinstance(health, dict) or not health.get("working"):
        return "is not working"
    return f"works ({health['device']})" if health.get("device") else "works"


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, list):
        return " ".join(map(_shown, value)) or "none"
    if isinstance(value, dict):
        pairs = (key if inner is None else f"{key} {_shown(inner)}" for key, inner in value.items())
        return _shown(", ".join(pairs) or None)
    return "none" if value is None else "".join(filter(str.isprintable, str(value)))
