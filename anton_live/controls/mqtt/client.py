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
from anton_live.controls.mqtt.name_claim import Claimant, NameClaim
from anton_live.controls.mqtt.settings import MqttSettings
from anton_live.controls.mqtt.topics import OFFLINE, ONLINE, Received, topic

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
    """Its methods and the callbacks run on the event loop that made it, and never wait.

    It speaks and listens under its name only while no other daemon holds that name. `clash` is
    told a line about such a daemon, and None when it has gone.
    """

    def __init__(
        self,
        settings: MqttSettings,
        name: str,
        claimant: Claimant,
        filters: Sequence[str],
        receive: Callable[[Received], None],
        notify: Callable[[str], None],
        clash: Callable[[str | None], None],
    ) -> None:
        self._settings, self._name, self._filters = settings, name, filters
        self._availability, self._claim_topic = topic(name, "availability"), topic(name, "claim")
        self._receive, self._notify, self._clash = receive, notify, clash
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
        self._claim = NameClaim(claimant, self._queue_claim, self._claim_changed)
        self._claims: deque[str] = deque(maxlen=_EVENTS_KEPT)
        self._standing: tuple[bool, str | None, int] = False, None, 0
        self._early: deque[Received] = deque(maxlen=_EVENTS_KEPT)
        """Messages that came before it was known whether the name is free."""

    def start(self) -> None:
        Thread(target=self._run, name="mqtt", daemon=True).start()

    def retain(self, where: str, payload: str) -> None:
        """Only the latest payload is sent, and it is sent again on each new connection."""
        _call(self._loop, self._keep, where, payload)

    def emit(self, where: str, payload: str) -> None:
        """Dropped if the broker stays away for more than a moment."""
        _call(self._loop, self._queue, where, payload)

    async def close(self) -> None:
        _call(self._loop, self._closing.set)
        _call(self._loop, self._work.set)
        with suppress(TimeoutError):
            async with asyncio.timeout(_PARTING_SECONDS if self._connected_at else _PUBLISHING_GAP):
                await self._ended.wait()

    def _keep(self, where: str, payload: str) -> None:
        self._retained[where] = payload
        self._unsent[where] = None
        self._work.set()

    def _queue(self, where: str, payload: str) -> None:
        self._events.append((monotonic(), where, payload))
        self._work.set()

    def _queue_claim(self, payload: str) -> None:
        self._claims.append(payload)
        self._work.set()

    def _claim_changed(self) -> None:
        claim = self._claim
        if claim.yields:
            self._early.clear()
        places = ", ".join(rival.place for rival in claim.rivals)
        fate = (
            "that one ignores MQTT" if claim.holds else "this one ignores MQTT until that one ends"
        )
        clash = f"another daemon is named {self._name} ({places}), so {fate}; change one's --name"
        known = bool(claim.rivals) and (claim.holds or claim.yields)
        standing = claim.holds, clash if known else None, sum(claim.rivals.values())
        if standing != self._standing:
            self._standing = standing
            _call(self._home, self._clash, standing[1])
            self._send_all_again()  # The other may have published over it.
        while claim.holds and self._early:
            _call(self._home, self._receive, self._early.popleft())

    def _send_all_again(self) -> None:
        """`online` goes last."""
        self._retained.pop(self._availability, None)
        self._unsent = dict.fromkeys(self._retained)
        self._keep(self._availability, ONLINE)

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
            self._claim.suspend()
            self._claim.seems_taken = False
            self._claims.clear()
            self._early.clear()
            with suppress(TimeoutError):
                async with asyncio.timeout(pause * uniform(0.8, 1)):
                    await self._closing.wait()

    def _report(self, line: str) -> None:
        if line != self._reported and not self._closing.is_set():
            self._reported = line
            _call(self._home, self._notify, line)

    async def _serve(self) -> None:
        will = Will(self._availability, OFFLINE, qos=1, retain=True)
        filters = (*self._filters, self._availability, self._claim_topic)
        async with connected(self._settings, filters, self._hear, will) as client:
            self._connected_at = monotonic()
            self._report(f"connected to {self._broker}")
            self._send_all_again()  # A broker that restarts may have forgotten everything.
            self._claim.call()
            tasks = [asyncio.create_task(job) for job in (self._speak(client), until_lost(client))]
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            done.pop().result()

    def _hear(self, message: Received) -> None:
        claim = self._claim
        if message.topic == self._claim_topic:
            if not message.retained and not self._closing.is_set():
                claim.hear(message.payload)
        elif message.topic == self._availability:
            claim.seems_taken = message.payload == ONLINE.encode()
            if not claim.seems_taken and self._connected_at:
                # The will of another daemon of this name, or of an earlier connection.
                self._keep(self._availability, ONLINE)
                claim.call()
        elif claim.holds:
            _call(self._home, self._receive, message)
        elif not claim.yields:
            self._early.append(message)

    async def _speak(self, client: Client) -> None:
        while not self._closing.is_set():
            await self._work.wait()
            self._work.clear()
            await self._flush(client)
            await asyncio.sleep(_PUBLISHING_GAP)
        await self._flush(client)
        with suppress(MqttError):  # A clean exit sends no will.
            if self._claim.holds:
                await client.publish(self._availability, OFFLINE, qos=1, retain=True)
            self._claim.leave()
            await client.publish(self._claim_topic, self._claims.pop())

    async def _flush(self, client: Client) -> None:
        while self._claims:
            await client.publish(self._claim_topic, self._claims.popleft())
        if not self._claim.holds:
            return
        for where in list(self._unsent):
            del self._unsent[where]
            await client.publish(where, self._retained[where], qos=1, retain=True)
        for _ in range(len(self._events)):
            time, where, payload = self._events.popleft()
            if monotonic() - time < _STALE_SECONDS:
                await client.publish(where, payload)


def _call(loop: asyncio.AbstractEventLoop, job: Callable[..., object], *arguments: object) -> None:
    with suppress(RuntimeError):  # That loop has closed.
        loop.call_soon_threadsafe(job, *arguments)
