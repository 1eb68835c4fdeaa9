"""Tells systemd that the music has begun, and that it still moves."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from math import inf

from anton_live.controls.interface import Controllable
from anton_live.live.state import State

_BEATS_A_TIMEOUT = 4


def _beat_seconds() -> float:
    """Infinite unless systemd watches this very process."""
    microseconds, pid = os.environ.get("WATCHDOG_USEC", ""), str(os.getpid())
    if not microseconds.isdecimal() or os.environ.get("WATCHDOG_PID", pid) != pid:
        return inf
    return int(microseconds) / 1e6 / _BEATS_A_TIMEOUT


def _status_line(state: State) -> str:
    music = "{rules} {style} in {key} {mode}".format_map(state)
    problem = " ".join((state["problem"] or "").split())  # A line end would end the status.
    if state["silent"]:
        return f"silent: {problem}"
    return f"{state['status']}: {music}" + (f"; {problem}" if problem else "")


@contextmanager
def notifying(performance: Controllable, address: str) -> Iterator[None]:
    """Speaks only from the conductor's own steps, so a stalled conductor falls silent."""
    playback, interval = performance.playback, _beat_seconds()
    position = playback.position
    last_beat, shown = -inf, ""

    def say(*lines: str) -> bool:
        with suppress(OSError):
            where = f"\0{address[1:]}" if address.startswith("@") else address
            return bool(channel.sendto("\n".join(lines).encode(), where))
        return False

    def step(_position: object) -> None:
        nonlocal last_beat, position, shown
        state, now = performance.state, playback.clock.now()
        status = f"STATUS={_status_line(state)}"
        if status != shown and say(*([] if shown else ["READY=1"]), status):
            shown = status
        moving = playback.position != position or state["status"] in ("paused", "stopped")
        if moving and interval < inf and now >= last_beat + interval and say("WATCHDOG=1"):
            last_beat, position = now, playback.position

    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        channel.setblocking(False)
        unsubscribe = performance.subscribe("step", step)
        try:
            yield
        finally:
            unsubscribe()
            say("STOPPING=1")
