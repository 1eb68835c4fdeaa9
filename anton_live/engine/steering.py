"""Tells clingo what to try next: one wish after another, each until it is granted or refuted.

Nothing here can make music illegal or impossible. When the rules refute a decision, clingo learns
why and takes it back, and the steering returns to the first wish that this has undone.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from clingo import Assignment, PropagateInit

from anton_live.engine.control import NEVER, WarmControl

WHIM, MANNERS, ESSENTIAL = 0, 4, 6
"""Ranks. A try that runs out is followed by one without the lower ones."""
Truth = Callable[[int], bool | None]
"""Says whether a literal holds, or None while the solver has not decided."""


class Wish(Protocol):
    def next_literal(self, truth: Truth) -> int | None:
        """Returns an undecided literal to make true, or None if there is nothing more to ask."""


class Preference(NamedTuple):
    rank: int
    literals: Sequence[int]
    """To be made true in turn. At the first that cannot be, the rest are given up."""

    def next_literal(self, truth: Truth) -> int | None:
        for literal in self.literals:
            if not (holds := truth(literal)):
                return literal if holds is None else None
        return None


class Steering:
    """A clingo propagator."""

    def __init__(self, control: WarmControl) -> None:
        self._control = control
        self._solver = {NEVER: -1, -NEVER: 1}
        """The solver's own number for each literal of the program."""
        self._mapped = 0
        self.ruled_out: list[Sequence[int]] = []
        """Sets of literals that are never again to hold together, from the next solve on."""
        self.follow(())
        control.control.register_propagator(self)  # type: ignore[arg-type]

    def follow(self, wishes: Sequence[Wish]) -> None:
        """Sets the wishes for the next solve."""
        self._wishes = wishes
        self._levels: list[int] = []
        """For each wish that is done with, the solver's decision level at that moment."""

    def init(self, init: PropagateInit) -> None:
        tables = list(self._control.tables.values())
        for table in tables[self._mapped :]:
            for literal in table.values():
                mapped = init.solver_literal(literal)
                self._solver[literal], self._solver[-literal] = mapped, -mapped
        self._mapped = len(tables)
        while self.ruled_out and init.add_clause(
            [-self._solver[each] for each in self.ruled_out.pop()]
        ):
            pass

    def decide(self, _thread: int, assignment: Assignment, fallback: int) -> int:
        level, levels, solver = assignment.decision_level, self._levels, self._solver
        while levels and levels[-1] > level:
            levels.pop()

        def truth(literal: int) -> bool | None:
            return assignment.value(solver[literal])

        while len(levels) < len(self._wishes):
            if literal := self._wishes[len(levels)].next_literal(truth):
                return solver[literal]
            levels.append(level)
        return fallback
