"""Tells clingo what to try next: first the plan's wishes, then note after note by taste.

Nothing here can make a phrase illegal or impossible. When the rules refute a choice, clingo
learns why and takes it back, and the walk goes on from the first decision that was undone.
"""

from clingo import Assignment, PropagateInit

from anton_live.engine.florid.gamut import Pitch
from anton_live.rulebooks.palestrina.cells import NEVER, Literals
from anton_live.rulebooks.palestrina.choice import Choice, Task, Truth, Wish

OPTIONS = (
    "--forget-on-step=varScores,signs,lemmaScores,lemmas",
    "--heuristic=Vsids",
    "--restarts=x,60,1.2",
    "--no-init-moms",
    "--eq=1",
)
_WISH, _RHYTHM, _CHORD = range(3)
"""The kinds of slot: a literal and the slot after its wish; a cell and a voice; a cell."""


class Steering:
    """A clingo propagator that only decides."""

    def __init__(self, literals: Literals) -> None:
        self._literals = literals
        self._solver: dict[int, int] = {}
        self._walk: _Walk | None = None

    def follow(self, task: Task | None) -> None:
        self._walk = _Walk(task, self._literals, self._solver) if task else None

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
        self._agenda: list[tuple[int, int, int]] = []
        count = len(task.lines)
        for wish in task.wishes:
            self._add(wish)
        for index in range(len(task.ticks)):
            for wish in (whim for when, whim in task.whims if when == index):
                self._add(wish)
            self._agenda += [(_RHYTHM, index, voice) for voice in range(count)]
            self._agenda.append((_CHORD, index, 0))
        self._slot = 0
        self._decisions: list[tuple[int, int]] = []
        self._lines = [list(task.lines) for _ in range(len(task.ticks) + 1)]
        self._striking = [[False] * count for _ in task.ticks]
        self._choices: dict[int, Choice] = {}

    def _add(self, wish: Wish) -> None:
        after = len(self._agenda) + len(wish)
        self._agenda += [(_WISH, literal, after) for literal in wish]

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

        while self._slot < len(self._agenda):
            if literal := self._visit(truth):
                decisions.append((level, self._slot))
                return solver[literal]
        return 0

    def _visit(self, truth: Truth) -> int:
        """The literal that the current slot wants, or 0 after moving on from it."""
        kind, first, second = self._agenda[self._slot]
        if kind == _WISH:
            if (granted := truth(first)) is None:
                return first
            self._slot = self._slot + 1 if granted else second
            return 0
        literal = (
            self._rhythm(first, second, truth) if kind == _RHYTHM else self._chord(first, truth)
        )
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
