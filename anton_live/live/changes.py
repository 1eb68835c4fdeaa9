"""Takes the commands that shape the notes from a queue, and files each under a bar.

A command is filed together with all the music up to its arrival, so the bar that it is then
promised depends on no later solve. Settings that need a new piece first get a warm solver and an
opening in reserve. The other commands do not wait for that.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import groupby
from math import ceil
from typing import NamedTuple

from anton_live.commands.table import Command
from anton_live.engine.accompany.moments import Seating
from anton_live.engine.requests import Setup
from anton_live.errors import AntonError
from anton_live.live.cues import CueList
from anton_live.live.events import Events
from anton_live.live.intent import COMPOSING_COMMANDS, SETTINGS, Intent
from anton_live.live.job_runner import Job, JobRunner
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.solve_times import TooLateError
from anton_live.live.stand_ins import StandIns, is_a_change
from anton_live.live.timeline import Timeline
from anton_live.live.transitions import Transitions

PATIENCE_BARS, _PATIENCE_SECONDS = 64, 90
"""A command that has waited longer than both for its bar is refused."""
_ARRIVE_TOGETHER = frozenset((*SETTINGS, "subject", "preset"))
_OPEN_BARS = 2
"""Settings given within so many bars form one group. A later one joins only if it costs no time."""
_WAIT_FOR_CADENCE, _WAIT_FOR_JOIN = 3, 8
"""By how many bars a change may be put off to have its cadence, or to be joined to the past."""


class Placed(NamedTuple):
    command: Command
    bar: int | None
    """None if it was refused."""


@dataclass
class _Group:
    """Settings that arrive in the same bar."""

    commands: list[Command]
    given_in: int
    """The bar in which the first of them was given."""
    is_warm: bool = False
    needs_reserve: bool = False
    """Whether there proved to be no time to join them to the music that sounds."""
    prepared: Intent | None = None


@dataclass(eq=False)
class _Filing:
    """Commands for which a bar is being found."""

    commands: list[Command]
    group: _Group | None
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
        events: Events,
        stand_ins: StandIns,
        commit: Callable[[Timeline], None],
        nudge: Callable[[], None],
    ) -> None:
        self._planner, self._playback, self._events = planner, playback, events
        self._stand_ins, self._commit, self._nudge = stand_ins, commit, nudge
        self._transitions = Transitions(planner, playback, stand_ins)
        self.queue: dict[str, Command] = {}
        """Commands that have no bar yet, oldest first. A newer value replaces an older one."""
        self.runners = self._preparer, self._filer = JobRunner(nudge), JobRunner(nudge)
        self._given_in: dict[str, int] = {}
        self._group: _Group | None = None
        self._filing: _Filing | None = None
        self._filed: list[tuple[str, int]] = []
        """The name and bar of each filed command that has not arrived."""
        self._filed_now: Command | None = None

    def submit(self, command: Command) -> None:
        self.queue.pop(command.name, None)
        self.queue[command.name] = command
        self._given_in[command.name] = self._playback.first_open_bar()

    def first_bar(self) -> int:
        """Returns the first bar under which a command can be filed, as they keep their order."""
        return max((self._playback.first_open_bar(), *(bar for _, bar in self._filed)))

    def last_promise(self) -> int:
        """Returns the bar in which the last of the filed commands arrives, or 0."""
        return max((self._playback.timeline.arrival_of(*each) for each in self._filed), default=0)

    def wanted(self) -> Intent:
        """Returns the settings as they will be once all in the queue has arrived."""
        coming = self._playback.timeline.step_in(self.first_bar()).intent
        return coming.after(_composing(self.queue.values()))

    def file_under_first_bar(self) -> None:
        """Files all in the queue before there is any music, so that it opens with them."""
        commands = list(self.queue.values())
        self._playback.cues = self._playback.cues.with_played(1, _composing(commands))
        self._settle(commands, 1)

    def review(self) -> None:
        """Starts, replaces or stops the jobs that work on the queue."""
        timeline, open_bar = self._playback.timeline, self._playback.first_open_bar()
        self._filed = [each for each in self._filed if timeline.arrival_of(*each) >= open_bar]
        self._refuse_what_waits_in_vain(open_bar)
        group = self._filing.group if self._filing else None
        if group is None:
            self._gather()
            preparation = self._preparation()
            self._preparer.run(preparation)
            group = None if preparation else self._group
        # A `stop` or a `now` changes what has to be solved, so it does not wait for the answer.
        if not self._filing or any(
            name in self.queue and not self._filing.has(name) for name in ("stop", "now")
        ):
            self._filing = self._new_filing(group)
        self._filer.run(self._next_try(self._filing) if self._filing else None)

    def _refuse_what_waits_in_vain(self, open_bar: int) -> None:
        end_bar = self._planner.end_bar
        if end_bar is not None and open_bar >= end_bar:
            self._refuse(list(self.queue.values()), "the performance ends before it could be heard")
        bars = max(PATIENCE_BARS, ceil(_PATIENCE_SECONDS / self._playback.seconds_of(1)))
        overdue = [c for c in self.queue.values() if self._given_in[c.name] + bars <= open_bar]
        if self._group and self._group.given_in + bars <= open_bar:
            overdue += [command for command in self._group.commands if command not in overdue]
        self._refuse(overdue, f"this computer could not prepare it in {bars} bars")

    def _gather(self) -> None:
        """Forms the group of settings that is to be prepared, or lets later ones join it."""
        waiting = [command for command in self.queue.values() if command.name in _ARRIVE_TOGETHER]
        if not waiting:
            self._group = None
            return
        if (group := self._group) is None or self._warms_in_vain(group):
            given_in = self._given_in[waiting[0].name]
            group = self._group = _Group([], given_in)
        # Those of one bar come in one piece, as the parts of a preset must.
        for bar, same_bar in groupby(waiting, key=lambda command: self._given_in[command.name]):
            new = [c for c in same_bar if not any(c is own for own in group.commands)]
            names = {command.name for command in new}
            more = [*(command for command in group.commands if command.name not in names), *new]
            is_free = not group.is_warm and self._solver_for(more) == self._solver_for(
                group.commands
            )
            if new and not (bar < group.given_in + _OPEN_BARS or is_free):
                return
            group.commands = more

    def _warms_in_vain(self, group: _Group) -> bool:
        """Says whether a whole group has been replaced by settings that need another solver."""
        if any(map(self._is_queued, group.commands)):
            return False
        return self._solver_for(group.commands) != self._solver_for(self.queue.values())

    def _solver_for(self, commands: Iterable[Command]) -> Setup | Seating:
        intent = self._playback.timeline.step_in(self.first_bar()).intent
        intent = intent.after(_composing(commands))
        return intent.seating or intent.setup

    def _preparation(self) -> Job | None:
        """Returns the job that the group has to wait for, if there is one."""
        if (group := self._group) is None or not self._playback.on_stage:
            return None
        bar = self.first_bar()
        timeline = self._playback.timeline.before(bar)
        cues = self._cues_with(self._with_others(group), bar, group.given_in)
        if (wanted := self._transitions.new_settings(cues, bar)) is None:
            return None
        wanted = wanted.settings_only()
        sounding = timeline.segments[-1].intent if timeline.steps else None
        opens = sounding is None or not wanted.joins(sounding)
        if not (opens or (group.needs_reserve and is_a_change(timeline, wanted))):
            return None
        if group.prepared == wanted and self._stand_ins.can_change_to(wanted, timeline):
            return None
        return Job(wanted, partial(self._prepare, wanted, group.given_in))

    async def _prepare(self, wanted: Intent, given_in: int) -> None:
        try:
            await self._planner.ladder.warm(wanted.seating or wanted.setup)
            if self._group:
                self._group.is_warm = True
            before = self._playback.timeline.before(self.first_bar())
            if not self._stand_ins.can_change_to(wanted, before):
                await self._stand_ins.solve_reserve(wanted, self._transitions.budget(given_in))
        except AntonError as error:
            self._refuse(self._group.commands if self._group else [], str(error))
        if self._group:
            self._group.prepared = wanted

    def _with_others(self, group: _Group | None) -> list[Command]:
        """Returns a group's commands, and those in the queue that need no preparing."""
        others = [c for c in self.queue.values() if c.name not in _ARRIVE_TOGETHER]
        return [*(group.commands if group else ()), *others]

    def _new_filing(self, group: _Group | None) -> _Filing | None:
        commands, bar = self._with_others(group), self.first_bar()
        if not commands or (commands == [Command("now")] and not self._now_has_work(bar)):
            return None
        # A `now` that stays in the queue for later settings says nothing of these commands' age.
        names = [c.name for c in commands if c is not self._filed_now and c.name in self._given_in]
        given_in = min((self._given_in[name] for name in names), default=bar)
        given_in = min(given_in, group.given_in) if group else given_in
        wanted = self._transitions.new_settings(self._cues_with(commands, bar, given_in), bar)
        sounding = self._playback.timeline.segment_in(bar - 1).intent
        ends_piece = wanted is not None and wanted.needs_ending(sounding)
        wait = _WAIT_FOR_CADENCE if ends_piece else _WAIT_FOR_JOIN
        # A stop's wait counts from its press, however often its filing begins anew.
        since = self._given_in["stop"] if "stop" in self.queue else bar
        return _Filing(commands, group, given_in, bar, max(since + wait, bar))

    def _now_has_work(self, bar: int) -> bool:
        """Says whether a `now` is to be filed alone, and not only with the settings before it."""
        hastens = self.queue["now"] is not self._filed_now and self.last_promise() > bar
        return hastens or not self._settings_before("now")

    def _settings_before(self, name: str) -> list[str]:
        names = list(self.queue)
        return [other for other in names[: names.index(name)] if other in _ARRIVE_TOGETHER]

    def _next_try(self, filing: _Filing) -> Job | None:
        """Returns the job that tries the next bar, or files with no solver if no bar is left."""
        filing.bar = max(filing.bar, self.first_bar())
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
                filing.bar = filing.last_bar + 1
            else:
                self._refuse(filing.commands, str(error))
            return
        same_past = playback.timeline.before(bar).steps[-1:] == before.steps[-1:]
        same_cues = playback.cues.set_list(bar) == cues.set_list(bar)
        if filing is self._filing and same_past and same_cues and bar >= self.first_bar():
            if self._keeps_promises(filing, timeline):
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
        for bar in range(self.first_bar(), self._last_possible_bar() + 1):
            timeline = self._transitions.unsolved(self._cues_for(filing, bar), bar)
            if timeline and self._keeps_promises(filing, timeline):
                self._file(filing, bar, timeline)
                return
            if filing.group and timeline is None:
                break
        if filing.group and self._group:
            self._group.needs_reserve = True
            if self._preparation():
                self._filing = None
                self._nudge()

    def _keeps_promises(self, filing: _Filing, timeline: Timeline) -> bool:
        """Says whether each command that was filed earlier still arrives by its bar."""
        promised = self._playback.timeline
        return all(
            timeline.arrival_of(name, bar) <= promised.arrival_of(name, bar)
            for name, bar in self._filed
            # A preset's tempo and patch are still to come, even if another preset follows.
            if name == "preset" or not filing.has(name)
        )

    def _file(self, filing: _Filing, bar: int, timeline: Timeline) -> None:
        # The conductor may have carried out cues meanwhile, so the list is taken afresh.
        self._playback.cues = self._cues_for(filing, bar)
        self._commit(timeline)
        self._filing = None
        self._group = None if filing.group else self._group
        self._settle([command for command in filing.commands if command.name != "now"], bar)
        if filing.has("now") and "now" in self.queue:
            self._filed_now = next(c for c in filing.commands if c.name == "now")
            if not self._settings_before("now"):
                self._settle([self._filed_now], bar)
        self._filed += [(command.name, bar) for command in filing.commands]

    def _cues_for(self, filing: _Filing, bar: int) -> CueList:
        return self._cues_with(filing.commands, bar, filing.given_in)

    def _cues_with(self, commands: list[Command], bar: int, given_in: int) -> CueList:
        return self._playback.cues.with_played(bar, _composing(commands), given_in)

    def _refuse(self, commands: list[Command], reason: str) -> None:
        if not commands:
            return
        if queued := [command for command in commands if self._is_queued(command)]:
            self._events.emit("message", f"{', '.join(map(str, queued))}: {reason}")
        self._settle(commands, None)
        if self._group and any(command in self._group.commands for command in commands):
            self._group = None
        self._filing = None
        self._nudge()

    def _is_queued(self, command: Command) -> bool:
        return self.queue.get(command.name) is command

    def _settle(self, commands: list[Command], bar: int | None) -> None:
        """Takes commands off the queue, unless a newer value has replaced them."""
        for command in filter(self._is_queued, commands):
            del self.queue[command.name]
            self._events.emit("placed", Placed(command, bar))


def _composing(commands: Iterable[Command]) -> list[Command]:
    """A preset is queued only to learn the bar of its parts."""
    return [command for command in commands if command.name in COMPOSING_COMMANDS]
