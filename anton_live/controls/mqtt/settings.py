"""Where the broker is and how to log in. No error here quotes a URL, which may hold a password."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import unquote, urlsplit

from anton_live import values
from anton_live.errors import InputError
from anton_live.passwords import read_password

if TYPE_CHECKING:
    from ssl import SSLContext

PASSWORD_VARIABLE = "ANTON_MQTT_PASSWORD"
_PORTS = {"mqtt": 1883, "mqtts": 8883}
_URL_FORM = "must look like mqtt://[USER@]HOST[:PORT], or mqtts://... for TLS"


@dataclass(frozen=True)
class MqttSettings:
    host: str
    port: int
    tls: bool = False
    username: str | None = None
    url_password: str | None = field(default=None, repr=False)
    password_file: Path | None = None
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    discovery: bool = True
    discovery_prefix: str = "homeassistant"

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"

    def password(self) -> str | None:
        """Read for each connection, so that a new one needs no restart."""
        if self.url_password is not None:
            return self.url_password
        return read_password(self.password_file, PASSWORD_VARIABLE, "MQTT")

    def tls_context(self) -> SSLContext | None:
        if not self.tls:
            return None
        import ssl

        try:
            context = ssl.create_default_context(cafile=self.ca_file)
        except OSError as error:
            raise InputError(f"cannot use {self.ca_file} as a CA: {error.strerror}") from None
        try:
            if self.cert_file:
                # With no password given, OpenSSL would ask for one on the terminal.
                context.load_cert_chain(self.cert_file, self.key_file, password="")
        except OSError as error:
            raise InputError(f"cannot use {self.cert_file} and its key: {error.strerror}") from None
        return context

    def check_files(self) -> None:
        """Raises InputError for what no retry would mend."""
        self.password()
        if self.ca_file or self.cert_file:
            self.tls_context()


def parse_settings(given: Any, prefix: str, folder: Path, _commands: object = None) -> MqttSettings:
    def located(value: Any) -> Path:
        return folder / Path(value if isinstance(value, Path) else values.text(value)).expanduser()

    if not isinstance(given, str | Mapping):
        raise InputError(f"{prefix.rstrip('.')}: must be a URL or a table")
    if isinstance(given, Mapping) and "password" in given:
        raise InputError(f"{prefix}password: give password_file, or set {PASSWORD_VARIABLE}")
    parsers: dict[str, values.Parser] = {
        "url": _parse_url,
        "username": values.text,
        **dict.fromkeys(("password_file", "ca_file", "cert_file", "key_file"), located),
        "discovery": values.switch,
        "discovery_prefix": values.matching(r"[\w-]+(/[\w-]+)*", "a topic without wildcards"),
    }
    table = values.parse_table({"url": given} if isinstance(given, str) else given, parsers, prefix)
    if "url" not in table:
        raise InputError(f"{prefix}url: name the broker here or with --mqtt; it {_URL_FORM}")
    from_url = table.pop("url")
    settings = MqttSettings(**{**table, **from_url})
    if not settings.tls and (settings.ca_file or settings.cert_file):
        raise InputError(f"{prefix}url: certificates need TLS, so it must start with mqtts://")
    if settings.key_file and not settings.cert_file:
        raise InputError(f"{prefix}key_file: needs a cert_file")
    if (settings.password_file or settings.url_password) and not settings.username:
        raise InputError(f"{prefix}url: a password needs a user name, as in mqtt://USER@HOST")
    return settings


def _parse_url(value: Any) -> dict[str, Any]:
    text = value.strip() if isinstance(value, str) else ""
    try:
        url = urlsplit(text if "://" in text else f"mqtt://{text}")
        host, port = url.hostname or "", url.port
        plain_host = re.fullmatch(r"[\w.:%-]+", host.encode("idna").decode())
    except ValueError:
        raise InputError(_URL_FORM) from None
    more = url.path.strip("/") or url.query or url.fragment
    if url.scheme not in _PORTS or not plain_host or port == 0 or more:
        raise InputError(_URL_FORM)
    parts = {"host": host, "port": port or _PORTS[url.scheme], "tls": url.scheme == "mqtts"}
    login = {"username": url.username, "url_password": url.password}
    return {**parts, **{key: unquote(part) for key, part in login.items() if part}}
