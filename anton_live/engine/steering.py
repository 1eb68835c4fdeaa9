"""Tells clingo what to try next: first some preferences, and then whatever a walk asks for.

Nothing here can make music illegal or impossible. When the rules refute a decision, clingo learns
why and takes it back, and the walk goes on from its last checkpoint that still stands.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from clingo import Assignment, PropagateControl, PropagateInit

from anton_live.engine.control import NEVER, WarmControl
from anton_live.engine.predicates import Predicate

WHIM, MANNERS, ESSENTIAL = 0, 4, 6
"""Ranks. A try that runs out is followed by one without the lower ones."""
Checkpoint: TypeAlias = Callable[[], Iterator[Any]]
"""Gives a walk from some point on: literals to decide, and further checkpoints."""
_TAKE_BACK, _MARKER = Predicate("take_back"), Predicate("marker(number)")


class Preference(NamedTuple):
    rank: int
    literals: Sequence[int]
    """To be made true in turn. At the first that cannot be, the rest are given up."""


class Steering:
    """A clingo propagator. The program has `search/steering.lp`."""

    def __init__(self, control: WarmControl) -> None:
        self._control = control
        self._signal = control.literal(_TAKE_BACK)
        self._markers = list(control.table(_MARKER).values())
        self._solver = {NEVER: -1, -NEVER: 1}
        self._mapped = 0
        self._nogood: list[int] = []
        self.ruled_out: list[Sequence[int]] = []
        """Sets of literals that are never again to hold together, from the next solve on."""
        self.follow((), None)
        control.control.register_propagator(self)  # type: ignore[arg-type]

    def follow(self, preferences: Sequence[Preference], then: Checkpoint | None) -> None:
        """For the next solve."""
        self._checkpoints: list[tuple[int, Checkpoint]] = [
            (0, partial(self._prefer, [each.literals for each in preferences], 0, then))
        ]
        self._walk: Iterator[Any] = iter(())
        self._expected = NEVER
        self.took_back = 0
        self._spare = list(self._markers)

    def truth(self, literal: int) -> bool | None:
        """None while the solver has not decided."""
        return self.assignment.value(self._solver[literal])

    def level(self, literal: int) -> int:
        return self.assignment.level(self._solver[literal])

    def marker(self) -> int:
        """A literal that means nothing, and so costs nothing to take back. It may be NEVER."""
        return next((marker for marker in self._spare if self.truth(marker) is None), NEVER)

    def take_back(self, marker: int) -> int:
        """The literal to decide so that all from this marker on is undone.

        The marker is then at odds with the decision before it. Used again, it would forbid that.
        """
        self.took_back += 1
        self._spare.remove(marker)
        level = self.level(marker)
        levels = range(max(level - 1, self.assignment.root_level + 1), level + 1)
        self._nogood = [self.assignment.decision(each) for each in levels]
        return self._signal

    def _prefer(
        self, preferences: Sequence[Sequence[int]], start: int, then: Checkpoint | None
    ) -> Iterator[Any]:
        truth = self.truth
        for index in range(start, len(preferences)):
            for literal in preferences[index]:
                if (granted := truth(literal)) is None:
                    yield literal
                elif not granted:
                    break
            if index % 8 == 7:
                yield partial(self._prefer, preferences, index + 1, then)
        yield then or partial(iter, ())
        if then:
            yield from then()

    def init(self, init: PropagateInit) -> None:
        tables = list(self._control.tables.values())
        for table in tables[self._mapped :]:
            for literal in table.values():
                mapped = init.solver_literal(literal)
                self._solver[literal], self._solver[-literal] = mapped, -mapped
        if not self._mapped:
            init.add_watch(self._solver[self._signal])
        self._mapped, self._nogood = len(tables), []
        while self.ruled_out and init.add_clause(
            [-self._solver[each] for each in self.ruled_out.pop()]
        ):
            pass

    def decide(self, _thread: int, assignment: Assignment, fallback: int) -> int:
        level = assignment.decision_level
        if level < self._expected:
            while self._checkpoints[-1][0] > level:
                self._checkpoints.pop()
            self._walk = self._checkpoints[-1][1]()
        self.assignment, self._expected = assignment, level + 1
        for step in self._walk:
            if type(step) is int:
                return self._solver[step]
            self._checkpoints.append((level, step))
        return fallback

    def propagate(self, control: PropagateControl, _changes: Sequence[int]) -> None:
        nogood, self._nogood = self._nogood, []
        if nogood:
            control.add_nogood(nogood, tag=True)
