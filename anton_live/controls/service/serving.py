"""Attaches the saved state, the schedule and systemd to a performance, in that order."""

import asyncio
import os
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from pathlib import Path

from anton_live.controls.interface import Controllable
from anton_live.controls.service.scheduler import Scheduler
from anton_live.controls.service.state_file import default_path
from anton_live.controls.service.state_saver import StateSaver
from anton_live.controls.service.systemd import notifying
from anton_live.live.config import Config


def state_path(config: Config) -> Path | None:
    state = config.sections.get("service", {}).get("state", "mqtt" in config.sections)
    if isinstance(state, Path):
        return state
    return default_path(config.name) if state else None


@asynccontextmanager
async def serving(performance: Controllable) -> AsyncIterator[None]:
    async with AsyncExitStack() as stack:
        scheduler = Scheduler(performance, {})
        # Saved settings are another performance's, and would lead a replay off its recording.
        if not performance.replaying and (path := state_path(performance.config)):
            await stack.enter_async_context(_saving(performance, path, scheduler))
        scheduler.begin()
        stack.callback(performance.subscribe("command", scheduler.hear))
        stack.callback(asyncio.create_task(scheduler.follow()).cancel)
        if address := os.environ.get("NOTIFY_SOCKET"):
            stack.enter_context(notifying(performance, address))
        yield


@asynccontextmanager
async def _saving(
    performance: Controllable, path: Path, scheduler: Scheduler
) -> AsyncIterator[None]:
    saver = StateSaver(performance, path)
    subscriptions = [
        performance.subscribe("command", saver.hear),
        performance.subscribe("state", saver.nudge),
        performance.subscribe("config", saver.nudge),
    ]
    scheduler.turns = saver.restore()
    scheduler.on_turn, saver.turns = saver.nudge, lambda: scheduler.turns
    keeping = asyncio.create_task(saver.keep())
    try:
        yield
    finally:
        for unsubscribe in subscriptions:
            unsubscribe()
        saver.close()
        await keeping
