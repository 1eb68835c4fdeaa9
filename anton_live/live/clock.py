"""The stage's clock, and its twin that never waits."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import Protocol

from anton_live.process import clock


class Clock(Protocol):
    def now(self) -> float: ...

    async def wait(
        self, deadline: float, wake: asyncio.Event, caught_up: Callable[[], Awaitable[None]]
    ) -> None:
        """Returns at the deadline, or earlier once `wake` is set."""


class StageClock:
    def now(self) -> float:
        return clock.now()

    async def wait(
        self, deadline: float, wake: asyncio.Event, caught_up: Callable[[], Awaitable[None]]
    ) -> None:
        with suppress(TimeoutError):
            async with asyncio.timeout(deadline - self.now()):
                await wake.wait()


class OfflineClock:
    """Stands still while there is work to do, then jumps, so no deadline is ever missed."""

    def __init__(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    async def wait(
        self, deadline: float, wake: asyncio.Event, caught_up: Callable[[], Awaitable[None]]
    ) -> None:
        await asyncio.sleep(0)
        await caught_up()
        if not wake.is_set():
            self._now = max(self._now, deadline)
