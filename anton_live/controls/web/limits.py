"""How much a visitor may ask. docs/stage-page.md states the same figures."""

import asyncio
import time
from collections.abc import Callable, Hashable
from typing import NamedTuple

from aiohttp import web

COMMAND_BYTES = 4096
UPLOAD_BYTES = 2 * 2**20
BODY_SECONDS = 20
IDLE_SECONDS = 20
STREAMS = 64
CONNECTIONS = 200
"""Well below the usual limit on open files, which solvers and recordings need too."""
_REMEMBERED = 1024


class Rate(NamedTuple):
    burst: int
    each_second: float


READS = Rate(600, 100)
COMMANDS = Rate(100, 30)
JOBS = Rate(20, 1)
KEY_MOVES = Rate(300, 100)


class Allowance:
    """A token bucket for each visitor."""

    def __init__(self, rate: Rate, now: Callable[[], float] = time.monotonic) -> None:
        self._rate, self._now = rate, now
        self._left: dict[Hashable, tuple[float, float]] = {}

    def spend(self, visitor: Hashable) -> bool:
        now, (burst, each_second) = self._now(), self._rate
        left, since = self._left.pop(visitor, (burst, now))
        left = min(burst, left + (now - since) * each_second)
        self._left[visitor] = left - (left >= 1), now
        if len(self._left) > _REMEMBERED:
            del self._left[next(iter(self._left))]
        return left >= 1


class Door:
    """Bounds the connections. Those that have made no acceptable request are the first to go."""

    def __init__(self) -> None:
        self._strangers: dict[web.RequestHandler, asyncio.TimerHandle] = {}

    def admit(self, server: web.Server) -> asyncio.Protocol:
        crowded = len(server.connections) >= CONNECTIONS
        while self._strangers and (crowded or len(self._strangers) >= CONNECTIONS):
            oldest = next(iter(self._strangers))
            crowded &= oldest.transport is None
            self._turn_out(oldest)
        if crowded:
            return _Refusal()
        handler, loop = server(), asyncio.get_running_loop()
        self._strangers[handler] = loop.call_later(IDLE_SECONDS, self._turn_out, handler)
        return handler

    def recognise(self, handler: web.RequestHandler) -> None:
        if timer := self._strangers.pop(handler, None):
            timer.cancel()

    def _turn_out(self, handler: web.RequestHandler) -> None:
        self._strangers.pop(handler).cancel()
        if handler.transport:
            handler.transport.abort()


class _Refusal(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        transport.close()
