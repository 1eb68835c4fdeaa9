"""The keys of the page's keyboard. Each request says which are down."""

import asyncio
from typing import Any

from anton_live import values
from anton_live.controls.interface import Controllable
from anton_live.errors import InputError

_VELOCITY, _FINGERS = 80, 10
_LEASE_SECONDS = 2.5
"""A page that has not been heard from for so long may have gone, so its keys are let go."""
_pitches = values.listed(values.integer(0, 127))


class PageKeys:
    def __init__(self, performance: Controllable) -> None:
        self._performance = performance
        self._down: tuple[int, ...] = ()
        self._lease: asyncio.TimerHandle | None = None

    def hold(self, given: Any) -> None:
        if not isinstance(given, list) or len(given) > _FINGERS:
            raise InputError(f"the value must be a list of at most {_FINGERS} MIDI pitches")
        down = tuple(dict.fromkeys(_pitches(given)))
        earlier, self._down = self._down, down
        for pitch in earlier:
            if pitch not in down:
                self._performance.press(pitch, 0)
        for pitch in down:
            if pitch not in earlier:
                self._performance.press(pitch, _VELOCITY)
        if self._lease:
            self._lease.cancel()
        if down:
            self._lease = asyncio.get_running_loop().call_later(_LEASE_SECONDS, self.hold, [])
