"""A performance on a clock that never waits, with an output that keeps what would sound."""

import asyncio
import json
from dataclasses import replace
from fractions import Fraction
from random import Random

from anton_live.engine.requests import Phrase
from anton_live.live.clock import OfflineClock
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Note
from anton_live.performance import Performance
from anton_live.rulebooks import registry


class Ear:
    """An output that follows its schedules as a real one does."""

    def __init__(self, clock):
        self.clock, self.heard, self.schedule, self.panics = clock, {}, None, 0

    async def open(self):
        pass

    def play(self, schedule):
        now, listed = self.clock.now(), {tone.id: tone for tone in schedule.tones}
        for tone in self.schedule.tones if self.schedule else ():
            if tone.start <= now:
                self.heard.setdefault(tone.id, tone)
        for tone in list(self.heard.values())[-40:]:
            if tone.end > now:
                end = listed[tone.id].end if tone.id in listed else now
                self.heard[tone.id] = tone._replace(end=end)
        self.schedule = schedule

    def panic(self):
        self.panics += 1

    async def close(self):
        pass

    @property
    def tones(self):
        return sorted(self.heard.values(), key=lambda tone: (tone.start, tone.voice))


class ActingClock(OfflineClock):
    """Stops at given times to run an action, as a performer would."""

    def __init__(self):
        super().__init__()
        self.actions = []

    def at(self, seconds, action):
        self.actions.append((seconds, action))
        self.actions.sort(key=lambda entry: entry[0])

    async def wait(self, deadline, wake, caught_up):
        await super().wait(min([deadline, *(t for t, _ in self.actions[:1])]), wake, caught_up)
        while self.actions and self.actions[0][0] <= self.now():
            self.actions.pop(0)[1]()


class Dice:
    """Stands in for the solvers where a test is about the conductor: four bars of random notes."""

    def __init__(self, *_listeners):
        self.requests = []
        self.refuses = lambda request: False
        self.bars, self.closing_bars = 4, 2

    async def warm(self, setup):
        pass

    async def solve(self, setup, request):
        self.requests.append(request)
        await asyncio.sleep(0)
        if self.refuses(request):
            return None
        if request.repeat:
            return request.repeat
        bars = min(self.closing_bars if request.closing else self.bars, request.bars_left or 99)
        random = Random(request.seed)
        voices = tuple(
            tuple(
                Note(
                    request.final + 12 - 8 * voice + random.randrange(8),
                    Fraction(beat),
                    Fraction(1),
                )
                for beat in range(int(bars * setup.meter.bar))
            )
            for voice in range(setup.voices)
        )
        ends = (request.closing or bars == request.bars_left) and not request.goes_on
        return Phrase(
            voices, bars, joined=bool(request.past), ends_piece=ends, subject=request.subject
        )

    async def close(self):
        pass


def allow_octets(monkeypatch):
    """No shipped rulebook composes for as many voices as the stage can carry."""
    monkeypatch.setitem(STYLES, "octet", 8)
    wider = replace(registry.RULEBOOKS["anton"], most_voices=8)
    monkeypatch.setitem(registry._SHIPPED, "anton", wider)


class Rehearsal:
    def __init__(self, folder, clock=None, **options):
        self.clock, self.path = clock or ActingClock(), folder / "take.json"
        self.ear = Ear(self.clock)
        options = {"seed": 1, "expression": False, "record": [self.path], **options}
        self.performance = Performance(clock=self.clock, outputs=[self.ear], **options)
        self.messages, self.states = [], []
        self.performance.subscribe("message", self.messages.append)
        self.performance.subscribe("state", self.states.append)

    def send_at(self, seconds, name, value=None):
        self.clock.at(seconds, lambda: self.performance.send(name, value))

    def state_at(self, seconds):
        """Filled in when the time comes."""
        state = {}
        self.clock.at(seconds, lambda: state.update(self.performance.state))
        return state

    async def run(self):
        await self.performance.run()
        assert not [message for message in self.messages if "listener failed" in message]
        return json.loads(self.path.read_text())


async def a_few_turns():
    """In place of waiting for the solver, so that time passes while it is stuck."""
    for _ in range(30):
        await asyncio.sleep(0)


def pitches(score, first=0, last=10**9, voice=0):
    """Of the notes that start in this stretch of quarter notes."""
    return [n["pitch"] for n in score["voices"][voice] if first <= Fraction(n["start"]) < last]
