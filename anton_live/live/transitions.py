"""Works out all the steps from the bar in which commands are filed to the one that has them."""

from anton_live.live.cues import CueList
from anton_live.live.intent import Intent
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.solve_times import FULL_EFFORT, TimeBudget
from anton_live.live.stand_ins import StandIns, must_begin
from anton_live.live.timeline import Step, Timeline

_PROMPT_BARS, _PROMPT_SECONDS = 2, 3.0
"""A solve that a command waits for spends less effort if it would take longer than both."""
_LONG_WAIT_BARS = 4
"""Once a command has waited so long, its solves spend the least effort."""


class Transitions:
    """Each method starts from the timeline before a bar, with cues that have the commands."""

    def __init__(self, planner: Planner, playback: Playback, stand_ins: StandIns) -> None:
        self._planner, self._playback, self._stand_ins = planner, playback, stand_ins
        self._times = planner.ladder.times

    def budget(self, given_in: int) -> TimeBudget:
        """Returns the budget of a solve for commands that were given in that bar."""
        if self._playback.first_open_bar() - given_in >= _LONG_WAIT_BARS:
            return TimeBudget(seconds=0)
        return TimeBudget(max(_PROMPT_SECONDS, self._playback.seconds_of(_PROMPT_BARS)))

    def new_settings(self, cues: CueList, bar: int) -> Intent | None:
        """Returns what the music that brings the commands in must have, or None if none need."""
        timeline = self._playback.timeline.before(bar)
        while not must_begin(timeline, wanted := self._planner.wanted_in(timeline, cues, bar), bar):
            timeline = timeline.plus(self._planner.unchanged(timeline, cues, bar))
            if wanted.due is None or (later := self._planner.next_decision(timeline, cues)) is None:
                return None
            bar = later
        return wanted

    async def solved(self, cues: CueList, bar: int, with_reserves: bool) -> Timeline:
        """Returns the timeline with a cadence, and the new music. Raises TooLateError.

        `with_reserves` lets a reserve stand in for a new density or subject, as one does for a
        new piece in any case.
        """
        timeline, deadline = self._playback.timeline.before(bar), self._playback.deadline_for(bar)
        budget = self.budget(cues.given_in(bar))._replace(deadline=deadline)
        next_bar: int | None = bar
        while next_bar is not None:
            step = await self._solved_step(timeline, cues, next_bar, budget, with_reserves)
            timeline = timeline.plus(step)
            if _has_arrived(step) and not self._loses_too_much(timeline, bar):
                break
            next_bar = self._planner.next_decision(timeline, cues)
        return timeline

    def unsolved(self, cues: CueList, bar: int) -> Timeline | None:
        """Returns the timeline with no cadence and a reserve, or None if there is no reserve."""
        timeline = self._playback.timeline.before(bar)
        next_bar: int | None = bar
        while next_bar is not None:
            step = self._stand_ins.step(timeline, cues, next_bar)
            if step is None:
                return None
            timeline = timeline.plus(step)
            if _has_arrived(step):
                break
            next_bar = self._planner.next_decision(timeline, cues)
        return timeline

    async def _solved_step(
        self, timeline: Timeline, cues: CueList, bar: int, budget: TimeBudget, with_reserves: bool
    ) -> Step:
        wanted = self._planner.wanted_in(timeline, cues, bar)
        opens = not timeline.steps or wanted.needs_ending(timeline.segments[-1].intent)
        is_due = wanted.is_due_in(bar)
        if is_due and (opens or with_reserves) and not wanted.regenerations:
            step = self._stand_ins.step(timeline, cues, bar)
            if step and self._planner.has_room(step.segment.phrase, cues, bar, wanted):
                return step
        elif wanted.due is not None and not (is_due or opens or with_reserves):
            # This may be a cadence, and the phrase after it has to be solved by the same deadline.
            full, least = (
                self._times.needed(wanted.setup, FULL_EFFORT),
                self._times.needed(wanted.setup),
            )
            budget = budget._replace(
                deadline=budget.deadline - min(full, max(budget.seconds, least))
            )
        step = await self._planner.within(budget).decide(timeline, cues, bar)
        if bar >= timeline.end_bar:
            # A whole new phrase is the last chance for `regenerate` to find other music.
            step = step._replace(intent=step.intent.without_regenerations())
        return step

    def _loses_too_much(self, timeline: Timeline, bar: int) -> bool:
        """Says whether phrases were dropped, none was added, and the next would now be late."""
        playback, last = self._playback, timeline.segments[-1]
        if last.bar >= bar or timeline.end_bar >= playback.timeline.end_bar:
            return False
        left = playback.deadline_for(timeline.end_bar) - playback.clock.now()
        return left < 2 * self._times.needed(last.intent.setup)


def _has_arrived(step: Step) -> bool:
    return step.intent.due is None and not step.intent.regenerations
