"""Turns given notes back into blanks, so that the solver may change them or blame them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from anton_live.engine.grid import atoms
from anton_live.engine.grid.passage import Passage
from anton_live.music.gamut import Pitch
from anton_live.music.score import Blank, Note


class Original(NamedTuple):
    voice: int
    note: Note
    pitch: Pitch


def reopened[Kind: Passage](
    passage: Kind, start: Fraction, end: Fraction, locked: Collection[int] = ()
) -> tuple[Kind, list[Original]]:
    """The judged notes that sound in this stretch keep only their rhythm."""
    originals = [
        Original(voice, note, pitch)
        for voice, (notes, line) in enumerate(zip(passage.voices, passage.lines, strict=True))
        for note, pitch in zip(notes, line, strict=True)
        if voice not in locked and note.end > start and passage.judged <= note.start < end
    ]
    gone, score = {each[:2] for each in originals}, passage.score
    voices = tuple(
        tuple(n for n in notes if (v, n) not in gone) for v, notes in enumerate(score.voices)
    )
    blanks = (
        *score.blanks,
        *(Blank(voice, note.start, note.length) for voice, note, _ in originals),
    )
    return replace(passage, score=replace(score, voices=voices, blanks=blanks)), originals


def offer_facts(whole: Passage, originals: Collection[Original]) -> Iterator[str]:
    """Whatever was written stays on offer. `whole` is the passage before it was reopened."""
    for voice, pitch in sorted({(each.voice, each.pitch) for each in originals}):
        yield (
            atoms.MAY_SING(voice, *pitch)
            + atoms.REACHES(voice, pitch.step)
            + atoms.ANY_TONE(pitch.tone)
        )
    moves = {after.step - before.step for line in whole.lines for before, after in pairwise(line)}
    yield atoms.SIZE.facts([move] for move in sorted(moves))
