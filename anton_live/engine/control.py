"""A clingo control that is grounded once and then solved many times under assumptions."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from clingo import Model, Symbol

from anton_live.engine.grounding import KeptProgram, Table, grounded, literals
from anton_live.engine.predicates import Predicate

NEVER = 2**30
"""Stands for the literal of an atom that was not grounded, and so is false."""
_UNBOUNDED = "umax"


@dataclass(frozen=True)
class Outcome[Answer]:
    answer: Answer | None = None
    core: tuple[int, ...] | None = None
    """Assumptions that cannot hold together. None with no answer means the try ran out."""


class WarmControl:
    def __init__(self, program: str, options: Sequence[str] = (), kept: bool = False) -> None:
        """A program that depends on a set-up alone may be `kept` on disk, at its first solve."""
        self._kept = None
        if kept:
            with suppress(OSError, RuntimeError):
                self._kept = KeptProgram(program, options)
        self.control = self._kept.control if self._kept else grounded(program, options)
        configuration: Any = self.control.configuration
        self._solver, self._solve = configuration.solver[0], configuration.solve
        self._limit: int | None = None
        self.tables: dict[Predicate, Table] = {}

    def table(self, predicate: Predicate) -> Table:
        """The literal of each of its atoms, looked up once."""
        if (found := self.tables.get(predicate)) is None:
            found = self.tables[predicate] = (
                self._kept.literals(predicate) if self._kept else literals(self.control, predicate)
            )
        return found

    def literal(self, predicate: Predicate, *terms: int | str) -> int:
        return self.table(predicate).get(terms, NEVER)

    def solve[Answer](
        self,
        assumptions: Sequence[int],
        read: Callable[[Model], Answer],
        *,
        seed: int | None = 0,
        conflicts: int | None = None,
    ) -> Outcome[Answer]:
        """One try. Counting conflicts, not seconds, keeps it repeatable.

        With no seed, the random numbers go on from the last try, which is quicker.
        """
        if self._kept:
            self._kept.save()
        if NEVER in assumptions:
            return Outcome(core=(NEVER,))
        if seed is not None:
            self._solver.seed = str(seed % 2**31)
        if conflicts != self._limit:
            self._solve.solve_limit = _UNBOUNDED if conflicts is None else str(conflicts)
            self._limit = conflicts
        answers: list[Answer] = []
        cores: list[Sequence[int]] = []
        result = self.control.solve(
            [literal for literal in assumptions if literal != -NEVER],
            on_model=lambda model: answers.append(read(model)),
            on_core=cores.append,
        )
        if answers:
            return Outcome(answer=answers[-1])
        return Outcome(core=tuple(cores[0] if cores else ()) if result.unsatisfiable else None)

    def every[Answer](
        self, assumptions: Sequence[int], read: Callable[[Model], Answer]
    ) -> Iterator[Answer]:
        """Streams all answers. This uses the control up."""
        self._solve.models, self._solve.solve_limit = "0", _UNBOUNDED
        with self.control.solve(list(assumptions), yield_=True) as models:
            yield from map(read, models)


def shown(model: Model) -> Sequence[Symbol]:
    return list(model.symbols(shown=True))
