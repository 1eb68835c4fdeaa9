"""Asks clingo which rules given music breaks, and words the answers for a student."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from clingo import Symbol, SymbolType

from anton_live.engine.control import WarmControl
from anton_live.engine.findings import Finding, Report, Rule
from anton_live.engine.florid.grid import Grid
from anton_live.engine.florid.passage import Passage


class Breach(NamedTuple):
    """One `error` atom. Voices count from 1."""

    position: Fraction
    voices: tuple[int, ...]
    rule: str


def read_breach(arguments: Sequence[Symbol], grid: Grid) -> Breach:
    """Makes the best of a user's rule that names no voice or no cell."""
    rule, where, time = arguments
    named = where.arguments if where.type == SymbolType.Function else [where]
    voices = tuple(voice.number for voice in named if voice.type == SymbolType.Number)
    cell = time.number if time.type == SymbolType.Number else 0
    name = rule.string if rule.type == SymbolType.String else str(rule)
    return Breach(grid.edges[max(0, min(cell, len(grid) - 1))], voices or (1,), name)


def breaches(program: str, facts: Iterable[str], grid: Grid) -> list[Breach]:
    """The errors and advice that the rules derive from the facts, in order of time."""
    control = WarmControl("\n".join([program, "#show. #show error/3.", *facts]))
    shown = control.solve([], lambda model: model.symbols(shown=True)).answer or ()
    return sorted(read_breach(atom.arguments, grid) for atom in shown if atom.match("error", 3))


def finding(breach: Breach, passage: Passage, rules: Mapping[str, Rule]) -> Finding:
    """It lies at the note that began last, and at the upper of two that began together."""
    score = passage.score
    places = [
        (voice, max(1, bisect_right(notes, breach.position, key=lambda note: note.start)))
        for voice in breach.voices
        if 1 <= voice <= len(score.voices) and (notes := score.voices[voice - 1])
    ]
    voice, number = max(
        places, key=lambda at: score.voices[at[0] - 1][at[1] - 1].start, default=(1, 1)
    )
    told = " against ".join(_told(passage, *place, breach.position) for place in places)
    rule = rules.get(breach.rule, Rule(breach.rule, "A rule of your own."))
    message = f"{told}. {rule.explanation}" if told else rule.explanation
    return Finding(rule.id, voice, number, score.bar_at(breach.position), message, tuple(places))


def _told(passage: Passage, voice: int, number: int, position: Fraction) -> str:
    """The note, and the one before it if the voice has just moved."""
    notes = passage.score.voices[voice - 1]
    note = notes[number - 1]
    moved = number > 1 and notes[number - 2].end == note.start == position
    nearby = notes[number - 1 - moved : number + 1]
    names = [passage.gamut.name(pitch) for pitch in passage.gamut.line(nearby)[: 1 + moved]]
    return f"{' to '.join(names)} in voice {voice}"


def report(
    name: str,
    found: Iterable[Finding],
    rules: Mapping[str, Rule],
    allow: frozenset[str],
    assumed: tuple[str, ...] = (),
) -> Report:
    """Sorts findings into errors and advice, each once, leaving out the allowed rules."""
    kept = [item for item in dict.fromkeys(found) if item.rule not in allow]
    advised = {rule.id for rule in rules.values() if rule.advice}
    errors = tuple(item for item in kept if item.rule not in advised)
    return Report(name, errors, tuple(item for item in kept if item.rule in advised), assumed)
