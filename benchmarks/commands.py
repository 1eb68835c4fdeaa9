"""How many bars pass from a press until its effect, for every command, with and without `now`.

The solvers are real, and so is the time that they take. The clock skips only the stretches in
which nothing is being solved. Presses fall at random points, and `now` follows in the same instant.
"""

import argparse
import asyncio
import sys
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic

import anton_live
from anton_live.commands.table import COMMANDS
from anton_live.performance import Performance
from anton_live.rulebooks.registry import LIVE_RULES, users_of
from benchmarks.common import table
from tests.support.stage import Ear

VALUES = {
    "tempo": (140, 152),
    "density": (0.2, 0.8),
    "volume": (0.5, 1),
    "subject": ("D4 A4 G4 F4", "A4 G4 F4 E4 D4", "none"),
    "style": ("trio", "duet", "solo", "quartet"),
}
"""Other choices go round all their values, so that most set-ups find no solver warm."""
_GIVE_UP_BARS = 40


class SkippingClock:
    def __init__(self):
        self.skipped, self.busy = 0.0, lambda: False

    def now(self):
        return monotonic() + self.skipped

    async def wait(self, deadline, wake, caught_up):
        with suppress(TimeoutError):
            async with asyncio.timeout(min(0.01, deadline - self.now())):
                await asyncio.sleep(0)
                await caught_up()
                if self.busy() or wake.is_set():
                    await wake.wait()
                else:
                    self.skipped += min(0.25, max(0.0, deadline - self.now()))


class Trial:
    """One performance, in which one command is pressed again and again."""

    def __init__(self, name, record):
        self.name, self.clock = name, SkippingClock()
        self.ear, rules = Ear(self.clock), (users_of(name) or [LIVE_RULES])[0]
        self.performance = Performance(
            rules=rules,
            style="quartet",
            seed=1,
            record=record,
            clock=self.clock,
            outputs=[self.ear],
        )
        self.playback = self.performance.playback
        self.clock.busy = lambda: bool(self.performance.lookahead.queue)
        self._stepped = asyncio.Event()
        self.performance.subscribe("step", lambda _position: self._stepped.set())

    @property
    def bar_seconds(self):
        return self.playback.seconds_of(1)

    async def until(self, condition, seconds):
        end = self.clock.now() + seconds
        while not condition() and self.clock.now() < end:
            self._stepped.clear()
            await self._stepped.wait()

    async def rest(self, bars):
        await self.until(lambda: False, bars * self.bar_seconds)

    def sounding(self):
        return self.playback.timeline.segment_at(self.playback.position)

    def has_effect(self, value, before):
        """Judged by what the outputs hold and by the phrase that sounds, not by the state."""
        name, schedule, segment = self.name, self.ear.schedule, self.sounding()
        silent = all(tone.end < self.clock.now() + 0.2 for tone in schedule.tones)
        at_once = {
            "play": not silent,
            "pause": silent,
            "mute": silent,
            "stop": silent and segment.waits,
            "panic": self.ear.panics,
            "tempo": self.playback.transport.tempo == value,
            "volume": schedule.volume == value,
            "patch": Path(schedule.patch).stem == value,
        }
        if name in at_once:
            return at_once[name]
        intent = segment.intent
        if name == "subject":
            return segment is not before and (intent.subject_text or "none") == value
        if name == "hold":
            return intent.hold
        if name == "regenerate":
            return segment is not before and intent.regenerations
        wanted = self.performance.config.presets[value] if name == "preset" else [(name, value)]
        heard = {"tempo": self.playback.transport.tempo, **intent.settings()}
        return all(heard[part] == own for part, own in wanted if part in heard)

    async def press(self, value, hurried, random):
        performance, name = self.performance, self.name
        # Alternatives are solved only around the press, as they are most of the work.
        performance.lookahead.keep_alternatives(False)
        await self.rest(random.uniform(0, 8))
        performance.expect_regeneration()
        await self.rest(1)
        if name == "play":
            performance.send("pause")
            await self.rest(1)
        self.ear.panics, before = 0, self.sounding()
        pressed, bar_seconds = self.clock.now(), self.bar_seconds
        performance.send(name, value)
        if hurried:
            performance.send("now")
        performance.lookahead.keep_alternatives(False)
        await self.until(lambda: self.has_effect(value, before), _GIVE_UP_BARS * bar_seconds)
        at_once = performance.config.commands[name].acts == "at once"
        seconds = self.clock.now() - pressed + self.playback.lead * at_once
        if name in ("pause", "stop"):
            await self.rest(1)
            performance.send("play")
        elif name in ("mute", "hold"):
            performance.send(name, False)
            await self.until(lambda: not self.sounding().intent.hold, _GIVE_UP_BARS * bar_seconds)
        return seconds / bar_seconds

    def values(self):
        spec = self.performance.config.commands[self.name]
        if self.name in ("mute", "hold"):
            return cycle([True])
        choices = VALUES.get(self.name) or spec.choices or (True, False)
        wanted = self.performance.wanted
        return (v for v in cycle(choices) if spec.kind == "button" or v != wanted(self.name))


async def measure(name, presses, folder):
    trial, random, cells = Trial(name, folder / f"{name}.json"), Random(name), []
    async with trial.performance:
        values = trial.values()
        for hurried in (False, True):
            bars = [await trial.press(next(values), hurried, random) for _ in range(presses)]
            cells += [f"{median(bars):.2f}", f"{max(bars):.2f}"]
        await trial.rest(2)
    hanging = sum(tone.end > trial.clock.now() for tone in trial.ear.tones)
    errors = len(anton_live.check(folder / f"{name}.json").errors)
    return name, *cells, errors, hanging, trial.performance.state["underruns"]


def main():
    names = [spec.name for spec in COMMANDS if spec.name != "now"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="2 presses each, not 12")
    parser.add_argument("commands", nargs="*", metavar="COMMAND", help="all unless named")
    arguments, faults = parser.parse_args(), []

    def rows(folder):
        for name in arguments.commands or names:
            yield (row := asyncio.run(measure(name, 2 if arguments.quick else 12, folder)))
            faults.extend(row[-3:])

    header = ("command", "median bars", "most", "with `now`: median", "most")
    with TemporaryDirectory() as folder:
        table((*header, "rules broken", "hanging notes", "underruns"), rows(Path(folder)))
    return any(faults)


if __name__ == "__main__":
    sys.exit(main())
