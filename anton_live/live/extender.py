"""Solves the coming phrases in good time, and puts a reserve in the place of one that is late."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from math import inf

from anton_live.commands.table import Command
from anton_live.errors import AntonError
from anton_live.live.alternatives import Alternatives
from anton_live.live.command_queue import Placed
from anton_live.live.cues import CueList
from anton_live.live.events import Events
from anton_live.live.intent import SETTINGS, Intent
from anton_live.live.job_runner import Job, JobRunner
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.solve_times import FULL_EFFORT, LEAST_EFFORT, TimeBudget, TooLateError
from anton_live.live.stand_ins import StandIns, must_begin
from anton_live.live.timeline import Segment, Timeline

_BARS_AHEAD, _SECONDS_AHEAD, _SOLVES_AHEAD = 4, 8.0, 3
"""The solved music reaches at least so far: in bars, in seconds, and in the time of full solves."""
_QUICK_SOLVES_AHEAD = 4
"""While commands wait that may replace it, it reaches only as far as so many quick solves."""
_SHARE_OF_TIME_LEFT, _SHARE_WITHOUT_RESERVE = 0.5, 0.25
"""How much of the time before its bar a phrase may be expected to take."""
_QUICK_SECONDS = 1.5
"""So short a solve is hurried only if it would be late, so that a seed keeps its notes."""
_RETRY_SECONDS = 1.0


class Extender:
    def __init__(
        self,
        planner: Planner,
        playback: Playback,
        events: Events,
        stand_ins: StandIns,
        commit: Callable[[Timeline], None],
        nudge: Callable[[], None],
    ) -> None:
        self._planner, self._playback, self._events = planner, playback, events
        self._stand_ins, self._commit, self._times = stand_ins, commit, planner.ladder.times
        self.runner = JobRunner(nudge)
        self.alternatives: Alternatives | None = None
        self._too_late_for: int | None = None
        """The revision of the timeline whose next step cannot be solved in time."""
        self._settled: Segment | None = None
        """A stand-in that is to be heard, as nothing could be solved in its place."""
        self._no_reserve_for: Intent | None = None
        self._retry_at = -inf

    def rescue(self) -> None:
        """Decides the next bar without the solver, if there is no more time to wait for it."""
        playback = self._playback
        timeline, cues, bar = playback.timeline, playback.cues, playback.undecided_bar
        if bar is None or playback.end is not None or not self._may_be_late():
            return
        # An offline clock has not moved since the last edit, and will wait for the solver.
        if (now := playback.clock.now()) < playback.last_call_for(bar) or now == playback.edited_at:
            return
        has_passed = bar < min(playback.first_open_bar(), timeline.end_bar)
        if not has_passed and (step := self._stand_ins.step(timeline, cues, bar)):
            self._commit(timeline.plus(step))
            return
        # A cue that has no music yet is put off, and then arrives as though it had been pressed.
        late = _cued_changes(cues, bar)
        cues = cues.without_cued(bar, late)
        decide = self._planner.unchanged if has_passed else self._stand_ins.step
        if step := decide(timeline, cues, bar):
            playback.cues = cues
            self._commit(timeline.plus(step))
            for command in late:
                self._events.emit("postponed", command)

    def review(self, commands_wait: bool) -> None:
        """Starts the most useful job. While commands wait, it starts only what is urgent."""
        self.runner.run(self._job(commands_wait))

    def _may_be_late(self) -> bool:
        timeline = self._playback.timeline
        return self._playback.on_stage and bool(timeline.steps) and self._planner.composes(timeline)

    def _job(self, commands_wait: bool) -> Job | None:
        playback = self._playback
        timeline, bar, revision = playback.timeline, playback.undecided_bar, playback.revision
        if not timeline.steps:
            return Job("first phrase", self._open)
        if playback.clock.now() < self._retry_at:
            return None
        running, wanted = self.runner.running, timeline.steps[-1].intent.settings_only()
        if running and running.purpose == ("catch up", wanted) and not commands_wait:
            return running  # If every reserve that is played cut this short, none would be new.
        if not commands_wait and self._can_replace(last := timeline.segments[-1]):
            return Job(("replace", revision), partial(self._replace, last))
        if bar is not None and self._is_time_for(bar, commands_wait):
            if self._too_late_for == revision:
                return self._catching_up(bar, commands_wait)
            return Job(("extend", revision), partial(self._extend, bar))
        if commands_wait:
            return None
        return self._reserve_job() or (self.alternatives.job() if self.alternatives else None)

    def _is_time_for(self, bar: int, commands_wait: bool) -> bool:
        playback, open_bar = self._playback, self._playback.first_open_bar()
        setup, ahead = playback.timeline.steps[-1].intent.setup, playback.seconds_of(bar - open_bar)
        if commands_wait:
            return bar <= open_bar + 1 or ahead <= _QUICK_SOLVES_AHEAD * self._times.needed(setup)
        sounding = playback.timeline.segment_in(open_bar - 1)
        return bar <= max(open_bar + _BARS_AHEAD, sounding.end_bar) or ahead <= max(
            _SECONDS_AHEAD, _SOLVES_AHEAD * self._times.needed(setup, FULL_EFFORT)
        )

    def _budget(self, bar: int) -> TimeBudget:
        """Leaves time to spare, so that the solved music gains on what is played."""
        if not self._may_be_late():
            return TimeBudget()
        playback = self._playback
        timeline, deadline = playback.timeline, playback.deadline_for(bar)
        left = deadline - playback.clock.now()
        if left == inf and bar > playback.first_open_bar():
            left = playback.seconds_of(bar - playback.first_open_bar())  # It may play at any time.
        has_reserve = self._stand_ins.reserves.any_after(timeline.steps[-1].intent, timeline)
        share = _SHARE_OF_TIME_LEFT if has_reserve else _SHARE_WITHOUT_RESERVE
        return TimeBudget(max(share * left, min(left, _QUICK_SECONDS)), deadline)

    async def _open(self) -> None:
        playback = self._playback
        try:
            step = await self._planner.decide(Timeline(), playback.cues, 1)
        except AntonError as error:
            if not (early := playback.cues.played.get(1)):
                raise
            # Such as saved settings that no longer work: start from the config instead.
            self._events.emit("message", f"{', '.join(map(str, early))}: {error}")
            playback.cues = playback.cues.without("played")
            for command in early:
                self._events.emit("placed", Placed(command, None))
            return
        timeline, intent = Timeline((step,)), step.intent.settings_only()
        goes_on = playback.on_stage and self._planner.next_decision(timeline, playback.cues)
        if goes_on and not self._stand_ins.outlasts_a_solve(step.segment.phrase, intent):
            with suppress(AntonError):  # A later start is better than a gap after one phrase.
                await self._stand_ins.solve_reserve(intent, TimeBudget(seconds=0))
        self._commit(timeline)

    async def _extend(self, bar: int) -> None:
        playback, revision = self._playback, self._playback.revision
        timeline, cues = playback.timeline, playback.cues
        try:
            step = await self._planner.within(self._budget(bar)).decide(timeline, cues, bar)
        except TooLateError:
            self._too_late_for = revision
        except AntonError as error:
            if not playback.on_stage:
                raise
            self._carry_on(error, bar)
        else:
            in_time = bar >= min(playback.first_open_bar(), timeline.end_bar)
            if playback.revision == revision and (in_time or not self._may_be_late()):
                self._commit(playback.timeline.plus(step))

    def _catching_up(self, bar: int, commands_wait: bool) -> Job | None:
        """In place of a phrase that would be late, solves an opening, which fits any bar."""
        timeline, cues = self._playback.timeline, self._playback.cues
        wanted = self._planner.wanted_in(timeline, cues, bar)
        stand_ins, step = self._stand_ins, self._stand_ins.step(timeline, cues, bar)
        is_new = stand_ins.can_change_to(wanted, timeline)
        if step and (is_new or not must_begin(timeline, wanted, bar)):
            # The sooner it is laid down, the more time there is to solve what follows it.
            self._commit(timeline.plus(step))
            return None
        if step and commands_wait and stand_ins.reserves.count(wanted) > 1:
            return None
        intent = wanted.settings_only()
        return Job(("catch up", intent), partial(self._solve_urgent_reserve, intent, bar))

    async def _solve_urgent_reserve(self, intent: Intent, bar: int) -> None:
        try:
            await self._stand_ins.solve_reserve(intent, TimeBudget(seconds=0))
        except AntonError as error:
            self._carry_on(error, self._playback.undecided_bar or bar)

    def _carry_on(self, error: AntonError, bar: int) -> None:
        """On stage, a cue that yields no music is dropped, and any other failure is tried again."""
        playback = self._playback
        if failed := _cued_changes(playback.cues, bar):
            self._events.emit("message", f"{', '.join(map(str, failed))}: {error}")
            playback.cues = playback.cues.without_cued(bar, failed)
            self._commit(playback.timeline)
        else:
            self._events.emit("message", str(error))
            self._retry_at = playback.clock.now() + _RETRY_SECONDS  # A reserve plays meanwhile.

    def _can_replace(self, segment: Segment) -> bool:
        is_open = segment.bar >= self._playback.first_open_bar()
        is_last = self._playback.timeline.steps[-1].bar == segment.bar
        return segment.stands_in and segment is not self._settled and is_open and is_last

    async def _replace(self, stand_in: Segment) -> None:
        """Solves the phrase that a reserve stands in for, if that can be done before its bar."""
        playback, bar, revision = self._playback, stand_in.bar, self._playback.revision
        # An opening that was solved for this very change is as good as a hurried one.
        least = LEAST_EFFORT if stand_in.rung == "reserve" else FULL_EFFORT
        planner = self._planner.within(self._budget(bar)._replace(least_effort=least))
        try:
            step = await planner.begin(playback.timeline.before(bar), playback.cues, bar)
        except TooLateError, AntonError:
            self._settled = stand_in
            return
        if playback.revision == revision and bar >= playback.first_open_bar():
            self._commit(playback.timeline.before(bar).plus(step))

    def _reserve_job(self) -> Job | None:
        """Returns a job that solves a reserve for the last phrase's settings, if none is new."""
        timeline = self._playback.timeline
        intent = timeline.segments[-1].intent.fulfilled().settings_only()
        if not self._may_be_late() or intent.seating or intent == self._no_reserve_for:
            return None
        if self._stand_ins.reserves.new_for(intent, timeline):
            return None
        return Job(("reserve", intent), partial(self._solve_spare_reserve, intent))

    async def _solve_spare_reserve(self, intent: Intent) -> None:
        budget = self._budget(self._playback.timeline.end_bar)._replace(deadline=inf)
        try:
            await self._stand_ins.solve_reserve(intent, budget)
        except AntonError:
            self._no_reserve_for = intent  # The failure is reported if that music is really needed.


def _cued_changes(cues: CueList, bar: int) -> list[Command]:
    """Returns the cues of this bar that need music of their own."""
    return [command for command in cues.cued(bar) if command.name in (*SETTINGS, "subject")]
