"""Fixtures for a performance in real time, on dice in place of a solver."""

import asyncio

import pytest

from anton_live.live.clock import StageClock
from anton_live.performance import Performance
from tests.support.broker import Broker
from tests.support.stage import Dice, Ear


async def until(condition):
    """Returns the first true value."""
    async with asyncio.timeout(30):
        while not (value := condition()):
            await asyncio.sleep(0.005)
    return value


class Daemon(Performance):
    def __init__(self, config=None, **options):
        self.ear, self.messages, self.commands = Ear(StageClock()), [], []
        if config is None:
            options = {"name": "shop", "rules": "anton", **options}
        super().__init__(config, outputs=[self.ear], **options)
        self.subscribe("message", self.messages.append)
        self.subscribe("command", lambda command: self.commands.append(str(command)))

    def said(self, words):
        return [message for message in self.messages if words in message]


@pytest.fixture(autouse=True)
def dice(monkeypatch):
    solvers = Dice()
    monkeypatch.setattr("anton_live.performance.SolverPool", lambda *_: solvers)
    for variable in ("ANTON_MQTT_PASSWORD", "ANTON_MQTT_URL", "NOTIFY_SOCKET"):
        monkeypatch.delenv(variable, raising=False)
    return solvers


@pytest.fixture
def broker(tmp_path):
    """Not yet started."""
    with Broker(tmp_path) as server:
        yield server
