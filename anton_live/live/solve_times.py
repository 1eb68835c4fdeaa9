"""Remembers how long solves have lately taken, and predicts from that how long the next will."""

from collections import deque
from math import inf
from statistics import median
from typing import NamedTuple

from anton_live.engine.requests import CLOSING_BARS, PhraseRequest, Setup

EFFORTS = FULL_EFFORT, _, LEAST_EFFORT = (1.0, 0.5, 0.25)
_USUAL_BARS = dict(zip(EFFORTS, (12, 9, 6), strict=True))
"""How long a phrase is taken to be at each effort, until one has been solved."""
_BARS_OF_OVERHEAD = 2
"""The search reads a little before and after a phrase, which costs as much as so many bars."""
_SOLVES_KEPT = 12
_SOLVES_IN_A_PREDICTION = 3
_MARGIN = 1.5
_OVERRUN, _SHORTEST_LIMIT = 1.5, 2.0
_MOST_TRUST_IN_LATEST = 4
"""One slow solve may have been a stall, so it raises a prediction by no more than this factor."""


class TooLateError(Exception):
    """A solve was not begun, because it would not be done by its deadline."""


class TimeBudget(NamedTuple):
    """How much time a solve may have."""

    seconds: float = inf
    """If full effort would take longer, less is spent."""
    deadline: float = inf
    """The time on the clock after which the answer is of no use."""
    least_effort: float = LEAST_EFFORT


class SolveTime(NamedTuple):
    setup: Setup
    effort: float
    closing: bool
    bars: int
    seconds: float


class SolveTimes:
    def __init__(self) -> None:
        self._solves: deque[SolveTime] = deque(maxlen=_SOLVES_KEPT)
        self.longest_warm_up = 0.0
        """The most seconds that a solver has needed to warm up."""

    def add(self, solve: SolveTime) -> None:
        self._solves.append(solve)

    def add_unfinished(self, setup: Setup, request: PhraseRequest, seconds: float) -> None:
        """Learns from a solve that gave no phrase, if it had already run longer than is usual."""
        bars = self._bars(setup, request.effort, request)
        if seconds > _work(bars, request.effort) * median(self._latest_rates(setup)):
            self.add(SolveTime(setup, request.effort, True, bars, _MARGIN * seconds))

    def seconds_a_bar(self, setup: Setup) -> float:
        """Returns the usual time that it takes to solve a bar with the least effort, or 0."""
        bars = self._bars(setup, LEAST_EFFORT, None)
        return median(self._latest_rates(setup)) * _work(bars, LEAST_EFFORT) / bars

    def needed(
        self, setup: Setup, effort: float = LEAST_EFFORT, request: PhraseRequest | None = None
    ) -> float:
        """Returns the seconds to allow for a phrase, or for this request, with a margin."""
        rates = self._latest_rates(setup)
        usual = median(rates)
        rate = max(_MARGIN * usual, min(rates[-1], _MOST_TRUST_IN_LATEST * usual))
        return rate * _work(self._bars(setup, effort, request), effort)

    def effort_for(
        self, setup: Setup, request: PhraseRequest, budget: TimeBudget, now: float
    ) -> float:
        """Returns the most effort that the budget allows, or raises TooLateError."""
        affordable = (e for e in EFFORTS if self.needed(setup, e, request) <= budget.seconds)
        effort = max(next(affordable, LEAST_EFFORT), budget.least_effort)
        if now + self.needed(setup, effort, request) > budget.deadline:
            raise TooLateError
        return effort

    def limit_for(self, setup: Setup, request: PhraseRequest, budget: TimeBudget) -> float:
        """Returns the seconds after which a search is taken to be stuck.

        A few searches take ten times as long as the rest, and another seed is then the quicker way.
        """
        needed = self.needed(setup, request.effort, request)
        return max(budget.seconds, _OVERRUN * needed, _SHORTEST_LIMIT) if needed else inf

    def at_least_effort(self, setup: Setup) -> bool:
        """Says whether the latest solve for this set-up already spent as little as it could."""
        efforts = [solve.effort for solve in self._solves if solve.setup == setup]
        return efforts[-1:] == [LEAST_EFFORT]

    def _latest_rates(self, setup: Setup) -> list[float]:
        """Returns seconds for a unit of work. A new set-up is judged by the others and its size."""
        solves = [solve for solve in self._solves if solve.setup == setup] or list(self._solves)
        # The rules look at every pair of voices, so the work grows with the square of their number.
        rates = [
            solve.seconds
            / _work(solve.bars, solve.effort)
            * (setup.voices / solve.setup.voices) ** 2
            for solve in solves[-_SOLVES_IN_A_PREDICTION:]
        ]
        return rates or [0.0]

    def _bars(self, setup: Setup, effort: float, request: PhraseRequest | None) -> int:
        """Returns how many bars the answer is likely to have."""
        lengths = [
            solve.bars
            for solve in self._solves
            if (solve.setup.rules, solve.effort) == (setup.rules, effort) and not solve.closing
        ]
        bars = max(lengths, default=_USUAL_BARS[effort])
        if request is None:
            return bars
        if request.repeat:
            bars = request.repeat.bars
        return min(CLOSING_BARS if request.closing else bars, request.bars_left or bars)


def _work(bars: int, effort: float) -> float:
    """Returns the size of a solve. About a third of a full one does not shrink with the effort."""
    return (bars + _BARS_OF_OVERHEAD) * (1 + 2 * effort) / 3
