"""The other end: asks running daemons for their state, and gives them commands."""

import asyncio
import json
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import Any

from aiomqtt import Client, MqttError

from anton_live.controls.mqtt.connection import connected, explain
from anton_live.controls.mqtt.inbox import QUOTED
from anton_live.controls.mqtt.settings import MqttSettings
from anton_live.controls.mqtt.topics import EVERYONE, ONLINE, Received, topic
from anton_live.errors import SetupError

_RETAINED_SECONDS = 0.5
_ANSWER_SECONDS = 5.0


class Remote:
    client: Client

    def __init__(self, address: str) -> None:
        self._address = address
        self._online: dict[str, bool] = {}
        self._states: dict[str, dict[str, Any]] = {}
        self._answers: list[tuple[str, dict[str, Any]]] = []
        self._heard = asyncio.Event()

    def hear(self, message: Received) -> None:
        _, name, level = message.topic.split("/")
        if level == "availability" and message.payload:
            self._online[name] = message.payload == ONLINE.encode()
        with suppress(ValueError, RecursionError):
            if isinstance(content := json.loads(message.payload), dict):
                if level == "state":
                    self._states[name] = content
                elif not message.retained:
                    self._answers.append((name, content))
        self._heard.set()

    async def find(self, name: str | None) -> list[str]:
        """The running daemons that the name stands for."""
        if name in (None, EVERYONE):
            await asyncio.sleep(_RETAINED_SECONDS)
        else:
            await self._until(lambda: name in self._online, 4 * _RETAINED_SECONDS)
        running = sorted(known for known, online in self._online.items() if online)
        if name in running:
            return [str(name)]
        if running and (name == EVERYONE or (name is None and len(running) == 1)):
            return running
        if running and name is None:
            raise SetupError(f"choose a daemon with --name: {', '.join(running)}, or {EVERYONE}")
        if name in self._online:
            raise SetupError(f"the daemon {name} is offline")
        which = "" if name in (None, EVERYONE) else f" named {name}"
        others = f"; these are: {', '.join(running)}" if running else ""
        raise SetupError(f"no daemon{which} is online at {self._address}{others}")

    async def state(self, name: str) -> dict[str, Any]:
        if not await self._until(lambda: name in self._states, _ANSWER_SECONDS):
            raise SetupError(f"the daemon {name} has published no state")
        return self._states[name]

    async def send(self, name: str | None, command: str, value: str) -> dict[str, str]:
        """Returns, by daemon, why it did not carry the command out."""
        daemons, payload = await self.find(name), value.encode(errors="replace")
        quoted = payload[:QUOTED].decode(errors="replace")

        def verdicts() -> dict[str, str | None]:
            return {
                daemon: answer.get("error")
                for daemon, answer in self._answers
                if (answer.get("command"), answer.get("value")) == (command, quoted)
            }

        self._answers.clear()
        await self.client.publish(topic(name or daemons[0], "set", command), payload, qos=1)
        await self._until(lambda: verdicts().keys() >= set(daemons), _ANSWER_SECONDS)
        reasons = {daemon: verdicts().get(daemon, "no confirmation came") for daemon in daemons}
        return {daemon: reason for daemon, reason in reasons.items() if reason}

    async def _until(self, done: Callable[[], bool], seconds: float) -> bool:
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                while not done():
                    self._heard.clear()
                    await self._heard.wait()
        return done()


@asynccontextmanager
async def reaching(settings: MqttSettings) -> AsyncIterator[Remote]:
    remote = Remote(settings.address)
    filters = [topic("+", level) for level in ("state", "availability", "ack", "error")]
    try:
        async with connected(settings, filters, remote.hear) as remote.client:
            yield remote
    except MqttError as error:
        raise SetupError(f"the MQTT broker at {settings.address}: {explain(error)}") from None
