"""Decides a bar with no solver: the music goes on as it is, or a reserve begins there."""

from dataclasses import replace
from itertools import count

from anton_live.engine.requests import Phrase
from anton_live.live.cues import CueList
from anton_live.live.intent import Intent
from anton_live.live.ladder import Solved
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.reserves import Reserves
from anton_live.live.solve_times import TimeBudget
from anton_live.live.timeline import Step, Timeline

_BEGUN_KEPT = 4
_SOLVES_IN_A_PHRASE = 2
"""A phrase must last for so many quick solves, as a command may take up the solver meanwhile."""


class StandIns:
    def __init__(self, planner: Planner, playback: Playback) -> None:
        self._planner, self._playback = planner, playback
        self.reserves = Reserves()
        self._numbers = count()
        self._begun: dict[Intent, int] = {}
        """The number of each reserve that is being solved, so that a second job shares the work."""

    async def solve_reserve(self, intent: Intent, budget: TimeBudget) -> None:
        """Solves one more opening with these settings, and keeps it."""
        if intent not in self._begun:
            self._begun = dict([*self._begun.items(), (intent, next(self._numbers))][-_BEGUN_KEPT:])
        number = self._begun[intent]
        solved = await self._planner.within(budget).reserve(intent, number)
        if self._begun.get(intent) == number:
            del self._begun[intent]
            self.reserves.add(solved, intent)

    def outlasts_a_solve(self, phrase: Phrase, intent: Intent) -> bool:
        """Says whether the next phrase can be expected before this one is over."""
        seconds = self._playback.seconds_of(phrase.bars, phrase.meter or intent.setup.meter)
        needed = _SOLVES_IN_A_PHRASE * self._planner.ladder.times.needed(intent.setup)
        return bool(intent.seating) or needed <= seconds

    def can_change_to(self, intent: Intent, timeline: Timeline) -> bool:
        """Says whether the reserves alone could bring these settings in, and leave no gap."""
        first = self.reserves.new_for(intent, timeline)
        return first is not None and (
            self.reserves.count(intent) > 1 or self.outlasts_a_solve(first.solved.phrase, intent)
        )

    def step(self, timeline: Timeline, cues: CueList, bar: int) -> Step | None:
        """Returns the step for a bar, or None if it needs an opening that is not in hand."""
        wanted = self._planner.wanted_in(timeline, cues, bar)
        if not must_begin(timeline, wanted, bar):
            return self._planner.unchanged(timeline, cues, bar)
        solved = self._opening(timeline, wanted)
        return None if solved is None else self._planner.standing_in(timeline, bar, solved, wanted)

    def _opening(self, timeline: Timeline, wanted: Intent) -> Solved | None:
        """A change needs a new reserve. For more of the same, one that was heard will do."""
        changes = is_a_change(timeline, wanted)
        if (changes or wanted.stopping) and (new := self.reserves.new_for(wanted, timeline)):
            return new.solved
        if changes:
            return None
        if reserve := self.reserves.any_after(wanted, timeline):
            return reserve.solved._replace(rung="reserve")
        return _bar_of_rest(timeline, wanted) if wanted.stopping else None


def must_begin(timeline: Timeline, wanted: Intent, bar: int) -> bool:
    """Says whether new music has to begin in this bar, as a change is due or the old has ended."""
    return bar >= timeline.end_bar or wanted.is_due_in(bar)


def is_a_change(timeline: Timeline, wanted: Intent) -> bool:
    """Says whether more is wanted than the last phrase has, leaving a stop aside."""
    going_on = replace(wanted, stopping=False)
    return not timeline.steps or going_on.differs_from(timeline.segments[-1].intent)


def _bar_of_rest(timeline: Timeline, intent: Intent) -> Solved:
    """Returns something for a stop to wait at. An opening replaces it during the silence."""
    last = timeline.segments[-1]
    tick = last.phrase.memory if last.open else None
    rest = Phrase(((),) * intent.setup.voices, 1, tick, joined=False, ends_piece=True)
    return Solved(rest, "reserve")
