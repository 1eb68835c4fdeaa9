"""Glides a second volume, from 0 to 1, that commands and recordings know nothing of."""

import asyncio

from anton_live.live.conductor import Conductor

_STEPS_A_SECOND = 20
_MOST_STEPS = 200


class Fader:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._task: asyncio.Task[None] | None = None

    def fade(self, gain: float, seconds: float) -> asyncio.Task[None]:
        """Cancels the fade that is under way."""
        if self._task:
            self._task.cancel()
        self._task = asyncio.create_task(self._glide(gain, seconds))
        return self._task

    async def _glide(self, gain: float, seconds: float) -> None:
        playback = self._conductor.playback
        start, steps = playback.gain, max(1, min(_MOST_STEPS, round(seconds * _STEPS_A_SECOND)))
        for step in range(1, steps + 1):
            playback.gain = start + (gain - start) * step / steps
            self._conductor.wake()
            await asyncio.sleep(seconds / steps)
