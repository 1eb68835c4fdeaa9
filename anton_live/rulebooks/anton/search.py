"""A grounded program whose answers are pieces."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from clingo import Model

from anton_live.engine.control import Outcome, WarmControl
from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.marks import Chord
from anton_live.rulebooks.anton.notes import Lines
from anton_live.rulebooks.anton.program import FIGURE, INVERSION, NOTE, has_chords

TASTEFUL = ("--heuristic=Domain", "--sign-def=rnd", "--save-progress=0", "--opt-mode=ignore")
PLAIN = ("--opt-mode=ignore",)
_FIRST_NOTE_CODE = 1 << 28
_BETWEEN_INTERRUPTS = 10_000


class Piece(NamedTuple):
    lines: Lines
    figures: tuple[int, ...] = ()
    """The rhythm, where the solver chose it."""
    chords: tuple[Chord, ...] = ()
    """One for each position, where the rules know chords."""


class Search(WarmControl):
    def __init__(
        self, setup: Setup, program: str, options: Sequence[str], kept: bool = False
    ) -> None:
        super().__init__(program, options, kept)
        self.setup = setup
        for predicate in (NOTE, FIGURE, INVERSION) if setup.user_rules else ():
            self.table(predicate)

    def attempt(self, assumed: Sequence[int], seed: int | None, conflicts: int) -> Outcome[Piece]:
        return self.solve(assumed, self.read, seed=seed, conflicts=conflicts)

    def decide(self, assumed: Sequence[int], seed: int = 0) -> Outcome[Piece]:
        """An answer or a proof that there is none. It works in spells, so that Ctrl-C is heard."""
        conflicts = _BETWEEN_INTERRUPTS
        while True:
            outcome = self.attempt(assumed, seed, conflicts)
            if outcome.answer or outcome.core is not None:
                return outcome
            conflicts += _BETWEEN_INTERRUPTS // 4

    def pieces(self, assumed: Sequence[int]) -> Iterator[Piece]:
        """All of them. This uses the control up."""
        return self.every(assumed, self.read) if self.decide(assumed).answer else iter(())

    def more_than(self, counts: int, literals: Sequence[int]) -> list[int]:
        """New literals. Number k, from 0, holds where more than k of the given ones do."""
        with self.control.backend() as backend:
            atoms = [backend.add_atom() for _ in range(counts)]
            for count, atom in enumerate(atoms):
                backend.add_weight_rule([atom], count + 1, [(literal, 1) for literal in literals])
        return atoms

    def read(self, model: Model) -> Piece:
        if self.setup.user_rules:
            # Slower, but a user's own `#show` statements cannot get in its way.
            notes, figures, chords = (
                sorted(
                    key for key, literal in self.table(predicate).items() if model.is_true(literal)
                )
                for predicate in (NOTE, FIGURE, INVERSION)
            )
            return self._piece(
                [n for _, time, n in notes if time >= 1], [f for _, f in figures], chords
            )
        codes = sorted([symbol.number for symbol in model.symbols(shown=True)])
        return self._piece(
            [(code & 511) - 128 for code in codes if code >= _FIRST_NOTE_CODE],
            [code & 511 for code in codes if 0 <= code < _FIRST_NOTE_CODE],
            [(-code >> 6, -code >> 2 & 15, -code & 3) for code in codes if code < 0],
        )

    def _piece(
        self, notes: list[int], figures: list[int], chords: Sequence[Sequence[int]]
    ) -> Piece:
        length = len(notes) // self.setup.voices
        lines = tuple(
            [tuple(notes[first : first + length]) for first in range(0, len(notes), length)]
        )
        if not has_chords(self.setup.voices, self.setup.mode):
            return Piece(lines, tuple(figures))
        named = {time: (root, inversion) for time, root, inversion in chords}
        return Piece(lines, tuple(figures), tuple(map(named.get, range(1, length + 1))))
