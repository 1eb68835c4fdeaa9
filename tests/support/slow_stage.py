"""A rehearsal on a slow computer: the real pool and scheduler, with solves that take time."""

import asyncio
from dataclasses import replace
from functools import partial
from itertools import pairwise
from random import Random
from unittest.mock import patch

from anton_live.process.channel import Message
from tests.support.slow_clock import SlowClock
from tests.support.stage import Dice, Rehearsal

BAR_SECONDS = 4
WARM_UP_BARS = 12
"""Warming a solver takes as long as solving so many bars."""
_PHRASE_BARS = {1.0: 12, 0.5: 9, 0.25: 6}
_COST = {1.0: 1, 0.5: 0.8, 0.25: 0.7}


class SlowRehearsal(Rehearsal):
    """`load` is the share of a bar's playing time that solving it takes at full effort."""

    def __init__(self, folder, load, spread=0.0, **options):
        defaults = {"rules": "anton", "style": "duet", "tempo": 60}
        super().__init__(folder, SlowClock(), **{**defaults, **options})
        self.load, self.spread, self.random = load, spread, Random(options.get("seed", 1))
        self.is_stuck = lambda request: False
        self.solved, self.given_up = [], []
        """The requests that were solved to their end, and those that were not."""

    def at_bar(self, bar, action):
        """Runs the action a second into that bar."""

        def on_bar(begun):
            if begun >= bar:
                unsubscribe()
                self.clock.at(self.clock.now() + 1, action)

        unsubscribe = self.performance.subscribe("bar", on_bar)

    def send_in(self, bar, *commands):
        for command in commands:
            self.at_bar(bar, partial(self.performance.send, *command.split(" ", 1)))

    def end_in(self, bar):
        self.at_bar(bar, self.performance.end)

    async def run(self):
        starting = asyncio.create_task(self.clock.run_until(self.performance.lookahead.begun))
        try:
            with patch("anton_live.engine.pool.Supervisor", partial(_SlowSolver, self)):
                return await super().run()
        finally:
            starting.cancel()

    def first_bar_with(self, name, value):
        return next(state["bar"] for state in self.states if state[name] == value)

    def gaps(self):
        """The silences between the top voice's notes, which follow each other without a rest."""
        tones = [tone for tone in self.ear.tones if tone.voice == 0]
        return [(a.end, b.start) for a, b in pairwise(tones) if b.start - a.end > 0.5]


class _SlowSolver:
    """Stands in for a solver's process. Its phrases are random notes."""

    def __init__(self, take, _module, setup, receive, _launched):
        self._take, self._setup, self._receive = take, setup, receive
        self._warm, self._solving = False, None

    def _work(self, bars):
        take = self._take
        luck = take.random.lognormvariate(0, take.spread)
        return take.clock.work(bars * BAR_SECONDS * take.load * luck)

    async def ask(self, request, _tries):
        if not self._warm:
            await self._work(WARM_UP_BARS)
            self._warm = True
            self._receive(Message("progress", 1.0))
            await asyncio.sleep(0)
        if request is None:
            return None, None, None
        dice = Dice()
        dice.bars, dice.closing_bars = _PHRASE_BARS[request.effort], 4
        phrase = await dice.solve(self._setup, request)
        stuck = 1_000 if self._take.is_stuck(request) else 1
        self._solving = asyncio.create_task(self._work(stuck * phrase.bars * _COST[request.effort]))
        await asyncio.wait([self._solving])
        if self._solving.cancelled():
            self._take.given_up.append(request)
            return None, None, None
        self._take.solved.append(request)
        return replace(phrase, joined=bool(request.past)), 0.0, None

    def send(self, kind):
        assert kind == "give up"
        if self._solving:
            self._solving.cancel()

    def kill(self):
        self.send("give up")

    async def close(self):
        self.kill()
