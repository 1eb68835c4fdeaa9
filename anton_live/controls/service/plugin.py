"""The `--state` flag, the `[service]` table and the `[[schedule]]` entries."""

import argparse
import os
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anton_live import values
from anton_live.controls.mqtt.settings import parse_settings
from anton_live.controls.service.schedule import parse_schedule
from anton_live.errors import InputError

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


def _state(value: Any, folder: Path) -> bool | Path:
    """On, off or a file."""
    try:
        return values.switch(value)
    except InputError:
        if not (text := values.text(str(value) if isinstance(value, Path) else value)):
            raise InputError("must be on, off or a file") from None
        return folder / Path(text).expanduser()


def _parse_service(given: Any, prefix: str, folder: Path, _commands: object) -> dict[str, Any]:
    return values.parse_table(given, {"state": lambda value: _state(value, folder)}, prefix)


# `mqtt` is here because it switches the saved state on.
SECTIONS = {"service": _parse_service, "schedule": parse_schedule, "mqtt": parse_settings}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("service").add_argument(
        "--state", metavar="FILE|on|off", help="keep changed settings over a restart; on with MQTT"
    )


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    if arguments.state is not None:
        return {"service": {"state": arguments.state and _state(arguments.state, Path.cwd())}}
    return {"service": {}} if os.environ.get("NOTIFY_SOCKET") else {}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.service.serving import serving

    return serving(performance)
