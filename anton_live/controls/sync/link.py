"""Ableton Link: a shared tempo and bar line, and if asked a shared start and stop."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, NamedTuple

from anton_live.controls.sync.beat_follower import Beat, BeatFollower
from anton_live.devices.device_process import DeviceProcess
from anton_live.errors import SetupError
from anton_live.process.channel import Message

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


_JUMP = 0.2
"""Quarter notes by which the beat must stray to count as a new phase."""


class LinkReading(NamedTuple):
    beat: Beat
    peers: int
    playing: bool
    orders: int
    """How many of our changes it already reflects."""


class LinkPeer:
    def __init__(self, performance: Controllable, start_stop: bool) -> None:
        self._performance, self._follower = performance, BeatFollower(performance)
        self._start_stop = start_stop
        self._report: LinkReading | None = None
        self._orders = self._peers = 0
        self._quantum = 0.0
        self._playing = self._shared_playing = False
        self.child = DeviceProcess(
            "anton_live.controls.sync.link_child",
            (self._follower.tempo, start_stop),
            label="Link session",
            notify=performance.notify,
            receive=self._receive,
        )
        if start_stop:
            performance.send("pause")
            performance.notify("waiting for Link to start; `play` starts every peer")

    def state_changed(self, state: dict[str, Any]) -> None:
        self._share()
        if state["playing"] != self._playing:
            self._playing = state["playing"]
            self._follower.let_go()
            if self._start_stop and self._playing != self._shared_playing:
                self._shared_playing = self._playing
                self._order(playing=self._playing)
            self._steer()

    def _receive(self, message: Message) -> None:
        if message.kind == "ready":  # A new process counts its beats afresh.
            self._report, self._quantum = None, 0.0
        self._share()
        if message.kind == "report" and message.value.orders == self._orders:
            self._take(message.value)

    def _share(self) -> None:
        """Passes on a tempo from a command or cue, and the length of the bar."""
        if (tempo := self._performance.playback.transport.tempo) != self._follower.tempo:
            self._follower.tempo = tempo
            self._order(tempo=tempo)
        if self._follower.bar != self._quantum:
            self._quantum = self._follower.bar
            self._order(quantum=self._quantum)

    def _order(self, **settings: float) -> None:
        self._orders += 1
        self.child.send("set", (self._orders, settings))

    def _take(self, report: LinkReading) -> None:
        earlier, self._report = self._report, report
        # Joining a session moves the beat to that session's phase.
        beat = report.beat
        if not earlier or abs(earlier.beat.quarters_at(beat.time) - beat.quarters) > _JUMP:
            self._follower.let_go()
        if report.peers != self._peers:
            self._peers = report.peers
            self._performance.notify(f"Link peers: {report.peers}")
        if self._start_stop and report.playing != self._shared_playing:
            self._shared_playing = report.playing
            self._performance.send("play" if report.playing else "pause")
        self._steer()

    def _steer(self) -> None:
        if report := self._report:
            # An older report must not undo a tempo that is on its way to the session.
            fresh = report.orders == self._orders
            self._follower.steer(
                report.beat if fresh else report.beat._replace(tempo=self._follower.tempo)
            )


@asynccontextmanager
async def linked(performance: Controllable, start_stop: bool) -> AsyncIterator[None]:
    if find_spec("aalink") is None:
        raise SetupError("Ableton Link needs an extra: pip install 'anton-live[link]'")
    peer = LinkPeer(performance, start_stop)
    unsubscribe = performance.subscribe("state", peer.state_changed)
    try:
        await peer.child.open()
        yield
    finally:
        unsubscribe()
        await peer.child.close()
