"""The config's `osc` table."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from anton_live import values
from anton_live.commands.table import CommandTable

LOOPBACK = "127.0.0.1"
_host = values.matching(r"[A-Za-z0-9._:%-]{1,253}", "a host name or address")
_port = values.integer(1, 65535)


class Address(NamedTuple):
    host: str
    port: int


@dataclass(frozen=True)
class OscSettings:
    listen: Address | None = None
    send: tuple[Address, ...] = ()


def _address(value: Any, host: str = LOOPBACK) -> Address:
    """`9000`, `HOST:9000` or `[::1]:9000`."""
    if isinstance(value, str) and (parts := re.fullmatch(r"\[?(.+?)\]?:([^:]*)", value.strip())):
        return Address(_host(parts[1]), _port(parts[2]))
    return Address(host, _port(value))


def parse_settings(given: Any, prefix: str, _folder: Path, _commands: CommandTable) -> OscSettings:
    parsers: dict[str, values.Parser] = {
        "port": lambda value: None if value == "off" else _address(value, ""),
        "host": _host,
        "send": values.listed(_address),
    }
    table = values.parse_table(
        given if isinstance(given, Mapping) else {"port": given}, parsers, prefix
    )
    if (listen := table.get("port")) and not listen.host:
        listen = listen._replace(host=table.get("host", LOOPBACK))
    return OscSettings(listen, table.get("send", ()))
