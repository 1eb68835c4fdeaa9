"""Finds a bar for the commands in the queue, and files them under it.

A command is filed together with all the music up to its arrival, so the bar that it is then
promised depends on no later solve. Settings may have to be prepared first, and the other commands
do not wait for that.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import ceil

from anton_live.commands.table import Command
from anton_live.errors import AntonError
from anton_live.live.command_queue import CommandQueue
from anton_live.live.cues import CueList
from anton_live.live.job_runner import Job, JobRunner
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.preparer import Preparer, SettingsGroup
from anton_live.live.solve_times import TooLateError
from anton_live.live.stand_ins import StandIns
from anton_live.live.timeline import Timeline
from anton_live.live.transitions import Transitions

PATIENCE_BARS, _PATIENCE_SECONDS = 64, 90
"""A command that has waited longer than both for its bar is refused."""
_WAIT_FOR_CADENCE, _WAIT_FOR_JOIN = 3, 8
"""By how many bars a change may be put off to have its cadence, or to be joined to the past."""


@dataclass(eq=False)
class _Filing:
    """Commands for which a bar is being found."""

    commands: list[Command]
    group: SettingsGroup | None
    given_in: int
    bar: int
    """The one to try next."""
    last_bar: int
    """After this one, they are filed with no solver."""

    def has(self, name: str) -> bool:
        return any(command.name == name for command in self.commands)


class Changes:
    def __init__(
        self,
        planner: Planner,
        playback: Playback,
        queue: CommandQueue,
        stand_ins: StandIns,
        commit: Callable[[Timeline], None],
        nudge: Callable[[], None],
    ) -> None:
        self._planner, self._playback, self._queue = planner, playback, queue
        self._commit, self._nudge = commit, nudge
        self._transitions = transitions = Transitions(planner, playback, stand_ins)
        self._preparer = Preparer(queue, playback, planner.ladder, stand_ins, transitions, nudge)
        self._filer = JobRunner(nudge)
        self.runners = self._preparer.runner, self._filer
        self._filing: _Filing | None = None
        self._filed_now: Command | None = None
        """A `now` that has been filed once, and stays in the queue for settings given before it."""

    def file_under_first_bar(self) -> None:
        """Files all in the queue before there is any music, so that it opens with them."""
        commands = list(self._queue.waiting.values())
        self._playback.cues = self._queue.cues_with(commands, 1, 1)
        self._queue.take_off(commands, 1)

    def review(self) -> None:
        """Starts, replaces or stops the jobs that work on the queue."""
        self._queue.forget_arrived()
        self._refuse_what_waits_in_vain()
        filing = self._filing
        group = filing.group if filing and filing.group else self._preparer.review()
        # A `stop` or a `now` changes what has to be solved, so it does not wait for the answer.
        urgent = [name for name in ("stop", "now") if name in self._queue.waiting]
        if filing is None or not all(map(filing.has, urgent)):
            filing = self._filing = self._new_filing(group)
        self._filer.run(self._next_try(filing) if filing else None)

    def _refuse_what_waits_in_vain(self) -> None:
        queue, group, end_bar = self._queue, self._preparer.group, self._planner.end_bar
        open_bar = self._playback.first_open_bar()
        if end_bar is not None and open_bar >= end_bar:
            self._refuse([*queue.waiting.values()], "the performance ends before it could be heard")
        bars = max(PATIENCE_BARS, ceil(_PATIENCE_SECONDS / self._playback.seconds_of(1)))
        overdue = [c for c in queue.waiting.values() if queue.given_in[c.name] + bars <= open_bar]
        if group and group.given_in + bars <= open_bar:
            overdue += [command for command in group.commands if command not in overdue]
        self._refuse(overdue, f"this computer could not prepare it in {bars} bars")

    def _refuse(self, commands: list[Command], reason: str) -> None:
        """Refuses these commands, and has the work on the others begin anew."""
        if not commands:
            return
        self._queue.refuse(commands, reason)
        if (group := self._preparer.group) and any(c in group.commands for c in commands):
            self._preparer.group = None
        self._filing = None
        self._nudge()

    def _new_filing(self, group: SettingsGroup | None) -> _Filing | None:
        queue, bar = self._queue, self._queue.first_bar()
        commands = [*(group.commands if group else ()), *queue.others()]
        if not commands or (commands == [Command("now")] and not self._now_has_work(bar)):
            return None
        bars = [queue.given_in[c.name] for c in commands if c is not self._filed_now]
        given_in = min([*bars, group.given_in if group else bar])
        wanted = self._transitions.new_settings(queue.cues_with(commands, bar, given_in), bar)
        sounding = self._playback.timeline.segment_in(bar - 1).intent
        ends_piece = wanted is not None and wanted.needs_ending(sounding)
        wait = _WAIT_FOR_CADENCE if ends_piece else _WAIT_FOR_JOIN
        # A stop's wait counts from its press, however often its filing begins anew.
        since = queue.given_in["stop"] if "stop" in queue.waiting else bar
        return _Filing(commands, group, given_in, bar, max(since + wait, bar))

    def _now_has_work(self, bar: int) -> bool:
        """Says whether a `now` is to be filed alone, and not only with the settings before it."""
        queue = self._queue
        hastens = queue.waiting["now"] is not self._filed_now and queue.last_promise() > bar
        return hastens or not queue.has_settings_before("now")

    def _next_try(self, filing: _Filing) -> Job | None:
        """Returns the job that tries the next bar, or files with no solver if no bar is left."""
        filing.bar = max(filing.bar, self._queue.first_bar())
        if filing.bar <= min(filing.last_bar, self._last_possible_bar()):
            return Job((filing, filing.bar), partial(self._file_solved, filing, filing.bar))
        self._file_unsolved(filing)
        return None

    def _last_possible_bar(self) -> int:
        """Returns the last bar before which all has been decided, within the performance."""
        undecided, end_bar = self._playback.undecided_bar, self._planner.end_bar
        if undecided is not None:
            return undecided
        return self._playback.timeline.end_bar - 1 if end_bar is None else end_bar - 1

    async def _file_solved(self, filing: _Filing, bar: int) -> None:
        """Solves the way from this bar to the new music, and files it if it still applies."""
        playback = self._playback
        before, cues = playback.timeline.before(bar), self._cues_for(filing, bar)
        with_reserves = bool(filing.group and filing.group.needs_reserve)
        try:
            timeline = await self._transitions.solved(cues, bar, with_reserves)
        except TooLateError:
            filing.bar = bar + 1
            return
        except AntonError as error:
            if playback.on_stage:
                filing.bar = filing.last_bar + 1  # The reserves may still bring the commands in.
            else:
                self._refuse(filing.commands, str(error))
            return
        same_past = playback.timeline.before(bar).steps[-1:] == before.steps[-1:]
        same_cues = playback.cues.set_list(bar) == cues.set_list(bar)
        if filing is self._filing and same_past and same_cues and bar >= self._queue.first_bar():
            if self._queue.keeps_promises(timeline, filing.commands):
                self._file(filing, bar, timeline)
            else:
                filing.bar = bar + 1

    def _file_unsolved(self, filing: _Filing) -> None:
        """Files the commands with a reserve as their music, or leaves them to wait for one."""
        if filing.has("regenerate"):
            asked = [command for command in filing.commands if command.name == "regenerate"]
            self._refuse(asked, "this computer cannot solve other music in time")
            if not (others := [command for command in filing.commands if command not in asked]):
                return
            self._filing = filing = replace(filing, commands=others)
        for bar in range(self._queue.first_bar(), self._last_possible_bar() + 1):
            timeline = self._transitions.unsolved(self._cues_for(filing, bar), bar)
            if timeline and self._queue.keeps_promises(timeline, filing.commands):
                self._file(filing, bar, timeline)
                return
            if filing.group and timeline is None:
                break
        if filing.group:
            filing.group.needs_reserve = True
            if self._preparer.job():
                self._filing = None
                self._nudge()

    def _file(self, filing: _Filing, bar: int, timeline: Timeline) -> None:
        queue = self._queue
        # The conductor may have carried out cues meanwhile, so the list is taken afresh.
        self._playback.cues = self._cues_for(filing, bar)
        self._commit(timeline)
        self._filing = None
        if filing.group:
            self._preparer.group = None
        queue.take_off([command for command in filing.commands if command.name != "now"], bar)
        if filing.has("now") and "now" in queue.waiting:
            self._filed_now = next(c for c in filing.commands if c.name == "now")
            if not queue.has_settings_before("now"):
                queue.take_off([self._filed_now], bar)
        queue.note_filed(filing.commands, bar)

    def _cues_for(self, filing: _Filing, bar: int) -> CueList:
        return self._queue.cues_with(filing.commands, bar, filing.given_in)
