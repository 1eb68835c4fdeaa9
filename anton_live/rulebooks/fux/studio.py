"""A grounded draft: it fills the blanks again and again, with as much taste as they allow."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from clingo import Function, Model, Number, Symbol

from anton_live.engine.control import WarmControl
from anton_live.engine.florid.gamut import Gamut, Pitch
from anton_live.engine.program import allowed_facts, encoding
from anton_live.engine.requests import Setup
from anton_live.music.score import Note, Voices
from anton_live.rulebooks.fux.draft import Draft
from anton_live.rulebooks.fux.rules import rule_program
from anton_live.rulebooks.fux.wishes import Wish

_TASTE = tuple(
    f"fux/{name}"
    for name in ("taste", "taste_line", "taste_cantus", "taste_harmony", "taste_rhythm", "search")
)
_SEARCH = (
    "--configuration=tweety",
    "--save-progress=0",
    "--no-init-moms",
    "--heuristic=Domain,92",
    "--sign-def=rnd",
    "--restarts=L,60",
    "--otfs=0",
    "--strengthen=local",
    "--backprop",
)


class Onset(NamedTuple):
    """A chosen note. Its voice counts from 0."""

    voice: int
    time: int
    pitch: Pitch


class Filling(NamedTuple):
    onsets: tuple[Onset, ...]
    suspensions: tuple[tuple[int, int], ...]
    """The voice and cell of each."""


class Studio:
    def __init__(
        self,
        draft: Draft,
        setup: Setup,
        *,
        taste: bool = True,
        extra: str = "",
        options: Sequence[str] = _SEARCH,
    ) -> None:
        self.draft = draft
        parts = [rule_program(setup), encoding("shared/forbid", "fux/choose"), *draft.facts()]
        parts += [allowed_facts(setup.allow), encoding(*_TASTE) if taste else "", extra]
        if not draft.wide:
            parts.append("trimmed.")
        self.control = WarmControl("\n".join(parts), options)
        self.tastes = tuple(self._tastes())
        struck = self.literals("struck", 2)
        self._strikes = {cell: struck[cell] for cell in self.literals("open", 2) if cell in struck}
        self._pitches: dict[Onset, int | None] = {}
        self._meanings: dict[Symbol, Any] = {}

    def literals(self, name: str, arity: int) -> dict[tuple[int, ...], int]:
        """For atoms whose arguments are all numbers."""
        atoms = self.control.atoms(name, arity)
        return {tuple(term.number for term in terms): literal for terms, literal in atoms}

    def literal(self, name: str, *numbers: int) -> int | None:
        """None if the atom can never hold."""
        atom = self.control.control.symbolic_atoms[Function(name, [Number(n) for n in numbers])]
        return None if atom is None or not atom.literal else atom.literal

    def pitch_literal(self, onset: Onset) -> int | None:
        if onset not in self._pitches:
            self._pitches[onset] = self.literal("pitch", onset.voice + 1, onset.time, *onset.pitch)
        return self._pitches[onset]

    def rhythm(self, onsets: Iterable[Onset], until: int) -> list[int]:
        """Literals which say that, before that cell, the blanks have notes just where these are."""
        struck = {(onset.voice + 1, onset.time) for onset in onsets}
        cells = (item for item in self._strikes.items() if item[0][1] < until)
        return [literal if cell in struck else -literal for cell, literal in cells]

    def rule_out(self, fillings: Iterable[Filling]) -> None:
        """No later answer is one of these."""
        nogoods = [
            [*self.rhythm(onsets, len(self.draft.grid)), *map(self.pitch_literal, onsets)]
            for onsets, _ in fillings
        ]
        with self.control.control.backend() as backend:
            for nogood in nogoods:
                if None not in nogood:
                    backend.add_rule([], list(filter(None, nogood)))

    def downbeat(self, bar: int) -> int:
        """The first cell of the bar, or the number of cells if there is no such bar."""
        return bisect_left(self.draft.grid.edges, self.draft.exercise.bar_start(bar))

    def _tastes(self) -> Iterator[Wish]:
        limits: dict[Symbol, dict[int, int]] = {}
        for (name, limit), literal in self.control.atoms("within", 2):
            limits.setdefault(name, {})[limit.number] = literal
        for (name, rank, _share), _ in self.control.atoms("taste", 3):
            ladder = [literal for _, literal in sorted(limits[name].items())]
            yield Wish(rank.number, tuple(ladder), str(name), exclusive=True)

    def read(self, model: Model) -> Filling:
        found = [self._meaning(symbol) for symbol in model.symbols(shown=True)]
        onsets = sorted(item for item in found if isinstance(item, Onset))
        held = sorted(item for item in found if item and not isinstance(item, Onset))
        return Filling(tuple(onsets), tuple(held))

    def _meaning(self, symbol: Symbol) -> Onset | tuple[int, int] | None:
        """Taking a symbol apart costs more than finding it again."""
        if symbol not in self._meanings:
            meaning: Onset | tuple[int, int] | None = None
            if symbol.match("note", 4):
                voice, time, step, tone = (term.number for term in symbol.arguments)
                meaning = Onset(voice - 1, time, Pitch(step, tone))
            elif symbol.match("suspension", 2):
                meaning = (symbol.arguments[0].number - 1, symbol.arguments[1].number)
            self._meanings[symbol] = meaning
        found: Onset | tuple[int, int] | None = self._meanings[symbol]
        return found

    def notes(self, onsets: Iterable[Onset], gamut: Gamut, end: Fraction) -> Voices:
        """The chosen notes alone. Each lasts until the next, or to the end of its blank."""
        passage, edges = self.draft.passage, self.draft.grid.edges
        stops: list[set[Fraction]] = [set() for _ in passage.voices]
        for blank in passage.blanks:
            stops[blank.voice].add(blank.start + blank.length)
        voices = []
        for voice, ends in enumerate(stops):
            own = [onset for onset in onsets if onset.voice == voice]
            limits = sorted(ends)
            line: list[Note] = []
            until = end if not self.draft.exercise.cut else edges[-1]
            for _, time, pitch in reversed(own):
                start = edges[time]
                while len(limits) > 1 and limits[-2] > start:
                    limits.pop()
                length = min(until, limits[-1]) - start
                line.append(Note(gamut.midi(pitch), start, length, None, gamut.spelling(pitch)))
                until = start
            voices.append(tuple(reversed(line)))
        return tuple(voices)
