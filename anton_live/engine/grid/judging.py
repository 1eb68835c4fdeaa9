"""Counts the faults of each draft, a tick at a time, whether its notes were chosen or forced."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from anton_live.engine.grid.task import Task
from anton_live.music.pulse import PULSE
from anton_live.taste import drafts as rows
from anton_live.taste.codes import UNKNOWN, Array
from anton_live.taste.drafts import Drafts
from anton_live.taste.patterns import pairs, patterns
from anton_live.taste.sonorities import sonorities

_REFUSED = 3
"""The faults that it counts to write what the solver has refused, or is sure to."""


class Refusal(NamedTuple):
    """Notes that the solver will not have together."""

    times: Array
    voices: Array
    codes: Array


class Judge:
    def __init__(self, task: Task) -> None:
        self._task, model = task, task.guide.taste.model
        self._oddness = model.oddness if model else None
        self._refusals: defaultdict[int, list[Refusal]] = defaultdict(list)
        is_free = task.fixed == UNKNOWN
        self._all_free = is_free.all(axis=1).tolist()
        # The way into the first of some fixed notes is the draft's own doing.
        self._is_own = (is_free | np.roll(is_free, 1, axis=0))[..., None]

    def refuse(self, refusal: Refusal) -> None:
        """From now on, a draft that has all of these notes is at fault."""
        self._refusals[int(refusal.times.max())].append(refusal)

    def oddities(self, drafts: Drafts) -> Array | int:
        """Counts the unfamiliar patterns of a tick in which every voice is settled.

        Those that lie in fixed notes alone do not count, for no draft could avoid them.
        """
        if self._oddness is None:
            return 0
        of_lines, of_pairs, of_harmony = map(self._oddness.take, patterns(drafts))
        if not self._all_free[drafts.time]:
            own = self._is_own[drafts.time]
            of_lines *= own
            of_pairs *= own[pairs(len(own))].any(axis=0)
            of_harmony *= own.any()
        return np.concatenate([*of_lines, of_pairs, of_harmony]).sum(axis=0)

    def oddities_of(self, drafts: Drafts, voice: int) -> Array | int:
        """Counts only those of one voice's line, and of that voice with the ones below it."""
        if self._oddness is None:
            return 0
        of_lines, of_pairs, _ = map(self._oddness.take, patterns(drafts))
        is_upper = pairs(drafts.grid.shape[1])[0] == voice
        return of_lines[:, voice].sum(axis=0) + of_pairs[is_upper].sum(axis=0)

    def worth(self, drafts: Drafts) -> Array:
        """Returns what the chord on a pulse, once it is complete, multiplies each weight by."""
        model = self._task.guide.taste.model
        return np.exp(model.sonorities.take(sonorities(drafts)).sum(axis=0)) if model else 1

    def against_the_plan(self, drafts: Drafts) -> Array | int:
        """Counts how a completed tick fails the plan, or repeats what has been refused."""
        guide, tick = self._task.guide, self._task.first + drafts.time
        faults = 0 if tick % PULSE else guide.faults(drafts, tick)
        if guide.may_stop is not None and guide.may_stop - PULSE <= tick < guide.may_stop:
            faults = faults + _REFUSED * drafts.shared[rows.CLASHES]
        for times, voices, codes in self._refusals.get(drafts.time, ()):
            faults = faults + _REFUSED * (drafts.grid[times, voices] == codes[:, None]).all(axis=0)
        return faults
