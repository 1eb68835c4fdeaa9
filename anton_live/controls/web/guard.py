"""What every request must pass: its Host, its Origin, its rate and its token."""

import hmac
import re
import socket

from aiohttp import web
from aiohttp.typedefs import Handler

from anton_live import values
from anton_live.controls.web import limits
from anton_live.controls.web.settings import LOOPBACK_NAMES, WebSettings
from anton_live.controls.web.workers import BusyError
from anton_live.errors import AntonError, InputError, NoSolutionError

_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9._-]+?)\.?)(?::[0-9]{1,5})?")
_COOKIE_SECONDS = 30 * 24 * 3600
_STATUS = {InputError: 400, NoSolutionError: 422, BusyError: 503}
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self' ws://{host} wss://{host}; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
    "Server": "anton-live",
}


class RefusalError(Exception):
    def __init__(self, status: int, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Guard:
    def __init__(
        self, settings: WebSettings, port: int, token: str | None, door: limits.Door
    ) -> None:
        self._token, self._door = token, door
        self._cookie = f"anton-{port}"  # Browsers share a host's cookies among its ports.
        self._names = {*LOOPBACK_NAMES, settings.host, *settings.names}
        if token:
            machine = socket.gethostname().lower()
            self._names |= {machine, f"{machine.partition('.')[0]}.local"}
        self._allowances = {
            rate: limits.Allowance(rate) for rate in (limits.READS, limits.COMMANDS, limits.JOBS)
        }

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            self._check_host(request)
            _check_origin(request)
            # Strangers have buckets of their own, so they cannot use up the performer's.
            known = self._has_token(request)
            if not self._allowances[_rate_of(request)].spend((request.remote, known)):
                raise RefusalError(429, "too many requests; wait a moment")
            if not known:
                raise RefusalError(401, "this needs the link or QR code that the terminal shows")
            self._door.recognise(request.protocol)
            response = await handler(request)
        except RefusalError as error:
            return _refusal(request, error.status, str(error))
        except AntonError as error:
            status = next((n for kind, n in _STATUS.items() if isinstance(error, kind)), 500)
            return _refusal(request, status, str(error))
        except web.HTTPError as error:
            return _refusal(request, error.status, error.reason.lower())
        if self._token and request.path == "/":
            response.set_cookie(
                self._cookie, self._token, max_age=_COOKIE_SECONDS, httponly=True, samesite="Lax"
            )
        return response

    def _check_host(self, request: web.Request) -> None:
        """A foreign name that points here is how another site's script would get in."""
        host = request.headers.get("Host", "")
        parts = _HOST.fullmatch(host.lower())
        reached = request.get_extra_info("sockname", ("",))[0].removeprefix("::ffff:")
        if not parts or (parts[1] or parts[2]) not in (reached, *self._names):
            raise RefusalError(
                403, f"the host {values.shown(host)} is foreign; list it under `names` in [web]"
            )

    def _has_token(self, request: web.Request) -> bool:
        offers = (
            request.query.get("token", ""),
            request.headers.get("Authorization", "").removeprefix("Bearer "),
            request.cookies.get(self._cookie, ""),
        )
        return self._token is None or any(
            offer.isascii() and hmac.compare_digest(offer, self._token) for offer in offers
        )


def _check_origin(request: web.Request) -> None:
    host, origin = request.headers["Host"].lower(), request.headers.get("Origin")
    foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
    # Images and scripts are fetched with no Origin. Another site may still link to the page.
    embedded = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
    if foreign or (embedded and request.path != "/"):
        raise RefusalError(403, "requests from other sites are refused")


def _rate_of(request: web.Request) -> limits.Rate:
    if request.path.startswith(("/page/desk/", "/api/recent.")):
        return limits.JOBS
    return limits.COMMANDS if request.method == "POST" else limits.READS


def _refusal(request: web.Request, status: int, reason: str) -> web.Response:
    if request.path == "/":
        response = web.Response(text=f"anton-live: {reason}\n", status=status)
    else:
        response = web.json_response({"error": reason}, status=status)
    if status in (429, 503):
        response.headers["Retry-After"] = "1"
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response


async def add_safety_headers(request: web.Request, response: web.StreamResponse) -> None:
    host = request.headers.get("Host", "").lower()
    # Older Safari does not count the page's own WebSocket as 'self'.
    host = host if _HOST.fullmatch(host) and "[" not in host else "localhost"
    response.headers.update({name: text.format(host=host) for name, text in _HEADERS.items()})
