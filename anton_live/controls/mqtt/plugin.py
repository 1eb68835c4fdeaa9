"""The `--mqtt` flags and the `[mqtt]` table."""

import argparse
from contextlib import AbstractAsyncContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anton_live.controls.mqtt.settings import parse_settings

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

SECTIONS = {"mqtt": parse_settings}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("MQTT").add_argument
    add("--mqtt", metavar="URL", help="the broker: mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS")
    add("--mqtt-password-file", metavar="FILE", help="or set ANTON_MQTT_PASSWORD")
    add("--mqtt-ca-file", metavar="FILE", help="trust this authority in place of the system's")


def overrides(arguments: argparse.Namespace) -> dict[str, Any]:
    files = {"password_file": arguments.mqtt_password_file, "ca_file": arguments.mqtt_ca_file}
    table = {key: str(Path(file).expanduser().absolute()) for key, file in files.items() if file}
    if arguments.mqtt is not None:
        table["url"] = arguments.mqtt
    return {"mqtt": table} if table else {}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.mqtt.bridge import bridged

    return bridged(performance)
