"""Finds the rules that a score breaks, in time and memory that grow with its length."""

from collections.abc import Iterator
from dataclasses import replace

from anton_live.engine.findings import Report
from anton_live.engine.florid.passage import Passage, passages
from anton_live.engine.florid.verdict import Breach, breaches, finding, report
from anton_live.engine.requests import Setup
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina.programs import NAME, program, rules
from anton_live.rulebooks.palestrina.singers import compass

_BARS_AT_ONCE = 96
_MARGIN_BARS = 4


def check(score: Score, setup: Setup) -> Report:
    known = rules(setup)
    found = (
        finding(breach, passage, known)
        for passage in passages(score, NAME)
        for breach in passage_breaches(passage, setup)
    )
    return report(NAME, found, known, setup.allow)


def compass_facts(passage: Passage) -> list[str]:
    reaches = (compass(notes, passage.gamut) for notes in passage.voices)
    return [f"compass({v},{steps[0]},{steps[-1]})." for v, steps in enumerate(reaches, 1)]


def passage_breaches(passage: Passage, setup: Setup) -> Iterator[Breach]:
    """Each stretch is judged with a margin of context on both sides."""
    text, compasses = program(setup), compass_facts(passage)
    stride, margin = _BARS_AT_ONCE * passage.meter.bar, _MARGIN_BARS * passage.meter.bar
    onsets = {note.start for voice in passage.voices for note in voice}
    ends = {note.end for voice in passage.voices for note in voice}
    # Only stretches in which something happens, for a file may hold a rest of any length.
    for count in sorted({max(0, (edge - passage.start) // stride) for edge in onsets | ends}):
        start = passage.start + count * stride
        end = min(passage.end, start + stride + margin)
        stretch = replace(
            passage,
            start=max(passage.start, start - margin),
            end=end,
            cut=passage.cut or end < passage.end,
        )
        if start < end and any(stretch.voices):
            grid = stretch.grid()
            found = breaches(text, [*stretch.facts(grid), *compasses], grid)
            yield from (breach for breach in found if start <= breach.position < start + stride)
