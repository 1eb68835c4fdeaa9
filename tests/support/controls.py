"""What the tests of MIDI input, OSC and sync share."""

import asyncio
from contextlib import asynccontextmanager
from unittest.mock import patch

from anton_live.performance import Performance
from tests.support.stage import Dice, Rehearsal

PLAIN = {"rules": "anton", "style": "duet", "seed": 1}


def _without_a_solver(solvers):
    return patch("anton_live.performance.SolverPool", solvers)


def rehearsal(folder, solvers=Dice, **options):
    """On a clock that never waits."""
    with _without_a_solver(solvers):
        return Rehearsal(folder, **{**PLAIN, **options})


@asynccontextmanager
async def on_stage(config=None, solvers=Dice, **options):
    """In real time, with real ports. `heard` and `messages` collect what it reports."""
    with _without_a_solver(solvers):
        performance = Performance(config, **{**PLAIN, "synth": "off", **options})
    performance.heard, performance.messages = [], []
    performance.subscribe("command", performance.heard.append)
    performance.subscribe("message", performance.messages.append)
    async with performance:
        yield performance


def said(performance, words):
    return [message for message in performance.messages if words in message]


async def keep_sending(sender, message, condition):
    """For a port that is only just being reconnected."""
    async with asyncio.timeout(20):
        while not condition():
            sender.send(message)
            await asyncio.sleep(0.05)
