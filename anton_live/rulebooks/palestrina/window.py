"""The warm solver: a few bars, grounded once, that slide along the phrase."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from clingo import Model

from anton_live.engine.control import WarmControl
from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.florid.grid import Grid, pulse_of
from anton_live.engine.requests import Setup
from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina import singers
from anton_live.rulebooks.palestrina.cells import NEVER, SILENT, Cell, Literals, Row
from anton_live.rulebooks.palestrina.choice import Task, Wish
from anton_live.rulebooks.palestrina.form.plan import PULSE
from anton_live.rulebooks.palestrina.form.textures import canons
from anton_live.rulebooks.palestrina.info import TEXTURE
from anton_live.rulebooks.palestrina.programs import domain_facts, program
from anton_live.rulebooks.palestrina.steering import OPTIONS, Steering

_STAND_INS = 2
_CONFLICTS = (150, 150, 400, 400, 5_000)


class Solved(NamedTuple):
    """Times are ticks from the first new cell."""

    rows: list[Row]
    suspensions: list[tuple[int, int]]
    """Voice and time."""
    cadences: list[tuple[int, int]]
    """Time and tone."""


class Window:
    """One bar of context, two cells that stand in for all before it, and `bars` new bars."""

    def __init__(self, setup: Setup) -> None:
        self.bar, self.voices = singers.bar_ticks(setup), setup.voices
        self.tick = pulse_of(setup.meter) / PULSE
        self.bars = 6 if self.bar == 2 * PULSE else 4
        self.first = _STAND_INS + self.bar
        self.fresh = range(self.first, self.first + self.bars * self.bar)
        self.canons = canons(self.voices, self.bar) if TEXTURE.of(setup) in (None, "canon") else ()
        parts = program(setup, "choice", "shortcuts", "window", "cadence", "canon", "manners")
        self._control = WarmControl("\n".join([parts, *self._facts(setup)]), OPTIONS)
        self._control.control.enable_cleanup = False
        self.literals = literals = Literals(self._control, self.voices, self.fresh.stop)
        self.steps = literals.table("step", 3)
        self._mannerly, self.follows = literals.table("mannerly", 2), literals.table("follows", 2)
        self.goal, self.home = literals.table("goal", 2), literals.table("home", 1)
        self.barred, self.closed = literals.table("barred", 2), literals.table("closed", 1)
        self.role, self.shape = literals.named("role", 3), literals.named("shape", 2)
        self.smooth = literals.table("smooth", 2)
        self.triad, self.full = literals.table("triad", 1), literals.table("full", 1)
        self.rooted, self.grounded = literals.table("rooted", 1), literals.table("grounded", 1)
        self.suspending = literals.table("suspending", 1)
        self._suspensions = literals.table("dissonant_tie", 2)
        self._steering = Steering(literals)
        self._control.control.register_propagator(self._steering)  # type: ignore[arg-type]

    def _facts(self, setup: Setup) -> Iterable[str]:
        gamut, last = Gamut(setup.mode, MODES[setup.mode].final), self.fresh[-1]
        edges = ((cell - self.first) * self.tick for cell in range(last + 2))
        yield from Grid(edges, setup.meter, Fraction(0)).facts(self.voices)
        yield f"judged({_STAND_INS}..{last}). fresh({self.first}..{last})."
        yield f"bar(Time,(Time-{self.first})/{self.bar}) :- fresh(Time)."
        yield f"unknown(1..{self.voices},{last + 1}). final_tone({gamut.final_tone})."
        for voice, steps in enumerate(singers.ranges_in_any_key(setup.mode, self.voices), 1):
            yield domain_facts(voice, steps, gamut)
        for number, (leader, follower, delay, interval) in enumerate(self.canons):
            yield f"canon({number},{leader + 1},{follower + 1},{delay},{interval})."

    def prepare(self) -> None:
        """The first solve pays for preprocessing, so an empty one is made at once."""
        self._control.solve([], bool, conflicts=0)

    def manners(self) -> list[Wish]:
        """The earliest bars first, for they are the ones that are kept."""
        return [[literal] for _, literal in sorted(self._mannerly.items(), key=lambda at: at[0][1])]

    def context(self, rows: Sequence[Row]) -> list[int]:
        """The literals that say what has been sung.

        The first cell shows the note before that of the second, however long ago it was, so
        that rules about two moves in a row see across the edge of the window.
        """
        literals = []
        for voice, row in enumerate(rows):
            recent = row[1 - self.first :]
            began = len(row) - len(recent)
            while began > 0 and row[began].pitch and not row[began].struck:
                began -= 1
            before = row[began - 1] if began > 0 and recent[0].pitch else SILENT
            stand_ins = [Cell(cell.pitch, True) for cell in (before, recent[0])]
            for time, cell in enumerate([*stand_ins, *recent[1:]]):
                literals += self.literals.of_cell(voice, time, cell)
        return literals

    def solve(self, required: Sequence[int], task: Task, essential: int) -> Solved | None:
        """Later tries drop the whims, then taste, then all but manners and `essential` wishes."""
        if NEVER in required:
            return None
        wishes = [*task.wishes, *(wish for _, wish in task.whims)]
        wished = {abs(literal) for wish in wishes for literal in wish}.union(required)
        switches = (self.goal, self.home, self.barred, self.closed, self.follows, self.smooth)
        unused = [-lit for table in switches for lit in table.values() if lit not in wished]
        assumptions = [*unused, *(literal for literal in required if literal != -NEVER)]
        sober = replace(task, whims=())
        plain = replace(sober, wishes=[*task.wishes[:essential], *self.manners()])
        attempts = (task, sober, replace(sober, ticks=()), plain, replace(plain, ticks=()))
        for attempt, conflicts in zip(attempts, _CONFLICTS, strict=True):
            self._steering.follow(attempt)
            outcome = self._control.solve(assumptions, self._read, conflicts=conflicts)
            if outcome.answer or outcome.core is not None:
                return outcome.answer
        return None

    def _read(self, model: Model) -> Solved:
        first = self.first
        suspensions = [at for at, literal in self._suspensions.items() if model.is_true(literal)]
        goals = [at for at, literal in self.goal.items() if model.is_true(literal)]
        return Solved(
            self.literals.read(model, self.fresh),
            [(voice - 1, time - first) for voice, time in suspensions],
            [(time - first, tone) for time, tone in goals],
        )
