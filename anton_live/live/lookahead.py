"""Keeps the timeline ahead of the music, and works the performer's commands into it.

After every event it looks at the state of things, and says anew which jobs should run. No job
waits for another, and one that is no longer wanted is cancelled, so a slow solve holds up nothing.
"""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.engine.accompany.moments import Seating
from anton_live.engine.requests import Setup
from anton_live.errors import AntonError
from anton_live.live.alternatives import Alternatives
from anton_live.live.changes import Changes
from anton_live.live.command_queue import CommandQueue
from anton_live.live.events import Events
from anton_live.live.extender import Extender
from anton_live.live.job_runner import Job, JobRunner
from anton_live.live.overload import OverloadWatch
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.stand_ins import StandIns
from anton_live.live.timeline import CONTEXT_BARS, Segment, Timeline

_NEW_CUES_AFTER_BARS = 2
_WARM_BARS_AHEAD, _WARM_UPS_AHEAD = 24, 3
"""A cue's solver starts so many bars early, or so many times as early as a warm-up may take."""


class Lookahead:
    def __init__(self, planner: Planner, playback: Playback, events: Events) -> None:
        self.planner, self._playback, self._events = planner, playback, events
        self.begun, self._wake, self._idle = asyncio.Event(), asyncio.Event(), asyncio.Event()
        self._stand_ins = StandIns(planner, playback)
        self._queue = CommandQueue(playback, events)
        shared = self._stand_ins, self._commit, self.nudge
        self._changes = Changes(planner, playback, self._queue, *shared)
        self._extender = Extender(planner, playback, events, *shared)
        self._overload = OverloadWatch(playback, planner.ladder.times, events)
        self._warmer = JobRunner(self.nudge)
        self._warmed: Setup | Seating | None = None
        self._runners = (*self._changes.runners, self._extender.runner, self._warmer)
        self._sounding: Segment | None = None
        events.subscribe("step", lambda _position: self.nudge())

    @property
    def queue(self) -> dict[str, Command]:
        """The commands that have no bar yet."""
        return self._queue.waiting

    def submit(self, command: Command) -> None:
        self._queue.add(command)
        self.nudge()

    def keep_alternatives(self, wanted: bool) -> None:
        """Says whether to solve, for every bar, what `regenerate` and `now` would ask for."""
        if not wanted:
            self._extender.alternatives = None
        elif not self._extender.alternatives:
            self._extender.alternatives = Alternatives(self.planner, self._playback)

    def nudge(self) -> None:
        self._idle.clear()
        self._wake.set()

    async def caught_up(self) -> None:
        await self._idle.wait()

    def replace_cues(self, cues: Iterable[Cue]) -> int:
        """Returns the bar from which they count, which spares all that has been promised."""
        playback = self._playback
        bar = max(
            playback.first_open_bar() + _NEW_CUES_AFTER_BARS,
            playback.cues.set_list_from,
            self._queue.last_promise() + 1,
        )
        playback.cues = playback.cues.with_set_list(bar, cues)
        if playback.timeline.steps:
            self._commit(playback.timeline.before(bar))
        return bar

    async def run(self) -> None:
        try:
            while True:
                self._wake.clear()
                self._review()
                if not (self._wake.is_set() or any(runner.busy for runner in self._runners)):
                    self._idle.set()
                await self._wake.wait()
        finally:
            self._idle.set()
            for runner in self._runners:
                runner.cancel()
            self.planner.ladder.abandon()

    def _review(self) -> None:
        if self._playback.timeline.steps:
            self.planner.ladder.stop_overruns()
            self._follow_the_music()
            self._extender.rescue()
            self._changes.review()
            self._warmer.run(self._warm_up_job())
        elif self.queue and not self._extender.runner.running:
            self._changes.file_under_first_bar()
        self._extender.review(commands_wait=bool(self.queue))

    def _commit(self, timeline: Timeline) -> None:
        playback = self._playback
        playback.timeline = Timeline(timeline.steps, playback.timeline.improvised)
        playback.undecided_bar = self.planner.next_decision(playback.timeline, playback.cues)
        playback.revision, playback.edited_at = playback.revision + 1, playback.clock.now()
        self.begun.set()
        self.nudge()
        self._events.emit("timeline", playback.timeline)

    def _follow_the_music(self) -> None:
        """Takes note of the phrase that has begun, and forgets what is long past."""
        playback = self._playback
        bar = playback.first_open_bar() - 1
        if playback.on_stage and bar:
            if (segment := playback.timeline.segment_in(bar)) is not self._sounding:
                self._sounding = segment
                self._stand_ins.reserves.note_heard(segment)
                self._overload.note_heard(segment)
            self._overload.review()
        playback.timeline = playback.timeline.since(bar - CONTEXT_BARS - 1)
        playback.cues = playback.cues.since(bar + 1 - CONTEXT_BARS)

    def _warm_up_job(self) -> Job | None:
        """Returns a job that warms the solver that is needed next: the queue's, or a cue's."""
        playback = self._playback
        last = playback.timeline.steps[-1]
        coming = self._queue.intent_after(self.queue.values()) if self.queue else last.intent
        cue_bar = playback.cues.next_bar_after(last.bar)
        if cue_bar and coming.joins(last.segment.intent) and self._is_near(cue_bar):
            coming = coming.after(playback.cues.at(cue_bar))
        solver, in_use = coming.solver, last.segment.intent.solver
        if solver == in_use or not playback.on_stage:
            self._warmed = None
            return None
        return None if solver == self._warmed else Job(solver, partial(self._warm, solver))

    def _is_near(self, bar: int) -> bool:
        bars = bar - self._playback.first_open_bar()
        warm_ups = _WARM_UPS_AHEAD * self.planner.ladder.times.longest_warm_up
        return bars <= _WARM_BARS_AHEAD or self._playback.seconds_of(bars) <= warm_ups

    async def _warm(self, solver: Setup | Seating) -> None:
        with suppress(AntonError):  # It is reported when the set-up is needed.
            await self.planner.ladder.warm(solver)
        self._warmed = solver
