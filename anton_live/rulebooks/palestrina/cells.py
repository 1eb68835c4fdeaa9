"""Music as the solver sees it: for each voice and cell, a pitch and whether it is struck."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from clingo import Model

from anton_live.engine.control import WarmControl
from anton_live.engine.florid.gamut import Gamut, Pitch
from anton_live.music.score import Note, Voice


class Cell(NamedTuple):
    pitch: Pitch | None
    struck: bool = False


SILENT = Cell(None)
Row = list[Cell]
NEVER = 2**30
"""Stands for the literal of an atom that was not grounded, and so is false."""


def to_notes(row: Sequence[Cell], edges: Sequence[Fraction], gamut: Gamut) -> Voice:
    """Cell `i` lasts from `edges[i]` to `edges[i + 1]`."""
    notes, first = [], 0
    for index, (cell, after) in enumerate(zip(row, [*row[1:], SILENT], strict=False)):
        first = index if cell.struck else first
        if cell.pitch and (after.struck or not after.pitch):
            length, spelling = edges[index + 1] - edges[first], gamut.spelling(cell.pitch)
            notes.append(Note(gamut.midi(cell.pitch), edges[first], length, None, spelling))
    return tuple(notes)


def to_row(notes: Voice, span: range, tick: Fraction, gamut: Gamut) -> Row | None:
    """The cells of these ticks, or None if a note does not fit them."""
    row = [SILENT] * len(span)
    heard = [note for note in notes if note.end > span.start * tick]
    for note, pitch in zip(heard, gamut.line(heard), strict=True):
        start, end = note.start / tick, note.end / tick
        if start.denominator > 1 or end.denominator > 1:
            return None
        first = max(int(start), span.start)
        for index in range(first, min(int(end), span.stop)):
            row[index - span.start] = Cell(pitch, index == first)
    return row


class Literals:
    """The literals of a grounding, looked up once. Voices count from 0 here."""

    def __init__(self, control: WarmControl, voices: int, cells: int) -> None:
        self._control, self._shape = control, (voices, cells)
        self.known: list[int] = []
        self.pitches: list[list[dict[Pitch, int]]] = [
            [{} for _ in range(cells)] for _ in range(voices)
        ]
        for (voice, time, step, tone), literal in self.table("pitch", 4).items():
            self.pitches[voice - 1][time][Pitch(step, tone)] = literal
        self.struck, self.sounding = self.by_cell("struck"), self.by_cell("sounding")

    def table(self, name: str, arity: int) -> dict[tuple[int, ...], int]:
        """For an atom whose arguments are all numbers."""
        return {tuple(map(int, words)): literal for words, literal in self._atoms(name, arity)}

    def named(self, name: str, arity: int) -> dict[tuple[object, ...], int]:
        """For an atom whose first argument is a name."""
        atoms = self._atoms(name, arity)
        return {(words[0], *map(int, words[1:])): literal for words, literal in atoms}

    def _atoms(self, name: str, arity: int) -> Iterator[tuple[list[str], int]]:
        # Splitting an atom's text is much quicker than asking clingo for each argument.
        for atom in self._control.control.symbolic_atoms.by_signature(name, arity):
            if literal := atom.literal:
                self.known.append(literal)
                yield str(atom.symbol)[len(name) + 1 : -1].split(","), literal

    def by_cell(self, name: str) -> list[list[int]]:
        table, (voices, cells) = self.table(name, 2), self._shape
        return [[table.get((v + 1, t), NEVER) for t in range(cells)] for v in range(voices)]

    def of_cell(self, voice: int, time: int, cell: Cell) -> list[int]:
        """What makes the cell so."""
        if cell.pitch is None:
            return [-self.sounding[voice][time]]
        struck = self.struck[voice][time]
        pitch = self.pitches[voice][time].get(cell.pitch, NEVER)
        return [pitch, struck if cell.struck else -struck]

    def read(self, model: Model, span: range) -> list[Row]:
        def holds(literal: int) -> bool:
            return literal != NEVER and model.is_true(literal)

        rows = []
        for pitches, struck, sounding in zip(self.pitches, self.struck, self.sounding, strict=True):
            row: Row = []
            for time in span:
                strikes = holds(struck[time])
                if not strikes and not holds(sounding[time]):
                    row.append(SILENT)
                elif row and not strikes:
                    row.append(Cell(row[-1].pitch))
                else:
                    options = pitches[time].items()
                    row.append(Cell(next(p for p, lit in options if model.is_true(lit)), strikes))
            rows.append(row)
        return rows
