"""Where no draft fits, the solver finds the notes, and the taste says which to try first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anton_live.engine.grid import atoms
from anton_live.engine.grid.drafting import Candidates, Drafter
from anton_live.engine.grid.view import View
from anton_live.engine.steering import WHIM, Preference, Truth, Wish
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import Array


def cells_to_write(view: View) -> dict[tuple[int, int], int]:
    """Returns, by tick and voice and in that order, the cell in which a note may begin."""
    may_strike, found = view.stretch.control.table(atoms.MAY_STRIKE), dict[tuple[int, int], int]()
    for cell in view.fresh:
        for voice in reversed(view.voices):
            if (voice, cell) in may_strike:
                found.setdefault((view.ticks[cell], voice), cell)
    return found


def literals_for(view: View, voice: int, cell: int, code: int, final_tone: int) -> list[int]:
    """Returns what makes the voice do in that cell what the code says."""
    stretch = view.stretch
    if code == codes.REST:
        return [-stretch.sounding[voice][cell]]
    if not code & codes.STRUCK:
        return [stretch.held[voice][cell]]
    return [view.pitch(voice, cell, *codes.pitch_of(code, final_tone)), stretch.struck[voice][cell]]


class _TurnWish(NamedTuple):
    mender: "Mender"
    number: int

    def next_literal(self, truth: Truth) -> int | None:
        return self.mender.next_literal(self.number, truth)


class Mender:
    """Takes the turns of one draft within a solve, each from the options that are still open.

    `start` is that draft at the view's first fresh tick, and `drafted` has the codes to try first.
    """

    def __init__(
        self, drafter: Drafter, view: View, start: Candidates, drafted: Array, until: int
    ) -> None:
        self._drafter, self._view, self._until = drafter, view, min(until, view.ticks[-1])
        self._first, self._cells = drafter.task.first, cells_to_write(view)
        task, ticks = drafter.task, range(view.now, self._until)
        ticks_used = (
            t for t in ticks if task.has_onset(t) or task.has_fixed_change(t) or not t % PULSE
        )
        self._turns = [(tick - task.first, v) for tick in ticks_used for v in reversed(view.voices)]
        """Each has a time and a voice."""
        self._drafted = [int(drafted[turn]) for turn in self._turns if turn[0] < len(drafted)]
        self._grid = drafted
        self._taken: list[int] = []
        """The code of each turn that is settled."""
        if self._turns:
            start.drafts.begin(self._turns[0][0])
        self._before = [start]
        self._ranked: dict[int, list[int]] = {}
        """For the turns that have needed them so far: the draft before it, and its options."""

    def wishes(self) -> list[Wish]:
        """Returns one for each turn. After those the voices fall silent, which costs least."""
        view, stretch = self._view, self._view.stretch
        later = [(v, cell) for cell in view.cells(self._until, view.ticks[-1]) for v in view.voices]
        tables = stretch.sounding, stretch.struck
        # A cornered voice would rather take any stray quaver than let the solver go back.
        quavers = [
            Preference(WHIM, [-stretch.struck[voice][cell]])
            for (tick, voice), cell in self._cells.items()
            if tick % 2 and not self._is_drafted_strike(tick - self._first, voice)
        ]
        return [
            *quavers,
            *(_TurnWish(self, number) for number in range(len(self._turns))),
            *(Preference(WHIM, [-table[voice][cell]]) for voice, cell in later for table in tables),
        ]

    def next_literal(self, number: int, truth: Truth) -> int | None:
        """Returns a literal of the turn's best open option, or None once that holds."""
        if len(self._taken) > number:  # The solver has gone back.
            del self._taken[number:], self._before[number + 1 :]
            self._ranked = {turn: own for turn, own in self._ranked.items() if turn <= number}
        (time, voice), code = self._turns[number], codes.REST
        cell = self._cells.get((self._first + time, voice))
        for code in self._options(number, time, voice):
            if cell is None:
                break
            literals = literals_for(self._view, voice, cell, code, self._drafter.task.final_tone)
            if False not in (holds := [truth(literal) for literal in literals]):
                if None in holds:
                    return literals[holds.index(None)]
                break
        self._taken.append(code)
        return None

    def _is_drafted_strike(self, time: int, voice: int) -> bool:
        return time < len(self._grid) and bool(self._grid[time, voice] & codes.STRUCK)

    def _options(self, number: int, time: int, voice: int) -> Iterator[int]:
        """Yields the turn's codes, the best first. The taste is asked only if it comes to that."""
        if number < len(self._drafted) and self._taken == self._drafted[:number]:
            yield self._drafted[number]
        drafter, draft = self._drafter, self._draft_before(number)
        if (fixed := int(drafter.task.fixed[time, voice])) != codes.UNKNOWN:
            yield fixed
        elif not drafter.has_choice(draft.drafts, voice, time)[0]:
            yield int(draft.drafts.voices[rows.CODE, voice, 0])
        if number not in self._ranked:
            self._ranked[number] = drafter.ranked(draft, voice)
        yield from self._ranked[number]

    def _draft_before(self, number: int) -> Candidates:
        while (done := len(self._before) - 1) < number:
            draft, (time, voice) = self._before[done].copy(), self._turns[done]
            draft.drafts.put(voice, np.array([self._taken[done]]))
            if (later := self._turns[done + 1][0]) > time:
                self._drafter.complete_tick(draft)
                draft.drafts.begin(later)
            self._before.append(draft)
        return self._before[number]
