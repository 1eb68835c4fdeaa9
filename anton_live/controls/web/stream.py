"""The WebSocket. It only speaks, and a listener that stops reading is dropped."""

import asyncio
from contextlib import suppress

from aiohttp import WSCloseCode, WSMsgType, web

from anton_live.controls.web import limits
from anton_live.controls.web.feed import Feed, Mailbox
from anton_live.controls.web.guard import RefusalError

STALL_SECONDS = 10.0
_HEARTBEAT_SECONDS = 20.0
_LARGEST_FRAME = 1024
_PINGS = limits.Rate(20, 2)


class Stream:
    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._listeners: dict[web.WebSocketResponse, web.Request] = {}

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        if len(self._listeners) >= limits.STREAMS:
            raise RefusalError(503, f"there are already {limits.STREAMS} listeners")
        socket = web.WebSocketResponse(
            timeout=1,
            heartbeat=_HEARTBEAT_SECONDS,
            autoping=False,
            compress=False,
            max_msg_size=_LARGEST_FRAME,
        )
        if not socket.can_prepare(request):
            raise RefusalError(400, "this is a WebSocket")
        self._listeners[socket] = request
        mailbox = self._feed.join()
        try:
            await socket.prepare(request)
            self._feed.performance.expect_regeneration()
            speaking = asyncio.create_task(_speak(socket, mailbox, request))
            try:
                await _listen(socket)
            finally:
                speaking.cancel()
        finally:
            self._feed.leave(mailbox)
            del self._listeners[socket]
            if request.transport and request.transport.get_write_buffer_size():
                _drop(request)  # Closing would wait for ever on one that does not read.
        return socket

    async def close(self, seconds: float) -> None:
        listeners = {s: request for s, request in self._listeners.items() if s.prepared}
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                partings = (socket.close(code=WSCloseCode.GOING_AWAY) for socket in listeners)
                await asyncio.gather(*partings, return_exceptions=True)
        for request in listeners.values():
            _drop(request)


async def _speak(socket: web.WebSocketResponse, mailbox: Mailbox, request: web.Request) -> None:
    with suppress(OSError, TimeoutError):
        while True:
            for text in await mailbox.take():
                async with asyncio.timeout(STALL_SECONDS):
                    await socket.send_str(text)
    _drop(request)


async def _listen(socket: web.WebSocketResponse) -> None:
    pings = limits.Allowance(_PINGS)
    async for message in socket:
        if message.type not in (WSMsgType.PING, WSMsgType.PONG) or not pings.spend(None):
            await socket.close(code=WSCloseCode.POLICY_VIOLATION, message=b"commands go by POST")
        elif message.type == WSMsgType.PING:
            await socket.pong(message.data)


def _drop(request: web.Request) -> None:
    if request.transport:
        request.transport.abort()
