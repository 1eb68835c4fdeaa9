"""The stream's process: a synth of its own, paced by the clock and encoded once for everyone."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from threading import Event, Thread

from anton_live.devices.jack import JackClient
from anton_live.devices.keeper import DeviceKeeper, Links
from anton_live.errors import SetupError
from anton_live.outputs.events import Schedule
from anton_live.outputs.mp3 import Mp3Encoder
from anton_live.outputs.sound.interfaces import Render, pcm
from anton_live.outputs.sound.loop import SynthLoop
from anton_live.outputs.streams.http_server import HttpServer
from anton_live.outputs.streams.icecast import IcecastSource
from anton_live.outputs.streams.outlet import Outlet, StreamStatus
from anton_live.outputs.streams.settings import RATE, StreamSettings, Target
from anton_live.outputs.streams.snapcast import SnapcastConnection, SnapcastPipe
from anton_live.process.clock import now
from anton_live.process.parent import Parent

_OUTLETS: dict[str, Callable[[Target, StreamSettings, str], Outlet]] = {
    "http": HttpServer,
    "icecast": IcecastSource,
    "tcp": SnapcastConnection,
    "pipe": SnapcastPipe,
}
_BLOCK, _BLOCKS_A_TURN = 1024, 2
"""A turn is shorter than the conductor's lead, so that no note is known too late."""
_TURNS_A_PACKET = 6
"""MP3 goes out four times a second, as each packet costs a system call for each listener."""
_FARTHEST_BEHIND = 5.0
_STALL = 15.0


class Broadcast:
    """A `Sink`."""

    backend, rate, size = "stream", RATE, _BLOCK
    jack: JackClient | None = None
    links: Links | None = None
    own_ports: tuple[str, ...] = ()

    def __init__(self, parent: Parent, settings: StreamSettings, name: str) -> None:
        self._parent = parent
        self._outlets = [_OUTLETS[target.kind](target, settings, name) for target in settings.to]
        compresses = any(outlet.takes_mp3 for outlet in self._outlets)
        self._encoder = Mp3Encoder(RATE, settings.bitrate) if compresses else None
        self.name = ", ".join(target.address for target in settings.to)
        self._closing = Event()
        self._failure: Exception | None = None
        self._last_turn = now()
        self._reported: list[StreamStatus] = []

    def follow(self, schedule: Schedule) -> None:
        for outlet in self._outlets:
            outlet.title = schedule.title or outlet.title

    def start(self, render: Render) -> None:
        def run() -> None:
            try:
                asyncio.run(self._run(render))
            except Exception as error:
                self._failure = error

        self._last_turn = now()
        self._report()
        self._thread = Thread(target=run, daemon=True)
        self._thread.start()

    def check(self) -> None:
        if self._failure:
            raise SetupError(f"the stream failed: {self._failure!r}")
        if now() > self._last_turn + _STALL:
            raise SetupError("the stream has stopped")
        self._report()

    def close(self) -> None:
        self._closing.set()
        self._thread.join(1.0)

    def _report(self) -> None:
        if (statuses := [outlet.status for outlet in self._outlets]) != self._reported:
            self._reported = statuses
            self._parent.send("streams", statuses)

    async def _run(self, render: Render) -> None:
        async with asyncio.TaskGroup() as group:
            tasks = [group.create_task(outlet.run()) for outlet in self._outlets]
            await self._pace(render)
            for task in tasks:
                task.cancel()

    async def _pace(self, render: Render) -> None:
        """After a delay it catches up, so that the sound has no gap."""
        compressed = [outlet for outlet in self._outlets if outlet.takes_mp3]
        plain = [outlet for outlet in self._outlets if not outlet.takes_mp3]
        encoder = self._encoder
        time, turns, last = now(), list[bytes](), False
        while not last:
            await asyncio.sleep(time - now())
            self._last_turn, last = now(), self._closing.is_set()
            if self._last_turn > time + _FARTHEST_BEHIND:
                time = self._last_turn
            starts = (time + n * _BLOCK / RATE for n in range(_BLOCKS_A_TURN))
            turns.append(b"".join(pcm(render(start)) for start in starts))
            time += _BLOCKS_A_TURN * _BLOCK / RATE
            for outlet in plain:
                outlet.send(turns[-1])
            if len(turns) == _TURNS_A_PACKET or last:
                if encoder:
                    packet = encoder.encode(b"".join(turns)) + (encoder.finish() if last else b"")
                    for outlet in compressed:
                        outlet.send(packet)
                turns.clear()


def work(parent: Parent) -> None:
    settings, synth, name = parent.settings
    keeper = DeviceKeeper(parent, lambda _backend: Broadcast(parent, settings, name))
    SynthLoop(parent, replace(synth, latency=0.0), keeper).run(keeper.device.follow)
