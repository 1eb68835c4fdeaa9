"""Follows a MIDI clock: its tempo, its phase, and its start, stop and continue."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from math import inf
from typing import TYPE_CHECKING, Any

from anton_live.controls.midi_in.messages import Event
from anton_live.controls.sync.beat_follower import Beat, BeatFollower
from anton_live.controls.sync.pulses import PULSES_A_QUARTER, PULSES_A_SIXTEENTH, PulseTracker

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

_STEER_SECONDS = 0.1
_LOST_SECONDS = 1.0


class MidiFollower:
    """The music waits for a start, a continue or the `play` command."""

    def __init__(self, performance: Controllable) -> None:
        self._performance, self._follower = performance, BeatFollower(performance)
        self._tracker = PulseTracker(self._follower.tempo)
        self._song_pulse = 0
        """Where the song stands while it is stopped."""
        self._running = self._starting = self._lost = False
        self._source = ""
        self._heard_at = self._steered_at = -inf
        self._standing: tuple[Any, ...] = ()
        performance.send("pause")
        performance.notify("waiting for the MIDI clock to start; `play` starts without it")
        self.close = performance.subscribe("state", self._state_changed)

    def hear(self, event: Event, grain: float = 0.0, source: str = "") -> None:
        if source != self._source and event.time < self._heard_at + _LOST_SECONDS:
            return  # Two clocks at once would add up to twice the tempo.
        self._source, self._tracker.grain = source, grain
        if event.kind == "pulse":
            self._pulse(event.time)
        elif event.kind == "stop":
            self._stop()
        elif event.kind == "position":
            self._song_pulse = event.number * PULSES_A_SIXTEENTH
            if self._running:
                self._locate()
        elif event.kind == "start" or (event.kind == "continue" and not self._running):
            self._song_pulse = 0 if event.kind == "start" else self._song_pulse
            self._running = self._starting = True
            self._locate()

    def check(self) -> None:
        """Call this now and then."""
        silence = self._performance.playback.clock.now() - self._heard_at
        if self._running and not (self._starting or self._lost) and silence > _LOST_SECONDS:
            self._lost = True
            self._performance.notify("the MIDI clock is silent; the music keeps its last tempo")

    def _locate(self) -> None:
        self._tracker.restart(self._song_pulse)
        self._follower.let_go()
        self._steered_at = -inf

    def _stop(self) -> None:
        if self._running:
            self._song_pulse = self._tracker.next_number
        self._running = self._starting = self._lost = False
        self._tracker.restart(self._song_pulse)
        self._follower.let_go()
        self._performance.send("pause")

    def _pulse(self, time: float) -> None:
        if not self._running and time > self._heard_at + _LOST_SECONDS:
            self._tracker.restart(0)
            self._follower.let_go()
        self._tracker.add(time)
        self._heard_at = time
        if self._lost:
            self._lost = False
            self._performance.notify("the MIDI clock is back")
        if self._starting:  # A start only means that the next pulse is the first.
            self._starting = False
            self._performance.send("play")
        if time >= self._steered_at + _STEER_SECONDS:
            self._steered_at = time
            self._steer()

    def _state_changed(self, state: dict[str, Any]) -> None:
        """Music that goes on after a halt must be put in phase before its first note."""
        standing = state["status"], state["underruns"]
        if standing != self._standing:
            self._standing = standing
            if not state["playing"]:
                self._follower.let_go()
            self._steer()

    def _steer(self) -> None:
        if line := self._tracker.line:
            tempo = 60 / (line.period * PULSES_A_QUARTER)
            beat = Beat(line.number / PULSES_A_QUARTER, line.time, tempo)
            self._follower.steer(beat, None if self._running else 1 / PULSES_A_QUARTER)


@asynccontextmanager
async def following(performance: Controllable) -> AsyncIterator[MidiFollower]:
    async def watch() -> None:
        while True:
            await asyncio.sleep(_LOST_SECONDS / 2)
            follower.check()

    follower, watching = MidiFollower(performance), asyncio.create_task(watch())
    try:
        yield follower
    finally:
        watching.cancel()
        follower.close()
