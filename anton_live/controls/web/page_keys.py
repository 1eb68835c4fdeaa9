"""The keys of the page's keyboard. Each of its messages says which are down."""

import asyncio
import json
from math import inf
from typing import Any

from aiohttp import WSCloseCode, web

from anton_live import values
from anton_live.controls.interface import Controllable
from anton_live.controls.web import limits
from anton_live.errors import InputError
from anton_live.live.accompany.keyboard import Touch

_VELOCITY, _FINGERS = 80, 10
_LEASE_SECONDS = 8.0
"""A page that has not been heard from for so long may have gone, so its keys are let go."""
_LEASE_STEPS = 16
_LARGEST_MESSAGE = 1024
_pitches = values.listed(values.integer(0, 127))
_time = values.number(-inf, inf)


class PageKeys:
    """Passes on what changes between one page's messages, as presses and releases."""

    def __init__(self, performance: Controllable) -> None:
        self._performance = performance
        self._listed: tuple[int, ...] = ()
        """The keys of the latest message."""
        self._sounding: set[int] = set()
        """Those of them that have not been let go for the page's silence."""
        self._moved_at = -inf
        self._lease: asyncio.TimerHandle | None = None

    def hold(self, given: Any, time: float = inf) -> None:
        """Takes the keys that are down. With their time, a late message keeps its rhythm."""
        if not isinstance(given, list) or len(given) > _FINGERS:
            raise InputError(f"the value must be a list of at most {_FINGERS} MIDI pitches")
        earlier, self._listed = self._listed, tuple(dict.fromkeys(_pitches(given)))
        for pitch in sorted(self._sounding.difference(self._listed)):
            self._move(pitch, 0, time)
        for pitch in self._listed:
            if pitch not in earlier:
                self._move(pitch, _VELOCITY, time)
        if self._lease:
            self._lease.cancel()
        if self._sounding:
            self._count_down(_LEASE_STEPS)

    def _move(self, pitch: int, velocity: int, time: float) -> None:
        now = self._performance.playback.clock.now()
        # The page only estimates our clock, and the moves must stay in their order.
        self._moved_at = min(max(time, self._moved_at, now - _LEASE_SECONDS), now)
        if velocity:
            self._sounding.add(pitch)
        else:
            self._sounding.remove(pitch)
        self._performance.accompaniment.touch(Touch(self._moved_at, pitch, velocity))

    def _count_down(self, steps: int) -> None:
        """Counts the lease in steps, so that a stall of this process is not blamed on the page."""
        if steps:
            step = _LEASE_SECONDS / _LEASE_STEPS
            self._lease = asyncio.get_running_loop().call_later(step, self._count_down, steps - 1)
        else:
            for pitch in sorted(self._sounding):
                self._move(pitch, 0, inf)


async def serve_keys(performance: Controllable, request: web.Request) -> web.WebSocketResponse:
    """Hears one page's keyboard through a WebSocket, and lets its keys go when that closes.

    Unlike requests, its messages cannot overtake each other or wait for a free connection.
    """
    socket = web.WebSocketResponse(timeout=1, compress=False, max_msg_size=_LARGEST_MESSAGE)
    await socket.prepare(request)
    keys, allowance = PageKeys(performance), limits.Allowance(limits.KEY_MOVES)
    try:
        async for message in socket:
            while not allowance.spend(None):  # A flood is slowed, as a refusal would lose a note.
                await asyncio.sleep(1 / limits.KEY_MOVES.each_second)
            move = json.loads(message.data)
            keys.hold(move["value"], _time(move["time"]))
    except KeyError, RecursionError, TypeError, ValueError:
        reason = b"a message has a time, and the keys that are down as its value"
        await socket.close(code=WSCloseCode.UNSUPPORTED_DATA, message=reason)
    finally:
        keys.hold([])
    return socket
