"""The config's `web` table."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.commands.table import CommandTable
from anton_live.errors import InputError

USUAL_PORT = 8440
LOOPBACK_NAMES = ("127.0.0.1", "::1", "localhost")
TOKEN_PATTERN = r"[A-Za-z0-9_-]{16,128}"
_TOKEN_VARIABLE = "ANTON_WEB_TOKEN"
_name = values.matching(r"[A-Za-z0-9._:%-]{1,253}", "a host name or address")


@dataclass(frozen=True)
class WebSettings:
    port: int = USUAL_PORT
    """0 takes any free port."""
    host: str = LOOPBACK_NAMES[0]
    names: tuple[str, ...] = ()
    """Further names by which browsers reach this machine."""
    token: str | None = field(default=None, repr=False)

    @property
    def needs_token(self) -> bool:
        # Another name for loopback means a proxy, and so visitors from elsewhere.
        return bool(self.token or self.names) or self.host not in LOOPBACK_NAMES


def split_address(value: Any) -> dict[str, Any]:
    """`8440`, `HOST:8440` or `[::1]:8440` as a table. True is the usual address."""
    if isinstance(value, str) and (parts := re.fullmatch(r"\[?(.+?)\]?:([^:]*)", value.strip())):
        return {"host": parts[1], "port": parts[2]}
    return {} if value is True else {"port": value}


def parse_settings(given: Any, prefix: str, _folder: Path, _commands: CommandTable) -> WebSettings:
    parsers: dict[str, values.Parser] = {
        "port": values.integer(0, 65535),
        "host": _host,
        "names": values.listed(_host),
        "token": _token,
    }
    table = values.parse_table(
        given if isinstance(given, Mapping) else split_address(given), parsers, prefix
    )
    if token := os.environ.get(_TOKEN_VARIABLE):
        table["token"] = values.parse_table({_TOKEN_VARIABLE: token}, {_TOKEN_VARIABLE: _token})[
            _TOKEN_VARIABLE
        ]
    return WebSettings(**table)


def _host(value: Any) -> str:
    return _name(value).lower()


def _token(value: Any) -> str:
    if not isinstance(value, str) or not re.fullmatch(TOKEN_PATTERN, value):
        raise InputError("a token is 16 to 128 letters, digits, _ and -")  # It is never quoted.
    return value
