"""Tells clingo what to try next: first the plan's wishes, then note after note by taste.

Nothing here can make a phrase illegal or impossible. When the rules refute a choice, clingo
learns why and takes it back, and the walk goes on from the first decision that was undone.
"""

from clingo import Assignment, PropagateInit

from anton_live.solver.florid.gamut import Pitch
from anton_live.solver.palestrina.cells import NEVER, Literals
from anton_live.solver.palestrina.choice import Choice, Task, Truth

OPTIONS = (
    "--forget-on-step=varScores,signs,lemmaScores,lemmas",
    "--heuristic=Vsids",
    "--restarts=x,60,1.2",
    "--no-init-moms",
    "--eq=1",
)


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
    """The agenda: each wished literal, then for each cell each voice's rhythm, and the chord."""

    def __init__(self, task: Task, literals: Literals, solver: dict[int, int]) -> None:
        self._task, self._literals, self._solver = task, literals, solver
        self._wished: list[tuple[int, int]] = []
        for wish in task.wishes:
            after = len(self._wished) + len(wish)
            self._wished += [(literal, after) for literal in wish]
        self._voices = count = len(task.lines)
        self._slots = len(self._wished) + (count + 1) * len(task.ticks)
        self._slot = 0
        self._decisions: list[tuple[int, int]] = []
        self._lines = [list(task.lines) for _ in range(len(task.ticks) + 1)]
        self._striking = [[False] * count for _ in task.ticks]
        self._choices: dict[int, Choice] = {}

    def decide(self, assignment: Assignment) -> int:
        level, decisions = assignment.decision_level, self._decisions
        while decisions and decisions[-1][0] >= level:
            self._slot = decisions.pop()[1]
        if not decisions:
            # After a restart, try other notes.
            self._choices.clear()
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
        index, turn = divmod(self._slot - len(self._wished), self._voices + 1)
        if turn < self._voices:
            literal = self._rhythm(index, turn, truth)
        else:
            literal = self._chord(index, truth)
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

    def _chord(self, index: int, truth: Truth) -> int:
        striking, before = self._striking[index], self._lines[index]
        if not any(striking):
            return 0
        now = self._lines[index + 1]
        lines = [old if new else kept for old, kept, new in zip(before, now, striking, strict=True)]
        # The same situation gets the same answer, so that a backjump does not lose good work.
        choice = self._choices.get(index)
        if choice is None or (choice.lines, choice.striking) != (lines, striking):
            choice = Choice(self._task, self._literals, index, lines, list(striking), truth)
            self._choices[index] = choice
        if literal := choice.next_literal(truth):
            return literal
        for voice, step, tone, _, length in choice.chord:
            now[voice] = before[voice].then(Pitch(step, tone), self._task.ticks[index], length)
        return 0
