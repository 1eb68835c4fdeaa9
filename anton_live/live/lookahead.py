"""Keeps the timeline ahead of the music, and works the performer's commands into it."""

import asyncio
from collections.abc import Callable, Coroutine, Iterable
from dataclasses import replace
from typing import Protocol

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.engine.requests import Setup
from anton_live.errors import AntonError
from anton_live.live.intent import SETTINGS
from anton_live.live.planner import Planner
from anton_live.live.script import Script
from anton_live.live.spares import Spares
from anton_live.live.timeline import CONTEXT_BARS, Step, Timeline

_BARS_AHEAD = 4
_SECONDS_AHEAD = 8.0
_URGENT_BARS = 1
_WARM_BARS_AHEAD = 24
_RETRY_SECONDS = 1.0


class Stage(Protocol):
    def first_open_bar(self) -> int:
        """The first bar that the outputs have not yet begun."""

    def bars_in(self, seconds: float) -> int: ...

    def timeline_changed(self) -> None: ...

    def notify(self, message: str) -> None: ...


class Lookahead:
    def __init__(self, planner: Planner, script: Script, stage: Stage) -> None:
        self.planner, self.script, self._stage = planner, script, stage
        self.timeline = Timeline()
        self.queue: dict[str, Command] = {}
        """Commands that have no bar yet. A newer value replaces an older one."""
        self.on_placed: Callable[[Command, int | None], None] = lambda _command, _bar: None
        """Told each command's bar, or None if it had to be dropped."""
        self.keeps_alternative = False
        self.keeps_reserve = False
        self._spares = Spares(planner)
        self._warming: dict[Setup, asyncio.Task[None]] = {}
        self._last_edit = self._margin = 0
        self.begun, self._interrupted = asyncio.Event(), asyncio.Event()
        self._wake, self._idle = asyncio.Event(), asyncio.Event()

    def submit(self, command: Command) -> None:
        self.queue.pop(command.name, None)
        self.queue[command.name] = command
        if command.name == "regenerate":
            self._interrupted.set()
        self.nudge()

    def nudge(self) -> None:
        self._idle.clear()
        self._wake.set()

    async def caught_up(self) -> None:
        await self._idle.wait()

    def replace_cues(self, cues: Iterable[Cue]) -> int:
        """Returns the bar from which they count."""
        bar = max(self._stage.first_open_bar() + _URGENT_BARS + 1, *self.script.set_lists, 1)
        self.script = self.script.with_cues(bar, cues)
        self._commit(self.timeline.before(bar))
        self.nudge()
        return bar

    def rescue(self) -> None:
        """The music is about to run out: append the reserve phrase, if there is one."""
        if reserve := self._spares.take_reserve():
            step = self.planner.rescue(self.timeline, self.script, *reserve)
            self._commit(self.timeline.plus(step))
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
        bar = self._stage.first_open_bar()
        if self.timeline.steps:
            self._forget_the_past(bar)
            self._warm_for_cues(bar)
        due = self.planner.next_decision(self.timeline, self.script)
        regenerating = "regenerate" in self.queue
        if self.queue and not self.timeline.steps:
            commands = list(self.queue.values())
            self.script = self.script.with_played(1, commands)
            self._settle(commands, 1)
        elif due is not None and due <= bar + (0 if regenerating else _URGENT_BARS):
            await self._extend(due)
        elif commands := await self._ready_commands(bar):
            await self._place(commands, max(bar + self._margin, self._last_edit))
        elif job := self._foresight(bar, due):
            await self._unless_interrupted(job)
        else:
            return False
        return True

    def _foresight(self, bar: int, due: int | None) -> Coroutine[None, None, None] | None:
        """The most useful job among those that nothing waits for yet."""
        ahead = max(_BARS_AHEAD, self._stage.bars_in(_SECONDS_AHEAD))
        if due is not None and due <= max(bar + ahead, self.timeline.segment_in(bar - 1).end_bar):
            return self._extend(due)
        if self.keeps_reserve and (reserve := self._spares.reserve_job(self.timeline)):
            return reserve
        if self.keeps_alternative:
            return self._spares.alternative_job(self.timeline, self.script, bar)
        return None

    async def _unless_interrupted(self, job: Coroutine[None, None, None]) -> None:
        """`regenerate` must not queue behind a solve: its own answer is ready."""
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
        self.timeline = timeline
        self.begun.set()
        self._stage.timeline_changed()

    async def _extend(self, bar: int) -> None:
        timeline, script = self.timeline, self.script
        try:
            step = await self.planner.decide(timeline, script, bar)
        except AntonError as error:
            if not timeline.steps and (early := script.played.get(bar)):
                # Such as saved settings that no longer work: start from the config instead.
                self._stage.notify(f"{', '.join(map(str, early))}: {error}")
                self.script = replace(script, played={})
                for command in early:
                    self.on_placed(command, None)
                return
            if not timeline.steps or not self.keeps_reserve:
                raise
            await self._carry_on(error, bar)
            return
        if self.timeline is not timeline:
            return
        if bar < min(self._stage.first_open_bar(), timeline.end_bar):
            # Too late for this bar: its commands stay wanted, and the next bar tries again.
            last = timeline.steps[-1]
            step = Step(bar, last.intent.after(script.at(bar)), last.segment)
        self._commit(timeline.plus(step))

    async def _carry_on(self, error: AntonError, bar: int) -> None:
        """On stage, a set-up that yields no music gives way to the one that was playing."""
        self._stage.notify(str(error))
        last = self.timeline.steps[-1]
        wanted, working = last.intent.after(self.script.at(bar)), last.segment.intent
        if wanted.joins(working) or not (undoing := wanted.commands_toward(working)):
            await asyncio.sleep(_RETRY_SECONDS)  # The reserve plays meanwhile.
            return
        self.script = self.script.with_played(bar, undoing)
        for command in undoing:
            self.on_placed(command, None)

    async def _ready_commands(self, bar: int) -> list[Command]:
        """The queue, less the settings whose solver is still warming up."""
        commands = list(self.queue.values())
        if not commands:
            return []
        intent = self.timeline.step_in(max(bar, self._last_edit)).intent
        setup = intent.after(commands).setup
        if setup == intent.setup:
            return commands
        settings = [command for command in commands if command.name in SETTINGS]
        others = [command for command in commands if command.name not in SETTINGS]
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
        last = self.timeline.steps[-1]
        cue_bar = self.script.next_bar_after(last.bar)
        coming = last.intent
        if coming.joins(last.segment.intent) and cue_bar and cue_bar <= bar + _WARM_BARS_AHEAD:
            coming = coming.after(self.script.at(cue_bar))
        if self.keeps_reserve and not self.queue and coming.setup != last.segment.intent.setup:
            self._warm(coming.setup)

    async def _place(self, commands: list[Command], bar: int) -> None:
        if self.planner.end_bar is not None and bar >= self.planner.end_bar:
            self._drop(commands, None)
            return
        timeline = self.timeline
        due = self.planner.next_decision(timeline, self.script)
        if due is not None and due < bar:
            await self._extend(due)
            return
        script = self.script.with_played(bar, commands)
        try:
            step = await self.planner.decide(timeline.before(bar), script, bar)
        except AntonError as error:
            self._drop(commands, error)
            return
        if bar < self._stage.first_open_bar():
            # One miss only means that the bar line was close. Then leave the solver more time.
            self._margin = 2 * self._margin + 1 if self._last_edit == bar else self._margin
            self._last_edit = bar + 1
        elif self.timeline is timeline:
            self.script, self._last_edit, self._margin = script, bar, 0
            self._commit(timeline.before(bar).plus(step))
            self._settle(commands, bar)

    def _drop(self, commands: list[Command], reason: BaseException | None) -> None:
        if reason:
            self._stage.notify(f"{', '.join(map(str, commands))}: {reason}")
        self._settle(commands, None)

    def _settle(self, commands: list[Command], bar: int | None) -> None:
        for command in commands:
            if self.queue.get(command.name) is command:
                del self.queue[command.name]
                self.on_placed(command, bar)

    def _forget_the_past(self, bar: int) -> None:
        self.timeline = self.timeline.since(bar - CONTEXT_BARS - 2)
        self.script = self.script.since(bar - CONTEXT_BARS)
