"""A source for an Icecast server."""

import asyncio
import re
from base64 import b64encode
from contextlib import closing, suppress
from itertools import count
from urllib.parse import quote

from anton_live.errors import AntonError, SetupError
from anton_live.outputs.streams.outlet import PATIENCE, Feeder, LoginError, one_line, push
from anton_live.outputs.streams.settings import RATE
from anton_live.version import __version__

_LOOK_SECONDS = 0.5
_LOOKS_A_COUNT = 10
_LONGEST_ANSWER = 4096
_LISTENERS = re.compile(rb"(?i)<listeners>([0-9]{1,9})<")


class IcecastSource(Feeder):
    _transport: asyncio.WriteTransport | None = None

    def send(self, data: bytes) -> None:
        if self._transport:
            push(self._transport, data, PATIENCE * self.settings.bytes_a_second)

    async def feed(self) -> None:
        reader, writer = await self._request(
            f"PUT {self.target.path}",
            "Content-Type: audio/mpeg",
            "Expect: 100-continue",
            f"Ice-Name: {one_line(self.name)}",
            "Ice-Public: 0",
            f"Ice-Audio-Info: channels=2;samplerate={RATE};bitrate={self.settings.bitrate}",
        )
        self._transport = writer.transport
        self.connected()
        chores = asyncio.create_task(self._keep_up())
        try:
            while await reader.read(_LONGEST_ANSWER):
                pass
        finally:
            self._transport = None
            chores.cancel()
            writer.transport.abort()

    async def _keep_up(self) -> None:
        """Titles and the count go over connections of their own. A server may refuse either."""
        told, mount = None, f"mount={self.target.path}"
        for look in count():
            await asyncio.sleep(_LOOK_SECONDS)
            if self.title != told:
                told, song = self.title, quote(one_line(self.title), safe="")
                await self._ask(f"metadata?{mount}&mode=updinfo&charset=UTF-8&song={song}")
            if look % _LOOKS_A_COUNT == 0:
                found = _LISTENERS.search(await self._ask(f"listclients?{mount}"))
                self.status = self.status._replace(listeners=int(found[1]) if found else None)

    async def _ask(self, question: str) -> bytes:
        answer = b""
        with suppress(AntonError, OSError, EOFError, asyncio.LimitOverrunError):
            reader, writer = await self._request(f"GET /admin/{question}", "Connection: close")
            with closing(writer):
                async with asyncio.timeout(PATIENCE):
                    while len(answer) < _LONGEST_ANSWER and (more := await reader.read(1024)):
                        answer += more
        return answer

    async def _request(
        self, line: str, *headers: str
    ) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
        target = self.target
        login = b64encode(f"{target.user}:{self.settings.password(target)}".encode()).decode()
        lines = (
            f"{line} HTTP/1.1",
            f"Host: {target.authority}",
            f"Authorization: Basic {login}",
            f"User-Agent: anton-live/{__version__}",
            *headers,
        )
        async with asyncio.timeout(PATIENCE):
            reader, writer = await asyncio.open_connection(
                target.host, target.port, ssl=target.tls or None
            )
            try:
                writer.write("\r\n".join((*lines, "", "")).encode())
                _require_consent(await reader.readuntil(b"\n"))
            except BaseException:
                writer.transport.abort()
                raise
        return reader, writer


def _require_consent(answer: bytes) -> None:
    found = re.match(rb"HTTP/1\.[01] ([0-9]{3})", answer)
    status = int(found[1]) if found else None
    if status == 401:
        raise LoginError("Icecast refuses the user name or password")
    if status in (403, 409):
        raise SetupError("Icecast refuses the mount point, which may be in use")
    if status not in (100, 200):
        raise SetupError(f"the server answers {status}" if status else "the server is not Icecast")
