"""Where the sound is to go. No error here quotes a target, which may hold a password."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from anton_live import values
from anton_live.errors import InputError
from anton_live.network import EVERYWHERE, own_addresses
from anton_live.passwords import read_password

PASSWORD_VARIABLE = "ANTON_ICECAST_PASSWORD"
PATH = "/stream.mp3"
RATE = 48000
"""Snapcast's default. At this rate, all frames of an MP3 have the same size."""
_LOOPBACK = "127.0.0.1"
_PORTS = {"http": None, "icecast": 8000, "icecasts": 443, "tcp": 4953}
_BITRATES = ("64", "96", "128", "160", "192", "256", "320")
_FORMS = "must be [HOST:]PORT, icecast://[USER@]HOST[:PORT]/MOUNT, tcp://HOST[:PORT] or pipe:PATH"


@dataclass(frozen=True)
class Target:
    kind: str
    """`http`, `icecast`, `tcp` or `pipe`."""
    host: str = ""
    port: int = 0
    path: str = ""
    """The mount point, ready for a URL, or the pipe."""
    tls: bool = False
    user: str = "source"
    url_password: str | None = field(default=None, repr=False)

    @property
    def authority(self) -> str:
        """Gives the host and port. Many speakers cannot look up a name, so ours is a number."""
        host = self.host
        if self.kind == "http" and host in EVERYWHERE:
            host = next(iter(own_addresses()), _LOOPBACK)
        return f"[{host}]:{self.port}" if ":" in host else f"{host}:{self.port}"

    @property
    def address(self) -> str:
        """What a listener opens, or where Snapcast takes the sound."""
        if self.kind == "pipe":
            return f"pipe:{self.path}"
        scheme = "tcp" if self.kind == "tcp" else "https" if self.tls else "http"
        return f"{scheme}://{self.authority}{self.path}"


@dataclass(frozen=True)
class StreamSettings:
    to: tuple[Target, ...] = ()
    bitrate: int = 192
    """In kilobits a second."""
    listeners: int = 128
    """The most that each port of our own admits."""
    password_file: Path | None = None

    @property
    def bytes_a_second(self) -> int:
        return 125 * self.bitrate

    def password(self, target: Target) -> str:
        """Read for each connection, so that a new one needs no restart."""
        password = target.url_password or read_password(
            self.password_file, PASSWORD_VARIABLE, "Icecast"
        )
        if password is None:
            raise InputError(
                f"Icecast needs its source password; give --stream-password-file, "
                f"or set {PASSWORD_VARIABLE}"
            )
        return password


def parse_stream(given: Any, prefix: str, folder: Path) -> dict[str, Any]:
    """A table, or only its targets."""

    def targets(value: Any) -> tuple[Target, ...]:
        if value is False or (isinstance(value, str | list) and value in ("off", ["off"])):
            return ()
        return tuple(dict.fromkeys(values.listed(lambda one: _target(one, folder))(value)))

    def located(value: Any) -> Path:
        return folder / Path(value if isinstance(value, Path) else values.text(value)).expanduser()

    if not isinstance(given, Mapping):
        return {"to": values.parse_table({"stream": given}, {"stream": targets}, prefix)["stream"]}
    if "password" in given:
        raise InputError(f"{prefix}stream.password: give password_file, or set {PASSWORD_VARIABLE}")
    parsers: dict[str, values.Parser] = {
        "to": targets,
        "bitrate": lambda value: int(values.one_of(_BITRATES)(value)),
        "listeners": values.integer(1, 900),
        "password_file": located,
    }
    try:
        return values.parse_table(given, parsers, f"{prefix}stream.")
    except InputError as error:
        raise InputError(str(error).replace("--stream.to:", "--stream:")) from None


def _target(value: Any, folder: Path) -> Target:
    text = str(value).strip() if type(value) in (str, int) else ""
    if text.startswith("pipe:") and (name := text[5:].removeprefix("//")) and "\0" not in name:
        return Target("pipe", path=str((folder / Path(name).expanduser()).absolute()))
    if re.fullmatch(r":?[0-9]+", text):
        text = f"{_LOOPBACK}:{text.lstrip(':')}"
    try:
        url = urlsplit(text if "://" in text else f"http://{text}")
        host = (url.hostname or "").encode("idna").decode()
        port = _PORTS.get(url.scheme) if url.port is None else url.port
    except ValueError:
        raise InputError(_FORMS) from None
    plain = re.fullmatch(r"[\w.:%-]+", host) and not url.query and not url.fragment
    if url.scheme not in _PORTS or not plain or not port:
        raise InputError(_FORMS)
    if url.scheme.startswith("icecast"):
        mount = quote(unquote(url.path)) if url.path.strip("/") else PATH
        user, password = unquote(url.username or "source"), unquote(url.password or "") or None
        return Target("icecast", host, port, mount, url.scheme == "icecasts", user, password)
    if "@" in url.netloc or url.path not in ("", "/", PATH):
        raise InputError(_FORMS)
    return Target(url.scheme, host, port, PATH if url.scheme == "http" else "")
