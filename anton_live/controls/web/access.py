"""How a visitor gets in: the listening socket, the token, and the link that carries it."""

import io
import json
import re
import secrets
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

from anton_live.controls.service.state_file import default_path
from anton_live.controls.web.settings import TOKEN_PATTERN, WebSettings
from anton_live.errors import AntonError, SetupError
from anton_live.network import EVERYWHERE, own_addresses
from anton_live.textfile import read_bytes, replacing

_TOKEN_FORMAT = "anton-live-token/1"
_WHITE_ON_BLACK = "\x1b[97;40m{}\x1b[0m"


def listen(settings: WebSettings) -> socket.socket:
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server(
            (settings.host, settings.port), family=family, dualstack_ipv6=settings.host == "::"
        )
    except (OSError, ValueError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise SetupError(
            f"the page cannot listen on port {settings.port} of {settings.host}: {reason}; "
            "choose another with --web [HOST:]PORT"
        ) from None


def kept_token(name: str, notify: Callable[[str], None]) -> str:
    """The same from run to run, so that a phone finds its way back after a restart."""
    path = default_path(f"{name}.token")
    with suppress(AntonError, ValueError, LookupError, TypeError):
        kept = json.loads(read_bytes(path))
        if kept["format"] == _TOKEN_FORMAT and re.fullmatch(TOKEN_PATTERN, kept["token"]):
            return str(kept["token"])
    token = secrets.token_urlsafe(18)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.unlink(missing_ok=True)  # Or the new file would take its permissions.
        with replacing(path) as draft:
            draft.touch(0o600)
            draft.write_text(json.dumps({"format": _TOKEN_FORMAT, "token": token}))
    except AntonError, OSError:
        notify(f"cannot write {path}, so the page's link lasts for this run only")
    return token


def invitation(host: str, port: int, token: str | None) -> str:
    """One message, so that whatever passes messages on can hold back all of the secret."""
    hosts = (own_addresses() or [socket.gethostname()]) if host in EVERYWHERE else [host]
    links = [
        f"http://{f'[{name}]' if ':' in name else name}:{port}/" + f"?token={token}" * bool(token)
        for name in hosts
    ]
    lines = [f"the stage page is at {links[0]}", *(f"and at {link}" for link in links[1:])]
    return "\n".join(lines + (_qr_code(links[0]) if token else []))


def _qr_code(link: str) -> list[str]:
    import segno

    drawn = io.StringIO()
    segno.make_qr(link, error="l").terminal(drawn, compact=True, border=2)
    # The blocks stand for the light squares, which a light terminal would turn around.
    style = _WHITE_ON_BLACK if sys.stderr.isatty() else "{}"
    return [style.format(line) for line in drawn.getvalue().splitlines()]
