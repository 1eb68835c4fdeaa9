"""Mends a score by changing as few notes as it can."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from anton_live.engine.dead_ends import broken_rules
from anton_live.engine.grid.atoms import WAS
from anton_live.engine.grid.checking import Breach, check, errors_in
from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.reopening import offer_facts, reopened
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.program import encoding
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.music.score import Blank, Score

_FEWEST = ("--opt-strategy=usc,oll,disjoint", "--heuristic=Domain", "--models=0")
_CONFLICTS = 30_000
_RADII = (2, 4)
"""How many bars from an error a note may change: first the one, and if that fails the other."""
_LONGEST_BARS, _CONTEXT_BARS = 12, 4
_PASSES = 4


def repair(rules: GridRules, score: Score, request: ComposeRequest) -> Score:
    """Errors that lie far apart are mended one group at a time."""
    setup, kept = request.setup, False
    for found in rules.passages(score, setup):
        found, locked = found.with_ranges(), {*request.locked, found.cantus}
        kept = kept or locked != {None}
        for _ in range(_PASSES if rules.bars_at_once else 1):
            passage = replace(found, score=score)
            errors = errors_in(rules, passage, setup)
            if not rules.bars_at_once and (errors or passage.blanks):
                score = _whole(rules, setup, passage, errors, locked)
            elif not errors:
                break
            for group in _groups(errors, passage.bar) if rules.bars_at_once else ():
                score = _around(rules, setup, replace(found, score=score), group, locked)
    if left := check(rules, score, setup).errors:
        but = ", outside the cantus firmus and any locked voice," * kept
        raise broken_rules(f"no change of notes{but} was found that mends these", left)
    return score


def _groups(errors: Sequence[Breach], bar: Fraction) -> Iterator[tuple[Fraction, Fraction, bool]]:
    """The first and last error of each, and whether more follow at once."""
    positions, first = [error.position for error in errors], None
    for position, after in zip(positions, [*positions[1:], None], strict=False):
        first = position if first is None else first
        crowded = after is not None and after - position <= (2 * _RADII[0] + 2) * bar
        if after is None or not crowded or after - first > _LONGEST_BARS * bar:
            yield first, position, crowded
            first = None


def _around(
    rules: GridRules,
    setup: Setup,
    passage: Passage,
    group: tuple[Fraction, Fraction, bool],
    locked: Collection[int | None],
) -> Score:
    """Where more errors follow at once, the music after the changed notes is not judged."""
    (first, last, crowded), bar = group, passage.bar
    for radius in _RADII:
        start, end = first - radius * bar, last + (1 if crowded else radius) * bar
        notes = [
            note for own in passage.voices for note in own if note.end > start and note.start < end
        ]
        earliest = min([first, *(note.start for note in notes)])
        latest = max([end, *(note.end for note in notes)]) + 2 * bar * (not crowded)
        part = passage.excerpt(earliest, latest, _CONTEXT_BARS)
        if score := mended(rules, setup, part, start, end, locked):
            return score
    return passage.score


def _whole(
    rules: GridRules,
    setup: Setup,
    passage: Passage,
    errors: Sequence[Breach],
    locked: Collection[int | None],
) -> Score:
    """A bar's rhythm changes only where it is wrong, or where no change of pitch helps."""
    wrong = [error for error in errors if error.rule in rules.rhythm_rules]
    for loosened in (wrong, errors) if rules.rhythm_rules else ([],):
        bars = {
            (v - 1, passage.bars.at(error.position)) for error in loosened for v in error.voices
        }
        spans = [(voice, bar.start, bar.end) for voice, bar in bars]
        if score := mended(rules, setup, passage, passage.judged, passage.end, locked, spans):
            return score
    return passage.score


def mended(
    rules: GridRules,
    setup: Setup,
    passage: Passage,
    start: Fraction,
    end: Fraction,
    locked: Collection[int | None] = (),
    loosened: Sequence[tuple[int, Fraction, Fraction]] = (),
    wide: bool = True,
) -> Score | None:
    """The least change to a stretch. In the loosened spans its rhythm is free too."""
    opened, originals = reopened(passage, start, end, [v for v in locked if v is not None])
    blanks = list(opened.score.blanks)
    for voice, first, last in sorted(loosened):
        own = [
            b for b in blanks if b.voice == voice and b.start < last and b.start + b.length > first
        ]
        if own:
            first, last = min(b.start for b in own), max(b.start + b.length for b in own)
            blanks = [
                *(b for b in blanks if b not in own),
                Blank(voice, first, last - first, False),
            ]
    opened = replace(opened, score=replace(opened.score, blanks=tuple(blanks)))
    if not opened.blanks:
        return None
    cells = {edge: cell for cell, edge in enumerate(opened.grid(composing=True).edges)}
    was = WAS.facts(
        (v, cells[note.start], *pitch) for v, note, pitch in originals if note.start in cells
    )
    extra = encoding("search/repair"), was, *offer_facts(passage, originals)
    stretch = rules.stretch(setup, opened, extra, _FEWEST, wide)
    if not (solution := stretch.control.solve([], stretch.read, conflicts=_CONFLICTS).answer):
        return None
    score = rules.finished(stretch.filled(solution), stretch, solution, opened.end)
    # An unchanged note keeps its spelling and its length beyond the passage, and any its velocity.
    olds = {(voice, note.start): note for voice, note, _ in originals}
    voices = []
    for voice, notes in enumerate(score.voices):
        pairs = ((olds.get((voice, new.start), new), new) for new in notes)
        pairs = (
            (old, new._replace(length=old.length) if new.end == opened.end < old.end else new)
            for old, new in pairs
        )
        voices.append(
            tuple(
                old if old[:3] == new[:3] else new._replace(velocity=old.velocity)
                for old, new in pairs
            )
        )
    return replace(score, voices=tuple(voices), rules=score.rules or rules.name)
