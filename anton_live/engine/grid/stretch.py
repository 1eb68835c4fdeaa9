"""A grounded passage, whose blanks the solver fills again and again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import compress, pairwise
from typing import Any, NamedTuple

from clingo import Model

from anton_live.engine.control import NEVER, Outcome, WarmControl
from anton_live.engine.grid import atoms
from anton_live.engine.grid.cells import Grid
from anton_live.engine.grid.passage import Passage
from anton_live.engine.predicates import Predicate, Terms
from anton_live.engine.steering import Preference, Steering, Wish
from anton_live.music.gamut import Pitch
from anton_live.music.score import Blank, Score
from anton_live.taste.scene import Sung

_SHOWN = {predicate.name: predicate for predicate in (atoms.SUNG, atoms.BREAKS, atoms.LABEL)}


class Label(NamedTuple):
    """An atom of `label/4`, which becomes a mark."""

    kind: str
    voice: int
    time: int
    value: Any


class Solution(NamedTuple):
    """Times are cells."""

    notes: tuple[tuple[Sung, ...], ...]
    """Those that the solver chose."""
    labels: tuple[Label, ...]


class Attempt(NamedTuple):
    """One rung of the ladder that a solve climbs down."""

    lowest_rank: int
    conflicts: int
    tasteful: bool = True


def blank_facts(passage: Passage, grid: Grid) -> Iterator[str]:
    for voice, start, length, one_note in passage.blanks:
        cells = grid.cells(start, start + length)
        yield atoms.FREE(voice, cells) + atoms.BEGINS(voice, cells[0])
        yield atoms.MAY_STRIKE(voice, cells[0])
        if not one_note:
            yield atoms.LOOSE(voice, cells)
            for time in cells[1:]:
                if passage.may_strike(voice, grid.edges[time]):
                    yield atoms.MAY_STRIKE(voice, time)


class Stretch:
    def __init__(
        self, program: str, passage: Passage, grid: Grid, options: Sequence[str], kept: bool = False
    ) -> None:
        self.passage, self.grid = passage, grid
        self.control = WarmControl(program, options, kept)
        self._meanings: dict[Any, tuple[Predicate | None, Terms]] = {}
        self._blank_ends = [
            {
                grid.cells(b.start, b.start + b.length).stop
                for b in passage.blanks
                if b.voice == voice
            }
            for voice in range(passage.count)
        ]

    @cached_property
    def steering(self) -> Steering:
        return Steering(self.control)

    @cached_property
    def pitches(self) -> list[list[dict[Pitch, int]]]:
        """By voice and cell."""
        found: list[list[dict[Pitch, int]]] = [
            [{} for _ in self.grid.edges] for _ in self._blank_ends
        ]
        for (voice, time, step, tone), literal in self.control.table(atoms.PITCH).items():
            found[voice][time][Pitch(step, tone)] = literal
        return found

    @cached_property
    def sounding(self) -> list[list[int]]:
        return self._by_cell(atoms.SOUNDING)

    @cached_property
    def struck(self) -> list[list[int]]:
        return self._by_cell(atoms.STRUCK)

    @cached_property
    def held(self) -> list[list[int]]:
        return self._by_cell(atoms.HELD)

    def look_up(self) -> None:
        """Looks up the literals that a search decides. They must be known before it solves."""
        _ = self.pitches, self.sounding, self.struck, self.held, self.steering
        for predicate in (atoms.STEP, atoms.MAY_STRIKE, atoms.HALT, atoms.ADVISED):
            self.control.table(predicate)

    def _by_cell(self, predicate: Predicate) -> list[list[int]]:
        table, times = self.control.table(predicate), range(len(self.grid) + 1)
        return [[table.get((v, time), NEVER) for time in times] for v in range(self.passage.count)]

    def solve(
        self,
        required: Sequence[int],
        preferences: Sequence[Preference],
        attempts: Sequence[Attempt],
        seed: int,
        tasteful: Sequence[Wish] = (),
        plain: Sequence[Wish] = (),
    ) -> Outcome[Solution]:
        """Makes each attempt in turn. An outcome with a core proves that there is no solution.

        The preferences are tried first, and then the attempt's wishes: tasteful or plain.
        """
        for number, (lowest_rank, conflicts, with_taste) in enumerate(attempts):
            kept = [each for each in preferences if each.rank >= lowest_rank]
            self.steering.follow([*kept, *(tasteful if with_taste else plain)])
            assumed = self._with_switches(required, kept)
            outcome = self.control.solve(
                assumed, self.read, seed=seed + number, conflicts=conflicts
            )
            if outcome.answer or outcome.core is not None:
                return outcome
        return Outcome()

    def conflict(self, required: Sequence[int], preferences: Sequence[Preference]) -> set[int]:
        """Returns some of the literals if they plainly cannot hold together. It does not search."""
        halt = self.control.literal(atoms.HALT)
        assumed = [*self._with_switches(required, preferences), halt, -halt]
        core = set(self.control.solve(assumed, bool, seed=None).core or ())
        return set() if -halt in core else core

    def _with_switches(
        self, required: Sequence[int], preferences: Sequence[Preference]
    ) -> list[int]:
        """Returns the literals after those that turn off each switch that nobody asks for."""
        asked = {literal for each in preferences for literal in each.literals}.union(required)
        tables = (table for of, table in self.control.tables.items() if of.switch)
        return [
            *(-lit for table in tables for lit in table.values() if lit not in asked),
            *required,
        ]

    def read(self, model: Model) -> Solution:
        onsets: list[list[int]] = [[] for _ in self._blank_ends]
        ends, labels = [set(own) for own in self._blank_ends], []
        for symbol in model.symbols(shown=True):
            if (meaning := self._meanings.get(symbol)) is None:
                meaning = self._meanings[symbol] = _meaning(str(symbol))
            predicate, terms = meaning
            if predicate is atoms.LABEL:
                labels.append(Label(*terms))
            elif predicate:
                ends[terms[0]].add(terms[1])
                onsets[terms[0]] += [terms[1]] * (predicate is atoms.SUNG)
        notes = []
        for own, times, pitches in zip(onsets, map(sorted, ends), self.pitches, strict=True):
            after = dict(pairwise(times))
            notes.append(tuple([Sung(t, after[t], *_true(pitches[t], model)) for t in sorted(own)]))
        return Solution(tuple(notes), tuple(sorted(labels, key=lambda label: label[:3])))

    def rule_out(self, solution: Solution) -> None:
        """No later answer has these notes."""
        onsets = {(v, note.start) for v, notes in enumerate(solution.notes) for note in notes}
        body = [
            self.pitches[v][n.start][Pitch(*n[2:])]
            for v, own in enumerate(solution.notes)
            for n in own
        ]
        for voice, time in self.control.table(atoms.MAY_STRIKE):
            if (struck := self.struck[voice][time]) != NEVER:
                body.append(struck if (voice, time) in onsets else -struck)
        self.steering.ruled_out.append(body)

    def filled(self, solution: Solution, until: Fraction | None = None) -> Score:
        """The score with the notes that begin before that position, and its other blanks kept."""
        passage, edges, gamut = self.passage, self.grid.edges, self.passage.gamut
        until, voices = passage.end if until is None else until, list(passage.score.voices)
        kept, done = self.grid.cells(passage.start, until).stop, {}
        for voice, chosen in enumerate(solution.notes):
            notes = [
                gamut.note(Pitch(step, tone), edges[start], edges[end] - edges[start])
                for start, end, step, tone in chosen
                if start < kept
            ]
            done[voice] = max(until, notes[-1].end) if notes else until
            if notes and voices[voice]:
                notes = sorted((*voices[voice], *notes), key=lambda note: note.start)
            voices[voice] = tuple(notes) or voices[voice]
        left = (part for b in passage.score.blanks for part in _outside(b, passage, done))
        return replace(passage.score, voices=tuple(voices), blanks=tuple(left))


def _true(literals: dict[Pitch, int], model: Model) -> Pitch:
    """Showing each pitch would cost the solver a variable, and make a kept program slow to load."""
    return next(compress(literals, map(model.is_true, literals.values())))


def _meaning(text: str) -> tuple[Predicate | None, Terms]:
    """A user's rule file may show atoms too."""
    predicate = _SHOWN.get(text.partition("(")[0])
    known = predicate and text.count(",") + 1 == predicate.arity
    return (predicate, predicate.read(text)) if predicate and known else (None, ())


def _outside(blank: Blank, passage: Passage, done: dict[int, Fraction]) -> Iterator[Blank]:
    start, end = blank.start, blank.start + blank.length
    if blank.voice not in done or end <= passage.start or start >= done[blank.voice]:
        yield blank
    elif not blank.one_note:
        parts = (start, passage.start), (done[blank.voice], end)
        yield from (blank._replace(start=a, length=b - a) for a, b in parts if a < b)
