"""Joins a performance to its topics."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import ExitStack, asynccontextmanager
from typing import Any

from anton_live.controls.interface import Controllable
from anton_live.controls.mqtt.client import BackgroundClient
from anton_live.controls.mqtt.discovery import describe_device, discovery_topic
from anton_live.controls.mqtt.inbox import Inbox
from anton_live.controls.mqtt.name_claim import Claimant
from anton_live.controls.mqtt.settings import MqttSettings
from anton_live.controls.mqtt.topics import EVERYONE, ONLINE, Received, as_json, topic


class _Bridge:
    """For one set of settings."""

    def __init__(
        self, performance: Controllable, name: str, claimant: Claimant, settings: MqttSettings
    ) -> None:
        self.settings, self._performance, self._name = settings, performance, name
        self._birth = f"{settings.discovery_prefix}/status"
        filters = [topic(name, "set", "#"), topic(EVERYONE, "set", "#")]
        self._client = BackgroundClient(
            settings,
            name,
            claimant,
            [*filters, self._birth] if settings.discovery else filters,
            self._receive,
            performance.notify,
            lambda line: performance.report("name", line),
        )
        self._inbox = Inbox(performance, self._emit)
        self._open = True
        self._subscriptions = ExitStack()
        for unsubscribe in (
            performance.subscribe("state", self._show),
            performance.subscribe("phrase", lambda phrase: self._emit("phrase", phrase)),
            performance.subscribe("message", self._log),
            performance.subscribe("config", lambda _config: self._introduce()),
        ):
            self._subscriptions.callback(unsubscribe)
        self._introduce()
        self._client.start()

    async def close(self) -> None:
        self._open = False
        self._subscriptions.close()
        self._inbox.close()
        self._show({**self._performance.state, "playing": False, "status": "ended"})
        await self._client.close()
        self._performance.report("name", None)

    def _show(self, state: dict[str, Any]) -> None:
        self._client.retain(topic(self._name, "state"), as_json(state))

    def _emit(self, level: str, content: dict[str, Any]) -> None:
        self._client.emit(topic(self._name, level), as_json(content))

    def _log(self, line: str) -> None:
        if "?token=" not in line:  # The stage page's link is for whoever is at the machine.
            self._client.emit(topic(self._name, "log"), line)

    def _introduce(self) -> None:
        if self.settings.discovery:
            streams = bool(self._performance.state["streams"])
            device = describe_device(self._name, self._performance.config.commands, streams)
            where = discovery_topic(self.settings.discovery_prefix, self._name)
            self._client.retain(where, as_json(device))
        self._show(self._performance.state)

    def _receive(self, message: Received) -> None:
        if not self._open:
            return
        if message.topic == self._birth:
            if message.payload == ONLINE.encode():
                self._introduce()
        elif not message.retained:
            self._inbox.put("/".join(message.topic.split("/")[3:]), message.payload)


@asynccontextmanager
async def bridged(performance: Controllable) -> AsyncIterator[None]:
    name, reloaded = performance.config.name, asyncio.Event()
    settings: MqttSettings = performance.config.sections["mqtt"]
    settings.check_files()
    claimant = Claimant.here()
    bridge = _Bridge(performance, name, claimant, settings)

    async def follow_config() -> None:
        nonlocal bridge
        while await reloaded.wait():
            reloaded.clear()
            wanted = performance.config.sections.get("mqtt", bridge.settings)
            if wanted != bridge.settings:
                await bridge.close()
                bridge = _Bridge(performance, name, claimant, wanted)

    unsubscribe = performance.subscribe("config", lambda _config: reloaded.set())
    following = asyncio.create_task(follow_config())
    try:
        yield
    finally:
        unsubscribe()
        following.cancel()
        await bridge.close()
