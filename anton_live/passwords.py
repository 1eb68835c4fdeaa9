"""Passwords, which stay out of configs, logs and errors."""

import os
from pathlib import Path

from anton_live.errors import InputError
from anton_live.textfile import read_bytes

_LONGEST = 65_535


def read_password(file: Path | None, variable: str, service: str) -> str | None:
    """From the file, or failing one from the environment. Call it for each connection."""
    secret = read_bytes(file, _LONGEST) if file else os.fsencode(os.environ.get(variable, ""))
    try:
        return secret.decode("utf-8-sig").rstrip("\r\n") or None
    except UnicodeDecodeError:
        raise InputError(f"the {service} password is not UTF-8 text") from None
