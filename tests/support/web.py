"""A performance with its page, on a clock that moves only when a test says so."""

import asyncio
import json
import re
from contextlib import asynccontextmanager

import aiohttp

from anton_live.live.clock import OfflineClock
from anton_live.performance import Performance

HANDSHAKE = (
    b"GET /api/stream HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)


class HeldClock(OfflineClock):
    def __init__(self):
        super().__init__()
        self.limit, self.resting = 0.0, asyncio.Event()

    async def wait(self, deadline, wake, caught_up):
        await super().wait(min(deadline, self.limit), wake, caught_up)
        if self.now() >= self.limit and not wake.is_set():
            self.resting.set()
            await wake.wait()

    async def run(self, seconds, performance):
        self.limit += seconds
        self.resting.clear()
        performance.conductor.wake()
        await self.resting.wait()


class Hall:
    def __init__(self, web, options):
        self.clock, self.messages = HeldClock(), []
        options = {"rules": "anton", "seed": 1, "tempo": 120, "synth": "off", **options}
        self.performance = Performance(clock=self.clock, web={"port": 0, **web}, **options)
        self.performance.subscribe("message", self.messages.append)

    @property
    def link(self):
        return re.search(r"http://\S+", "\n".join(self.messages))[0]

    @property
    def origin(self):
        return self.link.rpartition("/")[0]

    async def play(self, seconds):
        await self.clock.run(seconds, self.performance)

    async def ask(self, method, path, **options):
        """The status, and the body, parsed if it is JSON."""
        async with self.session.request(method, path, **options) as response:
            body = await response.read()
            is_json = response.content_type == "application/json"
            return response.status, json.loads(body) if is_json else body


@asynccontextmanager
async def hall(web=None, **options):
    made = Hall(web or {}, options)
    async with made.performance, aiohttp.ClientSession(made.origin) as made.session:
        try:
            yield made
        finally:
            made.clock.limit += 60


async def next_of(stream, kind, fits=lambda message: True):
    async with asyncio.timeout(30):
        while True:
            message = await stream.receive_json()
            if message["type"] == kind and fits(message):
                return message
