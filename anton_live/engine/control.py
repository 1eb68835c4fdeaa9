"""A clingo control that is grounded once and then solved many times under assumptions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from clingo import Control, Model, Symbol

from anton_live.engine.predicates import Predicate, Terms
from anton_live.errors import InputError

Answer = TypeVar("Answer")
NEVER = 2**30
"""Stands for the literal of an atom that was not grounded, and so is false."""
_UNBOUNDED = "umax"


@dataclass(frozen=True)
class Outcome(Generic[Answer]):
    answer: Answer | None = None
    core: tuple[int, ...] | None = None
    """Assumptions that cannot hold together. None with no answer means the try ran out."""


class WarmControl:
    def __init__(self, program: str, options: Sequence[str] = ()) -> None:
        messages: list[str] = []
        self.control = Control(
            ["--warn=none", *options], logger=lambda _code, text: messages.append(text)
        )
        try:
            self.control.add("base", [], program)
            self.control.ground([("base", [])])
        except RuntimeError as error:
            reason = "".join(messages).strip() or str(error)
            raise InputError(f"the rules cannot be grounded: {reason}") from None
        # Tidying the grounder's tables after each solve only pays if more is to be grounded.
        self.control.enable_cleanup = False
        configuration: Any = self.control.configuration
        self._solver, self._solve = configuration.solver[0], configuration.solve
        self._limit: int | None = None
        self.tables: dict[Predicate, dict[Terms, int]] = {}

    def table(self, predicate: Predicate) -> dict[Terms, int]:
        """The literal of each of its atoms, looked up once."""
        if (found := self.tables.get(predicate)) is None:
            atoms = self.control.symbolic_atoms.by_signature(predicate.name, predicate.arity)
            # Splitting an atom's text is much quicker than asking clingo for each argument.
            found = self.tables[predicate] = {
                predicate.read(str(atom.symbol)): literal
                for atom in atoms
                if (literal := atom.literal)
            }
        return found

    def literal(self, predicate: Predicate, *terms: int | str) -> int:
        return self.table(predicate).get(terms, NEVER)

    def solve(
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

    def every(
        self, assumptions: Sequence[int], read: Callable[[Model], Answer]
    ) -> Iterator[Answer]:
        """Streams all answers. This uses the control up."""
        self._solve.models, self._solve.solve_limit = "0", _UNBOUNDED
        with self.control.solve(list(assumptions), yield_=True) as models:
            yield from map(read, models)


def shown(model: Model) -> Sequence[Symbol]:
    return list(model.symbols(shown=True))
