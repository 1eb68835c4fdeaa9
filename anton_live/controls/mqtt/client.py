"""Keeps a connection up from a thread of its own, so that the music never waits for the broker."""

import asyncio
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from random import uniform
from threading import Thread
from time import monotonic

from aiomqtt import Client, MqttError, Will

from anton_live.controls.mqtt.connection import (
    connected,
    explain,
    new_loop,
    refused_login,
    until_lost,
)
from anton_live.controls.mqtt.settings import MqttSettings
from anton_live.controls.mqtt.topics import OFFLINE, ONLINE, Received

_FIRST_PAUSE, _LONGEST_PAUSE, _LONGEST_PAUSE_IF_REFUSED = 0.25, 5.0, 30.0
_STEADY_SECONDS = 2.0
_PUBLISHING_GAP = 0.05
_EVENTS_KEPT = 100
_STALE_SECONDS = 10.0
_PARTING_SECONDS = 1.0


def next_pause(pause: float, lasted: float, refused: bool) -> float:
    """Doubles with each failure, unless the connection had held for a while."""
    if lasted > _STEADY_SECONDS:
        return _FIRST_PAUSE
    return min(
        max(2 * pause, _FIRST_PAUSE), _LONGEST_PAUSE_IF_REFUSED if refused else _LONGEST_PAUSE
    )


class BackgroundClient:
    """Its methods and the two callbacks run on the event loop that made it, and never wait."""

    def __init__(
        self,
        settings: MqttSettings,
        availability: str,
        filters: Sequence[str],
        receive: Callable[[Received], None],
        notify: Callable[[str], None],
    ) -> None:
        self._settings, self._availability, self._filters = settings, availability, filters
        self._receive, self._notify = receive, notify
        self._home, self._loop = asyncio.get_running_loop(), new_loop()
        self._broker = f"the MQTT broker at {settings.address}"
        self._ended = asyncio.Event()
        # From here on, only its own thread touches these.
        self._retained: dict[str, str] = {}
        self._unsent: dict[str, None] = {}
        self._events: deque[tuple[float, str, str]] = deque(maxlen=_EVENTS_KEPT)
        self._work, self._closing = asyncio.Event(), asyncio.Event()
        self._connected_at: float | None = None
        self._reported = ""

    def start(self) -> None:
        Thread(target=self._run, name="mqtt", daemon=True).start()

    def retain(self, topic: str, payload: str) -> None:
        """Only the latest payload is sent, and it is sent again on each new connection."""
        _call(self._loop, self._keep, topic, payload)

    def emit(self, topic: str, payload: str) -> None:
        """Dropped if the broker stays away for more than a moment."""
        _call(self._loop, self._queue, topic, payload)

    async def close(self) -> None:
        _call(self._loop, self._closing.set)
        _call(self._loop, self._work.set)
        with suppress(TimeoutError):
            async with asyncio.timeout(_PARTING_SECONDS if self._connected_at else _PUBLISHING_GAP):
                await self._ended.wait()

    def _keep(self, topic: str, payload: str) -> None:
        self._retained[topic] = payload
        self._unsent[topic] = None
        self._work.set()

    def _queue(self, topic: str, payload: str) -> None:
        self._events.append((monotonic(), topic, payload))
        self._work.set()

    def _run(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stay_connected())
        _call(self._home, self._ended.set)

    async def _stay_connected(self) -> None:
        pause = 0.0
        while not self._closing.is_set():
            try:
                await self._serve()
            except Exception as error:  # Whatever the network or the broker does, try again.
                lasted = monotonic() - (self._connected_at or monotonic())
                pause = next_pause(pause, lasted, refused_login(error))
                self._report(f"waiting for {self._broker}: {explain(error)}")
            self._connected_at = None
            with suppress(TimeoutError):
                async with asyncio.timeout(pause * uniform(0.8, 1)):
                    await self._closing.wait()

    def _report(self, line: str) -> None:
        if line != self._reported and not self._closing.is_set():
            self._reported = line
            _call(self._home, self._notify, line)

    async def _serve(self) -> None:
        will = Will(self._availability, OFFLINE, qos=1, retain=True)
        filters = (*self._filters, self._availability)
        async with connected(self._settings, filters, self._hear, will) as client:
            self._connected_at = monotonic()
            self._report(f"connected to {self._broker}")
            # A broker that restarts may have forgotten everything. `online` goes last.
            self._retained.pop(self._availability, None)
            self._unsent = dict.fromkeys(self._retained)
            self._keep(self._availability, ONLINE)
            tasks = [asyncio.create_task(job) for job in (self._speak(client), until_lost(client))]
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            done.pop().result()

    def _hear(self, message: Received) -> None:
        if message.topic != self._availability:
            _call(self._home, self._receive, message)
        elif message.payload != ONLINE.encode() and self._connected_at:
            # The will of an earlier connection, which the broker has only now given up on.
            self._keep(self._availability, ONLINE)

    async def _speak(self, client: Client) -> None:
        while not self._closing.is_set():
            await self._work.wait()
            self._work.clear()
            await self._flush(client)
            await asyncio.sleep(_PUBLISHING_GAP)
        await self._flush(client)
        with suppress(MqttError):  # A clean exit sends no will.
            await client.publish(self._availability, OFFLINE, qos=1, retain=True)

    async def _flush(self, client: Client) -> None:
        for topic in list(self._unsent):
            del self._unsent[topic]
            await client.publish(topic, self._retained[topic], qos=1, retain=True)
        for _ in range(len(self._events)):
            time, topic, payload = self._events.popleft()
            if monotonic() - time < _STALE_SECONDS:
                await client.publish(topic, payload)


def _call(loop: asyncio.AbstractEventLoop, job: Callable[..., object], *arguments: object) -> None:
    with suppress(RuntimeError):  # That loop has closed.
        loop.call_soon_threadsafe(job, *arguments)
