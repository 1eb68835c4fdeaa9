"""Makes room in a score for the voices that `harmonize` adds."""

from collections.abc import Iterable
from dataclasses import replace

from anton_live.music.score import Blank, Score, with_voices

GIVEN = "given"
"""The key, among a score's details, of the voices from 1 that were given to `harmonize`."""


def with_added_voices(score: Score, above: int, below: int, blanks: Iterable[Blank]) -> Score:
    """Each new voice has these blanks."""
    voices, own = [*[None] * above, *range(len(score.voices)), *[None] * below], tuple(blanks)
    wider = with_voices(score, voices)
    added = (b._replace(voice=v) for v, old in enumerate(voices) if old is None for b in own)
    heads = tuple(replace(head, voices=None) for head in score.phrases)
    return replace(wider, blanks=(*wider.blanks, *added), phrases=heads)


def marked_as_given(score: Score, voices: Iterable[int]) -> Score:
    return replace(score, details={**score.details, GIVEN: [voice + 1 for voice in voices]})


def given_voices(score: Score) -> frozenset[int]:
    """From 0."""
    stated = score.details.get(GIVEN)
    return (
        frozenset(v - 1 for v in stated if type(v) is int) if type(stated) is list else frozenset()
    )
