"""Asks clingo which rules given music breaks, and words the answers for a student."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from clingo import Symbol, SymbolType

from anton_live.engine.added_voices import given_voices
from anton_live.engine.control import WarmControl, shown
from anton_live.engine.findings import OWN_RULE, Finding, Report, Rule
from anton_live.engine.grid.atoms import ANY_TONE
from anton_live.engine.grid.cells import Grid
from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.requests import Setup
from anton_live.music.score import Score

_BARS_AT_ONCE = 96
_MARGIN_BARS = 4


class Breach(NamedTuple):
    """One `error` atom. Voices count from 1."""

    position: Fraction
    voices: tuple[int, ...]
    rule: str


def check(rules: GridRules, score: Score, setup: Setup) -> Report:
    """Advice is left out where the same notes have an error, which says more."""
    known, passages, found = rules.table(setup), rules.passages(score, setup), []
    for passage in passages:
        own = list(breaches(rules, passage, setup))
        wrong = {breach[:2] for breach in own if not _is_advice(breach, known)}
        found += [
            _finding(breach, passage, known)
            for breach in own
            if breach[:2] not in wrong or not _is_advice(breach, known)
        ]
    canti = {passage.cantus for passage in passages}
    report = replace(Report.of(rules.name, found, known), assumed=rules.assumed(passages))
    return replace(report, cantus=canti.pop() if len(canti) == 1 else None)


def errors_in(rules: GridRules, passage: Passage, setup: Setup) -> list[Breach]:
    known = rules.table(setup)
    found = (b for b in breaches(rules, passage, setup) if not _is_advice(b, known))
    return [breach for breach in found if not _is_remark(breach, passage)]


def _is_advice(breach: Breach, rules: Mapping[str, Rule]) -> bool:
    return breach.rule in rules and rules[breach.rule].advice


def _is_remark(breach: Breach, passage: Passage) -> bool:
    """Whether it lies in one given line."""
    return len(breach.voices) == 1 and breach.voices[0] - 1 in given_voices(passage.score)


def breaches(rules: GridRules, passage: Passage, setup: Setup) -> Iterator[Breach]:
    """In order of time. A long passage is judged in parts, so memory grows only with its length."""
    stride, margin = _BARS_AT_ONCE * passage.bar, _MARGIN_BARS * passage.bar
    parts = [(passage.judged, passage.end, passage)]
    if rules.bars_at_once and passage.end - passage.start > stride:
        # Only parts in which something happens, for a file may hold a rest of any length.
        counts = sorted({(edge - passage.start) // stride for edge in passage.note_edges()})
        starts = (passage.start + count * stride for count in counts)
        parts = [
            (start, start + stride, passage.excerpt(start, start + stride + margin, _MARGIN_BARS))
            for start in starts
        ]
    for start, end, part in parts:
        if part.start < part.end and any(part.voices):
            grid = part.grid()
            facts = [*part.facts(grid), *part.unknown_facts(grid), ANY_TONE(rules.tones)]
            control = WarmControl("".join([rules.program(setup), "#show. #show error/3.", *facts]))
            atoms = control.solve([], shown).answer or ()
            found = sorted(_read(atom.arguments, grid) for atom in atoms if atom.match("error", 3))
            yield from (b for b in found if start <= b.position < end and b.rule not in setup.allow)


def _read(arguments: Sequence[Symbol], grid: Grid) -> Breach:
    """Makes the best of a user's rule that names no voice or no cell."""
    rule, where, time = arguments
    named = where.arguments if where.type == SymbolType.Function else [where]
    voices = tuple(voice.number for voice in named if voice.type == SymbolType.Number)
    cell = time.number if time.type == SymbolType.Number else 0
    name = rule.string if rule.type == SymbolType.String else str(rule)
    return Breach(grid.edges[max(0, min(cell, len(grid) - 1))], voices or (1,), name)


def _finding(breach: Breach, passage: Passage, rules: Mapping[str, Rule]) -> Finding:
    """It lies at the note that began last, and at the upper of two that began together."""
    score = passage.score
    places = [
        (voice, max(1, bisect_right(notes, breach.position, key=lambda note: note.start)))
        for voice in breach.voices
        if 1 <= voice <= len(score.voices) and (notes := score.voices[voice - 1])
    ]
    voice, number = max(
        places,
        key=lambda at: (at[0] - 1 != passage.cantus, score.voices[at[0] - 1][at[1] - 1].start),
        default=(1, 1),
    )
    told = " against ".join(_told(passage, *place, breach.position) for place in places)
    rule = rules.get(breach.rule, Rule(breach.rule, OWN_RULE))
    remark = _is_remark(breach, passage) and not rule.advice
    message = (
        f"{told}{', as it was given' * remark}. {rule.explanation}" if told else rule.explanation
    )
    numbered = {
        at: (at[0], passage.number(at[0] - 1, at[1] - 1)) for at in (*places, (voice, number))
    }
    involved, bar = tuple(numbered[at] for at in places), score.bar_at(breach.position)
    return Finding(rule.id, *numbered[voice, number], bar, message, involved, remark)


def _told(passage: Passage, voice: int, number: int, position: Fraction) -> str:
    """The note, and the one before it if the voice has just moved."""
    notes = passage.score.voices[voice - 1]
    note = notes[number - 1]
    moved = number > 1 and notes[number - 2].end == note.start == position
    nearby = notes[number - 1 - moved : number + 1]
    names = [passage.gamut.name(pitch) for pitch in passage.gamut.line(nearby)[: 1 + moved]]
    return f"{' to '.join(names)} in voice {voice}"
