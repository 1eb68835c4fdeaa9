"""Gathers waiting settings into a group, and gets it a warm solver and an opening in reserve.

It prepares one group at a time, so that settings which keep coming cannot put off the earlier ones.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from itertools import groupby

from anton_live.commands.table import Command
from anton_live.engine.accompany.moments import Seating
from anton_live.engine.requests import Setup
from anton_live.errors import AntonError
from anton_live.live.command_queue import CommandQueue
from anton_live.live.intent import Intent
from anton_live.live.job_runner import Job, JobRunner
from anton_live.live.ladder import Ladder
from anton_live.live.playback import Playback
from anton_live.live.stand_ins import StandIns, is_a_change
from anton_live.live.transitions import Transitions

_OPEN_BARS = 2
"""Settings given within so many bars form one group. A later one joins only if it costs no time."""


@dataclass
class SettingsGroup:
    """Settings that arrive in the same bar."""

    commands: list[Command]
    given_in: int
    """The bar in which the first of them was given."""
    is_warm: bool = False
    needs_reserve: bool = False
    """Whether there proved to be no time to join them to the music that sounds."""
    prepared: Intent | None = None


class Preparer:
    def __init__(
        self,
        queue: CommandQueue,
        playback: Playback,
        ladder: Ladder,
        stand_ins: StandIns,
        transitions: Transitions,
        nudge: Callable[[], None],
    ) -> None:
        self._queue, self._playback, self._ladder = queue, playback, ladder
        self._stand_ins, self._transitions = stand_ins, transitions
        self.runner = JobRunner(nudge)
        self.group: SettingsGroup | None = None

    def review(self) -> SettingsGroup | None:
        """Starts or stops the preparing. Returns the group once it is ready to be filed."""
        self._gather()
        self.runner.run(job := self.job())
        return None if job else self.group

    def job(self) -> Job | None:
        """Returns the job that the group has to wait for, if there is one."""
        if (group := self.group) is None or not self._playback.on_stage:
            return None
        bar = self._queue.first_bar()
        timeline = self._playback.timeline.before(bar)
        cues = self._queue.cues_with([*group.commands, *self._queue.others()], bar, group.given_in)
        if (wanted := self._transitions.new_settings(cues, bar)) is None:
            return None
        wanted = wanted.settings_only()
        opens = not timeline.steps or not wanted.joins(timeline.segments[-1].intent)
        if not (opens or (group.needs_reserve and is_a_change(timeline, wanted))):
            return None
        if group.prepared == wanted and self._stand_ins.can_change_to(wanted, timeline):
            return None
        return Job(wanted, partial(self._prepare, wanted, group.given_in))

    def _gather(self) -> None:
        """Forms the group of settings that is to be prepared, or lets later ones join it."""
        waiting, given_in = self._queue.settings(), self._queue.given_in
        if not waiting:
            self.group = None
            return
        if (group := self.group) is None or self._warms_in_vain(group):
            group = self.group = SettingsGroup([], given_in[waiting[0].name])
        # Those of one bar come in one piece, as the parts of a preset must.
        for bar, same_bar in groupby(waiting, key=lambda command: given_in[command.name]):
            new = [c for c in same_bar if not any(c is own for own in group.commands)]
            names = {command.name for command in new}
            more = [*(command for command in group.commands if command.name not in names), *new]
            same_solver = self._solver_for(more) == self._solver_for(group.commands)
            costs_no_time = same_solver and not group.is_warm
            if new and not (bar < group.given_in + _OPEN_BARS or costs_no_time):
                return
            group.commands = more

    def _warms_in_vain(self, group: SettingsGroup) -> bool:
        """Says whether a whole group has been replaced by settings that need another solver."""
        if any(map(self._queue.holds, group.commands)):
            return False
        return self._solver_for(group.commands) != self._solver_for(self._queue.settings())

    def _solver_for(self, commands: Iterable[Command]) -> Setup | Seating:
        return self._queue.intent_after(commands).solver

    async def _prepare(self, wanted: Intent, given_in: int) -> None:
        # The group may be replaced meanwhile by one that wants the same, and so keeps this job.
        try:
            await self._ladder.warm(wanted.solver)
            if self.group:
                self.group.is_warm = True
            before = self._playback.timeline.before(self._queue.first_bar())
            if not self._stand_ins.can_change_to(wanted, before):
                await self._stand_ins.solve_reserve(wanted, self._transitions.budget(given_in))
        except AntonError as error:
            self._queue.refuse(self.group.commands if self.group else (), str(error))
            self.group = None
        if self.group:
            self.group.prepared = wanted
