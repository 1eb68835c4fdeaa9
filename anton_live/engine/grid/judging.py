"""Counts a draft's faults, a tick at a time, whether its notes were chosen or forced."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.expecting import departs
from anton_live.engine.grid.task import Task
from anton_live.music.pulse import PULSE
from anton_live.taste import patterns
from anton_live.taste.codes import UNKNOWN
from anton_live.taste.patterns import Pattern
from anton_live.taste.state import Tick

_REFUSED = 3
"""The faults that it counts to write what the solver has refused, or is sure to."""
_BROKEN_CANON = 2
BLEMISH = 0.25
"""What it counts to leave the head of a subject. That is no wrong note, but only a freer entry.

As a piece opens it is a whole fault, for there the subject has to be made known.
"""


class Cell(NamedTuple):
    """What one voice does at one time."""

    time: int
    voice: int
    code: int


class Judge:
    """Each odd pattern is one fault, unless it lies in fixed notes, which no draft could avoid."""

    def __init__(self, task: Task) -> None:
        self._task, model = task, task.guide.taste.model
        self._familiar = model.familiar if model else None
        self._refused: defaultdict[int, list[Sequence[Cell]]] = defaultdict(list)
        """By the last of their times."""

    def refuse(self, cells: Sequence[Cell]) -> None:
        """From now on, a draft that has all of these is at fault."""
        self._refused[max(cell.time for cell in cells)].append(cells)

    def has_refused(self, time: int) -> bool:
        return time in self._refused

    def of_voice(self, draft: Draft, tick: Tick, voice: int) -> float:
        """Counts the faults of what a voice does, by itself and with the settled voices.

        The last voice that is free also answers for the whole chord.
        """
        time, fixed = tick.time, self._task.fixed
        if fixed[voice][time] != UNKNOWN:
            # The way into the first of some fixed notes is the draft's own doing.
            is_first = fixed[voice][time - 1] == UNKNOWN
            return self._count_odd(patterns.of_line(tick, voice)) if is_first else 0
        settled = [v for v, line in enumerate(fixed) if v > voice or line[time] != UNKNOWN]
        found = patterns.of_line(tick, voice) + patterns.of_pairs(tick, voice, settled)
        if len(settled) == len(fixed) - 1:
            found += patterns.of_harmony(tick)
        is_bound = draft.expectations.bound_until[voice] > time
        if is_bound and departs(tick.now[voice], tick.expected[voice][time]):
            return self._count_odd(found) + self._for_breaking_off(tick, voice)
        return self._count_odd(found)

    def hinders(self, draft: Draft, tick: Tick, voice: int) -> bool:
        """Says whether a voice makes it odd for one above it to sing what that is bound to."""
        time, bounds, fixed = tick.time, draft.expectations.bound_until, self._task.fixed
        bound = [
            other
            for other in range(voice)
            if bounds[other] > time and tick.known[other] != fixed[other][time]
        ]
        return bool(bound and self._count_odd(patterns.of_pairs(tick, voice, bound)))

    def against_the_plan(self, draft: Draft) -> int:
        """Counts how a draft's last chord fails the plan, or repeats what has been refused."""
        guide, time = self._task.guide, draft.state.time
        tick = self._task.first + time
        faults = 0 if tick % PULSE else guide.faults(draft, tick)
        if guide.may_stop is not None and guide.may_stop - PULSE <= tick < guide.may_stop:
            faults += _REFUSED * draft.state.clashes
        for cells in self._refused.get(time, ()):
            faults += _REFUSED * all(draft.code_at(c.voice, c.time) == c.code for c in cells)
        return faults

    def _count_odd(self, found: list[Pattern]) -> int:
        return 0 if self._familiar is None else self._familiar.count_odd(found)

    def _for_breaking_off(self, tick: Tick, voice: int) -> float:
        """Counts a voice's leaving of its bound notes. It costs nothing to put an entry off."""
        canons, now = self._task.guide.canons, self._task.first + tick.time
        if any(each.follower == voice and each.start <= now < each.end for each in canons):
            return _BROKEN_CANON
        if not tick.held[voice]:
            return 0
        return 1 if self._task.guide.is_opening(now) else BLEMISH
