"""Tells clingo what to try next: first the plan's wishes, then note after note by taste.

Nothing here can make a phrase illegal or impossible. When the rules refute a choice, clingo
learns why and takes it back, and the walk goes on from the first decision that was undone.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import log
from random import Random

from clingo import Assignment, PropagateInit

from anton_live.solver.florid.gamut import Pitch
from anton_live.solver.palestrina.cells import NEVER, Literals
from anton_live.solver.palestrina.line import Guide, Line
from anton_live.solver.palestrina.melody import pitch_scores
from anton_live.solver.palestrina.rhythm import length_odds

Wish = Sequence[int]
"""Literals to make true in turn. At the first that cannot be, the rest are given up."""
Truth = Callable[[int], bool | None]
OPTIONS = (
    "--forget-on-step=varScores,signs,lemmaScores,lemmas",
    "--heuristic=Vsids",
    "--restarts=no",
    "--eq=1",
)
_LONGEST = 8
_BOLDNESS = 0.75
"""How far chance may outweigh taste."""


@dataclass(frozen=True)
class Task:
    wishes: Sequence[Wish]
    guide: Guide
    lines: Sequence[Line]
    """The voices before the first cell."""
    first: int
    """The first cell to steer."""
    ticks: Sequence[float]
    """Where each cell begins, from that one on."""
    random: Random


class Steering:
    """A clingo propagator that only decides."""

    def __init__(self, literals: Literals) -> None:
        self._literals = literals
        self._solver: dict[int, int] = {}
        self._walk: _Walk | None = None

    def follow(self, task: Task | None) -> None:
        self._walk = task and _Walk(task, self._literals, self._solver)

    def init(self, init: PropagateInit) -> None:
        if not self._solver:
            for literal in self._literals.known:
                mapped = init.solver_literal(literal)
                self._solver[literal], self._solver[-literal] = mapped, -mapped
            self._solver[NEVER], self._solver[-NEVER] = -1, 1

    def decide(self, _thread: int, assignment: Assignment, fallback: int) -> int:
        return (self._walk and self._walk.decide(assignment)) or fallback


class _Walk:
    """The agenda has a slot for each wished literal, then two for each voice in each cell."""

    def __init__(self, task: Task, literals: Literals, solver: dict[int, int]) -> None:
        self._task, self._literals, self._solver = task, literals, solver
        self._wished: list[tuple[int, int]] = []
        for wish in task.wishes:
            after = len(self._wished) + len(wish)
            self._wished += [(literal, after) for literal in wish]
        self._voices = count = len(task.lines)
        self._slots = len(self._wished) + 2 * count * len(task.ticks)
        self._slot = 0
        self._decisions: list[tuple[int, int]] = []
        self._lines = [list(task.lines) for _ in range(len(task.ticks) + 1)]
        self._striking = [[False] * count for _ in task.ticks]
        self._orders = [self._order() for _ in task.ticks]
        self._choices: dict[int, tuple[object, float, list[Pitch]]] = {}

    def _order(self) -> list[int]:
        """The outer voices are heard best, so they mostly choose first."""
        outer = (0, self._voices - 1)
        chance = self._task.random.random
        return sorted(range(self._voices), key=lambda voice: chance() - 0.6 * (voice in outer))

    def decide(self, assignment: Assignment) -> int:
        level, decisions = assignment.decision_level, self._decisions
        while decisions and decisions[-1][0] >= level:
            self._slot = decisions.pop()[1]
        solver, value = self._solver, assignment.value

        def truth(literal: int) -> bool | None:
            return value(solver[literal])

        while self._slot < self._slots:
            if literal := self._visit(truth):
                decisions.append((level, self._slot))
                return solver[literal]
        return 0

    def _visit(self, truth: Truth) -> int:
        """The literal that the current slot wants, or 0 after moving on from it."""
        if self._slot < len(self._wished):
            literal, after = self._wished[self._slot]
            if (granted := truth(literal)) is None:
                return literal
            self._slot = self._slot + 1 if granted else after
            return 0
        index, turn = divmod(self._slot - len(self._wished), 2 * self._voices)
        if turn < self._voices:
            literal = self._rhythm(index, turn, truth)
        else:
            literal = self._pitch(index, turn - self._voices, truth)
        self._slot += not literal
        return literal

    def _rhythm(self, index: int, voice: int, truth: Truth) -> int:
        time, line = self._task.first + index, self._lines[index][voice]
        sounding, struck = self._literals.sounding[voice][time], self._literals.struck[voice][time]
        if (sounds := truth(sounding)) is None:
            return sounding
        if (strikes := truth(struck)) is None:
            return struck if self._task.ticks[index] >= line.until else -struck
        self._striking[index][voice] = strikes
        self._lines[index + 1][voice] = line if sounds else line.resting()
        return 0

    def _pitch(self, index: int, turn: int, truth: Truth) -> int:
        order, striking = self._orders[index], self._striking[index]
        if not striking[voice := order[turn]]:
            return 0
        now, line = self._lines[index + 1], self._lines[index][voice]
        others = [
            (other, now[other])
            for place, other in enumerate(order)
            if (place < turn or not striking[other]) and now[other].steps
        ]
        # The same situation gets the same answer, so that a backjump does not lose good work.
        choice = self._choices.get(self._slot)
        if choice is None or choice[0] != (line, others):
            choice = ((line, others), *self._choose(index, voice, line, others, truth))
            self._choices[self._slot] = choice
        options = self._literals.pitches[voice][self._task.first + index]
        for pitch in choice[2]:
            if (chosen := truth(options[pitch])) is None:
                return options[pitch]
            if chosen:
                now[voice] = line.then(pitch, self._task.ticks[index], choice[1])
                break
        return 0

    def _choose(
        self, index: int, voice: int, line: Line, others: list[tuple[int, Line]], truth: Truth
    ) -> tuple[float, list[Pitch]]:
        """A length, and the pitches from best to worst."""
        task = self._task
        tick, chance = task.ticks[index], task.random.random
        odds = length_odds(voice, line, tick, [other for _, other in others], task.guide)
        length = self._length(index, voice, odds, truth)
        options = self._literals.pitches[voice][task.first + index]
        scores = pitch_scores(voice, line, tick, length, others, options, task.guide)
        ranked = sorted((_BOLDNESS * log(-log(chance() or 0.5)) - s, p) for s, p in scores)
        return length, [pitch for _, pitch in ranked]

    def _length(self, index: int, voice: int, odds: dict[int, float], truth: Truth) -> float:
        """Draws one of the lengths that are still open to the note."""
        task, literals = self._task, self._literals
        tick, open_odds, length = task.ticks[index], {}, 1.0
        for later in range(index + 1, len(task.ticks)):
            length, time = task.ticks[later] - tick, task.first + later
            strikes = truth(literals.struck[voice][time])
            ends = strikes or (strikes is False and not truth(literals.sounding[voice][time]))
            if (ends or strikes is None) and length in odds:
                # A line's last note is a long one.
                open_odds[length] = odds[int(length)] * (length if ends and not strikes else 1)
            if ends or length >= _LONGEST:
                break
        if not any(open_odds.values()):
            return length
        return task.random.choices(list(open_odds), list(open_odds.values()))[0]
