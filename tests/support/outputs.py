"""What the tests of live outputs share."""

import asyncio
from contextlib import asynccontextmanager
from time import monotonic

from anton_live.outputs.events import Tone


async def eventually(condition, timeout=20.0):
    async with asyncio.timeout(timeout):
        while not (value := condition()):
            await asyncio.sleep(0.01)
    return value


@asynccontextmanager
async def opened(output):
    await output.open()
    try:
        yield output
    finally:
        await output.close()


def chord(*pitches, seconds=60.0, first_id=0):
    now = monotonic()
    return tuple(
        Tone(first_id + voice, voice, pitch, 80, now + 0.05, now + seconds)
        for voice, pitch in enumerate(pitches)
    )


def run_of(pitches, step, lead=0.1, gap=0.0):
    start = monotonic() + lead
    return tuple(
        Tone(n, 0, pitch, 80, start + n * step, start + (n + 1) * step - gap)
        for n, pitch in enumerate(pitches)
    )
