"""Serves the MP3 to browsers and network players, and nothing else.

The reply has no length and no chunks, which the plainest players need, so no web framework fits.
"""

import asyncio
import os
import re
import socket
from typing import cast

from anton_live.errors import SetupError
from anton_live.outputs.streams.outlet import PATIENCE, Outlet, StreamStatus, one_line, push
from anton_live.outputs.streams.settings import PATH, StreamSettings, Target

_LONGEST_REQUEST = 8192
_MOST_STRANGERS = 64
_TITLE_INTERVAL = 16000
_BURST_SECONDS = 3
_ADDRESS_SECONDS = 5.0
_CHROMECAST_BURST = 512 * 1024
"""It stays silent until it has buffered so much."""
_SOCKET_BUFFER = 32 * 1024
"""Left to itself, the kernel would keep minutes of sound for each listener who has stalled."""
_REQUEST = re.compile(rb"([A-Z]+) (?:http://[^/ ]+)?([^? ]*)\S* HTTP/1\.[01]\r?\n")


def listen(target: Target) -> socket.socket:
    family = socket.AF_INET6 if ":" in target.host else socket.AF_INET
    try:
        # The address that is handed out for `::` is one of IPv4.
        both = target.host == "::" and socket.has_dualstack_ipv6()
        return socket.create_server(
            (target.host, target.port), family=family, backlog=256, dualstack_ipv6=both
        )
    except OSError as error:
        cause = (
            os.strerror(error.errno).lower() if error.errno and error.errno > 0 else "no such host"
        )
        raise SetupError(
            f"cannot stream on {target.host}:{target.port}: {cause}; "
            "give --stream a free port, with an address of this machine or none"
        ) from None


class HttpServer(Outlet):
    def __init__(self, target: Target, settings: StreamSettings, name: str) -> None:
        super().__init__(target, settings, name)
        self.socket = listen(target)
        self.listeners: set[_Visitor] = set()
        self.strangers: dict[_Visitor, asyncio.TimerHandle] = {}
        """Those whose request is not yet whole, the oldest first."""
        self._recent = bytearray()
        self._frame = 3 * settings.bitrate
        self.count()

    async def run(self) -> None:
        loop = asyncio.get_running_loop()
        server = await loop.create_server(lambda: _Visitor(self), sock=self.socket, backlog=256)
        try:
            while True:
                # A daemon may start before the network, and its address may change later.
                await asyncio.sleep(_ADDRESS_SECONDS)
                self.status = self.status._replace(address=self.target.address)
        finally:
            server.close()
            for visitor in (*self.listeners, *self.strangers):
                visitor.transport.close()

    def send(self, data: bytes) -> None:
        self._recent += data
        del self._recent[: self._whole_frames(len(self._recent) - _CHROMECAST_BURST)]
        for listener in self.listeners:
            listener.send(data)

    def burst(self, size: int) -> bytes:
        """At least so many of the latest bytes, if there are any, from the start of a frame."""
        return bytes(self._recent[self._whole_frames(len(self._recent) - size) :])

    def count(self) -> None:
        self.status = StreamStatus(self.status.address, len(self.listeners), None)

    def _whole_frames(self, size: int) -> int:
        return max(size, 0) // self._frame * self._frame


class _Visitor(asyncio.Protocol):
    def __init__(self, server: HttpServer) -> None:
        self._server, self._request = server, b""
        self._backlog = PATIENCE * server.settings.bytes_a_second
        self._until_title: int | None = None
        self._title: str | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport, strangers = cast(asyncio.Transport, transport), self._server.strangers
        if len(strangers) >= _MOST_STRANGERS:
            oldest = next(iter(strangers))
            strangers.pop(oldest).cancel()
            oldest.transport.abort()
        strangers[self] = asyncio.get_running_loop().call_later(PATIENCE, self.transport.abort)

    def connection_lost(self, _error: Exception | None) -> None:
        self._recognise()
        self._server.listeners.discard(self)
        self._server.count()

    def data_received(self, data: bytes) -> None:
        if self not in self._server.strangers:
            self.transport.pause_reading()  # A listener has nothing more to say.
            return
        self._request += data
        if len(self._request) > _LONGEST_REQUEST:
            self._refuse("431 Request Header Fields Too Large")
        elif re.search(rb"\n\r?\n", self._request):
            self._answer()

    def eof_received(self) -> bool:
        """Some players close their own half once they have asked."""
        return self in self._server.listeners

    def send(self, data: bytes) -> None:
        if self._until_title is not None:
            parts = []
            while len(data) >= self._until_title:
                parts += [data[: self._until_title], self._title_block()]
                data, self._until_title = data[self._until_title :], _TITLE_INTERVAL
            self._until_title -= len(data)
            data = b"".join((*parts, data))
        push(self.transport, data, self._backlog)

    def _title_block(self) -> bytes:
        if self._title == self._server.title:
            return b"\0"
        self._title = self._server.title
        # The format has no escapes, so the title must not hold its closing sign.
        text = "StreamTitle='{}';".format(one_line(self._title).replace("';", "',")).encode()
        blocks = -(-len(text) // 16)
        return bytes([blocks]) + text.ljust(16 * blocks, b"\0")

    def _recognise(self) -> None:
        if timer := self._server.strangers.pop(self, None):
            timer.cancel()

    def _answer(self) -> None:
        server, request = self._server, _REQUEST.match(self._request)
        if not request:
            self._refuse("400 Bad Request")
        elif request[2] != PATH.encode():
            self._refuse(
                "404 Not Found", text=f"The sound is at {PATH}\n" * (request[1] != b"HEAD")
            )
        elif request[1] not in (b"GET", b"HEAD"):
            self._refuse("405 Method Not Allowed", "Allow: GET, HEAD")
        elif len(server.listeners) >= server.settings.listeners:
            self._refuse("503 Service Unavailable", "Retry-After: 10")
        else:
            self._admit(listens=request[1] == b"GET")

    def _admit(self, listens: bool) -> None:
        server, settings = self._server, self._server.settings
        headers = [
            "Content-Type: audio/mpeg",
            "Cache-Control: no-cache, no-store",
            "Accept-Ranges: none",
            f"icy-name: {one_line(server.name)}",
            f"icy-br: {settings.bitrate}",
        ]
        if re.search(rb"(?im)^icy-metadata:\s*1\s*$", self._request):
            self._until_title = _TITLE_INTERVAL
            headers.append(f"icy-metaint: {_TITLE_INTERVAL}")
        self._reply("200 OK", *headers)
        if not listens:
            self.transport.close()
            return
        own = self.transport.get_extra_info("socket")
        own.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _SOCKET_BUFFER)
        casting = b"CrKey" in self._request
        burst = server.burst(
            _CHROMECAST_BURST if casting else _BURST_SECONDS * settings.bytes_a_second
        )
        self._backlog += len(burst)
        self.send(burst)
        server.listeners.add(self)
        server.count()

    def _refuse(self, status: str, *headers: str, text: str = "") -> None:
        self._reply(status, "Content-Type: text/plain", f"Content-Length: {len(text)}", *headers)
        self.transport.write(text.encode())
        self.transport.close()

    def _reply(self, status: str, *headers: str) -> None:
        self._recognise()
        lines = (f"HTTP/1.1 {status}", *headers, "Connection: close", "", "")
        self.transport.write("\r\n".join(lines).encode())
