"""A clingo control that is grounded once and then solved many times under assumptions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from clingo import Control, Model, Symbol

from anton_live.errors import InputError

Answer = TypeVar("Answer")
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
        configuration: Any = self.control.configuration
        self._solver, self._solve = configuration.solver[0], configuration.solve

    def atoms(self, name: str, arity: int) -> Iterator[tuple[Sequence[Symbol], int]]:
        """The arguments and literal of each atom. Look them up once, before the first solve."""
        for atom in self.control.symbolic_atoms.by_signature(name, arity):
            yield atom.symbol.arguments, atom.literal

    def solve(
        self,
        assumptions: Sequence[int],
        read: Callable[[Model], Answer],
        *,
        seed: int = 0,
        conflicts: int | None = None,
    ) -> Outcome[Answer]:
        """One try. Counting conflicts, not seconds, keeps it repeatable."""
        self._solver.seed = str(seed % 2**31)
        self._solve.solve_limit = _UNBOUNDED if conflicts is None else str(conflicts)
        answers: list[Answer] = []
        cores: list[Sequence[int]] = []
        result = self.control.solve(
            list(assumptions),
            on_model=lambda model: answers.append(read(model)),
            on_core=cores.append,
        )
        if answers:
            return Outcome(answer=answers[-1])
        return Outcome(core=tuple(cores[0] if cores else ()) if result.unsatisfiable else None)

    def conflict(self, fixed: Sequence[int], suspects: Sequence[int], conflicts: int) -> list[int]:
        """Shrinks assumptions that cannot all hold to a set that needs each of its members."""
        needed: list[int] = []
        remaining = list(suspects)
        while remaining:
            tried = remaining.pop()
            core = self.solve([*fixed, *needed, *remaining], bool, conflicts=conflicts).core
            if core is None:
                needed.append(tried)
            else:
                remaining = [literal for literal in remaining if literal in core]
        return needed
