"""A grounded program whose answers are pieces."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from clingo import Model

from anton_live.engine.control import Outcome, WarmControl
from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import Lines

TASTEFUL = ("--heuristic=Domain", "--sign-def=rnd", "--save-progress=0", "--opt-mode=ignore")
PLAIN = ("--opt-mode=ignore",)
_FIRST_NOTE_CODE = 1 << 28
_BETWEEN_INTERRUPTS = 10_000


class Piece(NamedTuple):
    lines: Lines
    figures: tuple[int, ...] = ()
    """The rhythm, where the solver chose it."""


class Search:
    def __init__(self, setup: Setup, program: str, options: Sequence[str]) -> None:
        self.setup = setup
        self.warm = WarmControl(program, options)
        # Tidying the grounder's tables after each solve only pays if more is to be grounded.
        self.warm.control.enable_cleanup = False
        self._tables: dict[str, dict[tuple[int, ...], int]] = {}
        if setup.user_rules:
            self.literals("note", 3)
            self.literals("figure", 2)

    def literals(self, name: str, arity: int) -> dict[tuple[int, ...], int]:
        """The literals of a predicate over numbers, looked up once."""
        if name not in self._tables:
            self._tables[name] = {
                tuple(argument.number for argument in arguments): literal
                for arguments, literal in self.warm.atoms(name, arity)
            }
        return self._tables[name]

    def solve(self, assumed: Sequence[int], seed: int, conflicts: int) -> Outcome[Piece]:
        return self.warm.solve(assumed, self.read, seed=seed, conflicts=conflicts)

    def again(self, assumed: Sequence[int]) -> Piece | None:
        """Goes on with the last try's limit and random numbers. Setting them anew costs 15%."""
        pieces: list[Piece] = []
        self.warm.control.solve(list(assumed), on_model=lambda m: pieces.append(self.read(m)))
        return pieces[-1] if pieces else None

    def decide(self, assumed: Sequence[int], seed: int = 0) -> Outcome[Piece]:
        """An answer or a proof that there is none. It works in spells, so that Ctrl-C is heard."""
        conflicts = _BETWEEN_INTERRUPTS
        while True:
            outcome = self.solve(assumed, seed, conflicts)
            if outcome.answer or outcome.core is not None:
                return outcome
            conflicts += _BETWEEN_INTERRUPTS // 4

    def every(self, assumed: Sequence[int]) -> Iterator[Piece]:
        """Streams all answers. This uses the control up."""
        if self.decide(assumed).answer:
            configuration: Any = self.warm.control.configuration
            configuration.solve.models = "0"
            configuration.solve.solve_limit = "umax"
            with self.warm.control.solve(list(assumed), yield_=True) as models:
                yield from map(self.read, models)

    def more_than(self, counts: int, literals: Sequence[int]) -> list[int]:
        """New literals. Number k, from 0, holds where more than k of the given ones do."""
        with self.warm.control.backend() as backend:
            atoms = [backend.add_atom() for _ in range(counts)]
            for count, atom in enumerate(atoms):
                backend.add_weight_rule([atom], count + 1, [(literal, 1) for literal in literals])
        return atoms

    def read(self, model: Model) -> Piece:
        if self.setup.user_rules:
            return self._read_atoms(model)
        codes = sorted([symbol.number for symbol in model.symbols(shown=True)])
        figures: tuple[int, ...] = ()
        if RHYTHM.of(self.setup):
            figures = tuple([code & 511 for code in codes if code < _FIRST_NOTE_CODE])
        notes = [(code & 511) - 128 for code in codes[len(figures) :]]
        length = len(notes) // self.setup.voices
        return Piece(
            tuple([tuple(notes[first : first + length]) for first in range(0, len(notes), length)]),
            figures,
        )

    def _read_atoms(self, model: Model) -> Piece:
        """Slower, but a user's own `#show` statements cannot get in its way."""
        notes, figures = (
            sorted(key for key, literal in self.literals(*name).items() if model.is_true(literal))
            for name in (("note", 3), ("figure", 2))
        )
        voices = range(1, self.setup.voices + 1)
        lines = tuple(tuple(n for v, t, n in notes if v == voice and t >= 1) for voice in voices)
        return Piece(lines, tuple(figure for _, figure in figures))
