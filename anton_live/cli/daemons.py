"""Which daemon `anton send` and `anton status` speak to, and through which broker."""

import argparse
import os
from pathlib import Path

from anton_live import values
from anton_live.config.load import find_config
from anton_live.controls.mqtt import plugin
from anton_live.controls.mqtt.settings import MqttSettings, parse_settings
from anton_live.tomlfile import read_toml

URL_VARIABLE = "ANTON_MQTT_URL"
_LOCAL_BROKER = "mqtt://localhost"
_name = values.matching(r"[A-Za-z0-9_-]{1,64}", "a daemon's name")


def add_target_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--name", help="the daemon, or `all`; not needed if only one is running")
    parser.add_argument("--config", metavar="FILE", help="take the name and broker from its config")
    plugin.add_arguments(parser)


def find_target(arguments: argparse.Namespace) -> tuple[MqttSettings, str | None]:
    """Reads only `name` and `[mqtt]` of a config, whose other files may be on another machine."""
    path = None if arguments.config is None else find_config(arguments.config)
    config = read_toml(path) if path else {}
    own = config.get("mqtt", {})
    table = {
        "url": os.environ.get(URL_VARIABLE) or _LOCAL_BROKER,
        **(own if isinstance(own, dict) else {"url": own}),
        **plugin.overrides(arguments).get("mqtt", {}),
    }
    prefix = f"{path}: mqtt." if own else "mqtt."
    name = config.get("name") if arguments.name is None else arguments.name
    settings = parse_settings(table, prefix, path.parent if path else Path())
    return settings, None if name is None else _name(name)
