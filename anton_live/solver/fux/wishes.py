"""Solves under wishes, and gives up the least important of them until there is an answer."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from clingo import Model

from anton_live.solver.control import Outcome, WarmControl

Answer = TypeVar("Answer")
HIGHEST_RANK = 6
CONFLICTS = 400
_LAST_CONFLICTS = 20_000


class Wish(NamedTuple):
    rank: int
    """From 0, a whim, to HIGHEST_RANK."""
    ladder: tuple[int, ...]
    """Literals to assume one at a time, the most demanding first."""
    name: str = ""
    exclusive: bool = False
    """Whether the other rungs are assumed false, so that the solver cannot stray onto them."""


class Search(Generic[Answer]):
    """What a try has given up stays given up in the next."""

    def __init__(
        self, control: WarmControl, read: Callable[[Model], Answer], wishes: Sequence[Wish]
    ) -> None:
        self._control, self._read = control, read
        self.rungs = dict.fromkeys(wishes, 0)

    def relax(self, rank: int, rungs: int = 1) -> None:
        """Lowers every wish of at most this rank."""
        for wish in self.rungs:
            self.rungs[wish] += rungs * (wish.rank <= rank)

    def abandon(self, rank: int) -> None:
        """Gives up every wish of at most this rank."""
        self.relax(rank, max((len(wish.ladder) for wish in self.rungs), default=0))

    def run(self, fixed: Sequence[int], seed: int) -> Outcome[Answer]:
        """Without an answer, a core says that there is none, whatever is given up."""
        stalls = 0
        while True:
            asked = {w.ladder[rung]: w for w, rung in self.rungs.items() if rung < len(w.ladder)}
            idle = [
                -literal
                for wish in self.rungs
                if wish.exclusive
                for literal in wish.ladder
                if literal not in asked
            ]
            outcome = self._control.solve(
                [*fixed, *idle, *asked],
                self._read,
                seed=seed + stalls,
                conflicts=CONFLICTS * (1 + stalls // 2) if asked else _LAST_CONFLICTS,
            )
            if outcome.answer is not None or not asked:
                return outcome
            if outcome.core is None:
                # Too hard to settle either way. Another seed often does; then ask for less.
                self.relax(stalls // 2, stalls % 2)
                self.relax(0)
                stalls += 1
            elif culprits := [asked[literal] for literal in outcome.core if literal in asked]:
                self.rungs[min(culprits, key=lambda wish: (wish.rank, self.rungs[wish]))] += 1
            else:
                return outcome
