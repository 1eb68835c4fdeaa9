"""Solves under wishes, and gives up the least important of them until there is an answer."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from clingo import Model

from anton_live.engine.control import Outcome, WarmControl

Answer = TypeVar("Answer")
HIGHEST_RANK = 6
_CONFLICTS_A_BAR, _LEAST_BARS = 50, 8
_LAST_TRY = 40
"""With no wish left, the search may take this many times longer."""
_RANKS_RELAXED = (0, 1, 2, 2, 3, 3, 4, 5, HIGHEST_RANK)
"""After each try that runs out. The first only brings another seed."""
_CLEAR_CORE = 6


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
        self,
        control: WarmControl,
        read: Callable[[Model], Answer],
        wishes: Sequence[Wish],
        bars: int,
    ) -> None:
        self._conflicts = _CONFLICTS_A_BAR * max(bars, _LEAST_BARS)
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
                conflicts=self._conflicts * (1 if asked else _LAST_TRY),
            )
            if outcome.answer is not None or not asked:
                return outcome
            if outcome.core is None:
                self.relax(_RANKS_RELAXED[min(stalls, len(_RANKS_RELAXED) - 1)])
                stalls += 1
            elif culprits := [asked[literal] for literal in outcome.core if literal in asked]:
                self._give_way(culprits)
            else:
                return outcome

    def _give_way(self, culprits: Sequence[Wish]) -> None:
        """A long core blames nothing in particular, so its whole lowest rank gives way."""
        least = min(culprits, key=lambda wish: (wish.rank, self.rungs[wish]))
        for wish in culprits:
            if wish is least or (len(culprits) > _CLEAR_CORE and wish.rank == least.rank < 3):
                self.rungs[wish] += 1
