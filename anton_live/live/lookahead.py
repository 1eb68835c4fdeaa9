"""Keeps the timeline ahead of the music, and works the performer's commands into it."""

import asyncio
from collections.abc import Iterable
from typing import NamedTuple

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.engine.requests import Setup
from anton_live.errors import AntonError
from anton_live.live.alternatives import Alternatives, Job
from anton_live.live.events import Events
from anton_live.live.intent import COMPOSING_COMMANDS, SETTINGS
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.timeline import CONTEXT_BARS, Timeline

_FOR_THE_NEXT_BAR = frozenset(("regenerate", "now"))
_ARRIVE_TOGETHER = frozenset((*SETTINGS, "subject", "preset", "now"))
_BARS_AHEAD = 4
_SECONDS_AHEAD = 8.0
_URGENT_BARS = 1
_WARM_BARS_AHEAD = 24
_RETRY_SECONDS = 1.0


class Placed(NamedTuple):
    command: Command
    bar: int | None
    """None if it had to be dropped."""


class Lookahead:
    def __init__(self, planner: Planner, playback: Playback, events: Events) -> None:
        self.planner, self._playback, self._events = planner, playback, events
        self.queue: dict[str, Command] = {}
        """Commands that have no bar yet. A newer value replaces an older one."""
        self._given_in: dict[str, int] = {}
        self.keeps_alternative = False
        self.keeps_reserve = False
        self._alternatives = Alternatives(planner)
        self._warming: dict[Setup, asyncio.Task[None]] = {}
        self._last_edit = self._margin = 0
        self.begun, self._interrupted = asyncio.Event(), asyncio.Event()
        self._wake, self._idle = asyncio.Event(), asyncio.Event()
        events.subscribe("bar", lambda _bar: self.nudge())
        events.subscribe("running out", lambda _: self._rescue())

    def submit(self, command: Command) -> None:
        self.queue.pop(command.name, None)
        self.queue[command.name] = command
        self._given_in[command.name] = self._playback.first_open_bar()
        if command.name in _FOR_THE_NEXT_BAR:
            self._interrupted.set()
        self.nudge()

    def nudge(self) -> None:
        self._idle.clear()
        self._wake.set()

    async def caught_up(self) -> None:
        await self._idle.wait()

    def replace_cues(self, cues: Iterable[Cue]) -> int:
        """Returns the bar from which they count."""
        bar = max(
            self._playback.first_open_bar() + _URGENT_BARS + 1, self._playback.cues.set_list_from
        )
        self._playback.cues = self._playback.cues.with_set_list(bar, cues)
        self._commit(self._playback.timeline.before(bar))
        self.nudge()
        return bar

    def _rescue(self) -> None:
        """The music is about to run out: append the reserve phrase, if there is one."""
        if reserve := self._alternatives.take_reserve():
            step = self.planner.rescue(self._playback.timeline, self._playback.cues, *reserve)
            self._commit(self._playback.timeline.plus(step))
            self.nudge()

    async def run(self) -> None:
        try:
            while True:
                self._wake.clear()
                if not await self._work() and not self._wake.is_set():
                    self._idle.set()
                    await self._wake.wait()
        finally:
            self._idle.set()
            self.planner.ladder.abandon()
            for task in self._warming.values():
                task.cancel()

    async def _work(self) -> bool:
        """Does the most urgent job, and says whether there was one."""
        bar = self._playback.first_open_bar()
        if self._playback.timeline.steps:
            self._forget_the_past(bar)
            self._warm_for_cues(bar)
        due = self.planner.next_decision(self._playback.timeline, self._playback.cues)
        hurried = not _FOR_THE_NEXT_BAR.isdisjoint(self.queue)
        if self.queue and not self._playback.timeline.steps:
            commands = list(self.queue.values())
            self._playback.cues = self._playback.cues.with_played(1, commands)
            self._settle(commands, 1)
        elif due is not None and due <= bar + (0 if hurried else _URGENT_BARS):
            await self._extend(due)
        elif commands := await self._ready_commands(bar):
            await self._place(commands, max(bar + self._margin, self._last_edit))
        elif job := self._foresight(bar, due):
            await self._unless_interrupted(job)
        else:
            return False
        return True

    def _foresight(self, bar: int, due: int | None) -> Job | None:
        """The most useful job among those that nothing waits for yet."""
        ahead = max(_BARS_AHEAD, self._playback.bars_in(_SECONDS_AHEAD))
        if due is not None and due <= max(
            bar + ahead, self._playback.timeline.segment_in(bar - 1).end_bar
        ):
            return self._extend(due)
        if self.keeps_reserve and (
            reserve := self._alternatives.reserve_job(self._playback.timeline)
        ):
            return reserve
        if self.keeps_alternative:
            return self._alternatives.press_job(self._playback.timeline, self._playback.cues, bar)
        return None

    async def _unless_interrupted(self, job: Job) -> None:
        """`regenerate` and `now` must not queue behind a solve: their answers are ready."""
        self._interrupted.clear()
        task, interruption = asyncio.create_task(job), asyncio.create_task(self._interrupted.wait())
        try:
            await asyncio.wait([task, interruption], return_when=asyncio.FIRST_COMPLETED)
            if task.done():
                task.result()
        finally:
            task.cancel()
            interruption.cancel()

    def _commit(self, timeline: Timeline) -> None:
        timeline = Timeline(timeline.steps, self._playback.timeline.improvised)
        self._playback.timeline = timeline
        self.begun.set()
        self._events.emit("timeline", timeline)

    async def _extend(self, bar: int) -> None:
        timeline, cues = self._playback.timeline, self._playback.cues
        try:
            step = await self.planner.decide(timeline, cues, bar)
        except AntonError as error:
            if not timeline.steps and (early := cues.played.get(bar)):
                # Such as saved settings that no longer work: start from the config instead.
                self._events.emit("message", f"{', '.join(map(str, early))}: {error}")
                self._playback.cues = self._playback.cues.without("played")
                for command in early:
                    self._events.emit("placed", Placed(command, None))
                return
            if not timeline.steps or not self.keeps_reserve:
                raise
            await self._carry_on(error, bar)
            return
        if self._playback.timeline.steps is not timeline.steps:
            return
        if bar < min(self._playback.first_open_bar(), timeline.end_bar):
            # Too late for this bar: its commands stay wanted, and the next bar tries again.
            step = self.planner.unchanged(timeline, cues, bar)
        self._commit(timeline.plus(step))

    async def _carry_on(self, error: AntonError, bar: int) -> None:
        """On stage, a set-up that yields no music gives way to the one that was playing."""
        self._events.emit("message", str(error))
        last = self._playback.timeline.steps[-1]
        wanted, working = last.intent.after(self._playback.cues.at(bar)), last.segment.intent
        if wanted.joins(working) or not (undoing := wanted.commands_toward(working)):
            await asyncio.sleep(_RETRY_SECONDS)  # The reserve plays meanwhile.
            return
        self._playback.cues = self._playback.cues.with_played(bar, undoing)
        for command in undoing:
            self._events.emit("placed", Placed(command, None))

    async def _ready_commands(self, bar: int) -> list[Command]:
        """The queue, less the settings whose solver is still warming up."""
        commands = list(self.queue.values())
        if not commands:
            return []
        intent = self._playback.timeline.step_in(max(bar, self._last_edit)).intent
        wanted = intent.after(_composing(commands))
        if (setup := wanted.setup) == intent.setup or wanted.seating:
            return commands
        settings = [command for command in commands if command.name in _ARRIVE_TOGETHER]
        others = [command for command in commands if command.name not in _ARRIVE_TOGETHER]
        warming = self._warm(setup)
        if warming is None:
            return others
        if not self.keeps_reserve:  # Offline, nothing is gained by going on meanwhile.
            await asyncio.wait([warming])
        if not warming.done():
            return others
        del self._warming[setup]
        if error := warming.exception():
            self._drop(settings, error)
            return others
        return commands

    def _warm(self, setup: Setup) -> "asyncio.Task[None] | None":
        """One at a time, so that a sweep of a knob does not start a solver for each value."""
        if setup not in self._warming:
            if not all(task.done() for task in self._warming.values()):
                return None
            task = asyncio.create_task(self.planner.ladder.solvers.warm(setup))
            task.add_done_callback(self._warmed)
            self._warming = {setup: task}
        return self._warming[setup]

    def _warmed(self, task: "asyncio.Task[None]") -> None:
        if not task.cancelled():
            task.exception()  # It is reported when the set-up is needed.
            self.nudge()

    def _warm_for_cues(self, bar: int) -> None:
        last = self._playback.timeline.steps[-1]
        cue_bar = self._playback.cues.next_bar_after(last.bar)
        coming = last.intent
        if coming.joins(last.segment.intent) and cue_bar and cue_bar <= bar + _WARM_BARS_AHEAD:
            coming = coming.after(self._playback.cues.at(cue_bar))
        if self.keeps_reserve and not self.queue and coming.setup != last.segment.intent.setup:
            self._warm(coming.setup)

    async def _place(self, commands: list[Command], bar: int) -> None:
        if self.planner.end_bar is not None and bar >= self.planner.end_bar:
            self._drop(commands, None)
            return
        timeline = self._playback.timeline
        due = self.planner.next_decision(timeline, self._playback.cues)
        if due is not None and due < bar:
            await self._extend(due)
            return
        filed = bar, _composing(commands), min(self._given_in[name] for name, _ in commands)
        cues = self._playback.cues.with_played(*filed)
        try:
            step = await self.planner.decide(timeline.before(bar), cues, bar)
        except AntonError as error:
            self._drop(commands, error)
            return
        if bar < self._playback.first_open_bar():
            # One miss only means that the bar line was close. Then leave the solver more time.
            self._margin = 2 * self._margin + 1 if self._last_edit == bar else self._margin
            self._last_edit = bar + 1
        elif self._playback.timeline.steps is timeline.steps:
            # The conductor may have carried out cues meanwhile, so the list is taken afresh.
            self._playback.cues = self._playback.cues.with_played(*filed)
            self._last_edit, self._margin = bar, 0
            self._commit(timeline.before(bar).plus(step))
            self._settle(commands, bar)

    def _drop(self, commands: list[Command], reason: BaseException | None) -> None:
        if reason:
            self._events.emit("message", f"{', '.join(map(str, commands))}: {reason}")
        self._settle(commands, None)

    def _settle(self, commands: list[Command], bar: int | None) -> None:
        for command in commands:
            if self.queue.get(command.name) is command:
                del self.queue[command.name]
                self._events.emit("placed", Placed(command, bar))

    def _forget_the_past(self, bar: int) -> None:
        self._playback.timeline = self._playback.timeline.since(bar - CONTEXT_BARS - 2)
        self._playback.cues = self._playback.cues.since(bar - CONTEXT_BARS)


def _composing(commands: Iterable[Command]) -> list[Command]:
    """A preset is queued only to learn the bar of its parts."""
    return [command for command in commands if command.name in COMPOSING_COMMANDS]
