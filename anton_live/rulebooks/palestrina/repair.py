"""Mends a score by changing the pitches of as few notes as possible."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from anton_live.engine.florid.passage import Passage, passages
from anton_live.engine.requests import Setup
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.palestrina import programs
from anton_live.rulebooks.palestrina.checker import check, passage_breaches
from anton_live.rulebooks.palestrina.filler import excerpt, no_solution
from anton_live.rulebooks.palestrina.singers import Singer, singers_for
from anton_live.rulebooks.palestrina.stretch import Stretch

_RADII = (2, 4)
"""How many bars from an error a note may change: first the one, and if that fails the other."""
_LONGEST_BARS = 12
_PASSES = 4


def repair(score: Score, setup: Setup) -> Score:
    """Errors that lie far apart are mended one group at a time."""
    for passage in passages(score, programs.NAME):
        for _ in range(_PASSES):
            passage = replace(passage, score=score)
            singers, groups = singers_for(passage), list(_groups(passage, setup))
            for group in groups:
                score = _mended(replace(passage, score=score), group, singers, setup)
            if not groups:
                break
    if errors := check(score, setup).errors:
        raise no_solution("no change of pitches was found that mends these", errors)
    return score


def _groups(passage: Passage, setup: Setup) -> Iterator[tuple[Fraction, Fraction, bool]]:
    """The first and last error of each, and whether more follow at once."""
    rules, bar = programs.rules(setup), passage.meter.bar
    ignored = setup.allow | {rule.id for rule in rules.values() if rule.advice}
    positions = [b.position for b in passage_breaches(passage, setup) if b.rule not in ignored]
    first = None
    for position, after in zip(positions, [*positions[1:], None], strict=False):
        first = position if first is None else first
        crowded = after is not None and after - position <= (2 * _RADII[0] + 2) * bar
        if after is None or not crowded or after - first > _LONGEST_BARS * bar:
            yield first, position, crowded
            first = None


def _mended(
    passage: Passage,
    group: tuple[Fraction, Fraction, bool],
    singers: Sequence[Singer],
    setup: Setup,
) -> Score:
    (first, last, crowded), bar = group, passage.meter.bar
    for radius in _RADII:
        start, end = first - radius * bar, last + (1 if crowded else radius) * bar
        opened = replace(passage, start=max(start, passage.start), end=min(end, passage.end))
        if mended := changed_within(passage, opened, singers, setup, crowded):
            return mended
    return passage.score


def changed_within(
    passage: Passage, opened: Passage, singers: Sequence[Singer], setup: Setup, alone: bool = False
) -> Score | None:
    """The least change to the notes of `opened`. If `alone`, what follows them is not judged."""
    score = passage.score
    originals = {(v, note.start): note for v, notes in enumerate(opened.voices) for note in notes}
    voices = tuple(
        notes[: span.start] + notes[span.stop :]
        for notes, span in zip(score.voices, opened.indices, strict=True)
    )
    blanks = tuple(Blank(voice, start, note.length) for (voice, start), note in originals.items())
    end = max((note.end for note in originals.values()), default=opened.end)
    gapped = replace(passage, score=replace(score, voices=voices, blanks=blanks))
    first = min((blank.start for blank in blanks), default=opened.start)
    part, judged = excerpt(gapped, first, end if alone else end + 2 * passage.meter.bar)
    filled = Stretch(part, judged, singers, setup, originals).best()
    if filled is None:
        return None
    restored = []
    for voice, notes in enumerate(filled.voices):
        olds = (originals.get((voice, note.start), note) for note in notes)
        restored.append(
            tuple(
                old if old.pitch == new.pitch else new._replace(velocity=old.velocity)
                for old, new in zip(olds, notes, strict=True)
            )
        )
    return replace(score, voices=tuple(restored))
