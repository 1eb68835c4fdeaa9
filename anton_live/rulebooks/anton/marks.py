"""Names the chords and cadences of three or four voices in major and minor. Imports no clingo."""

from bisect import bisect_left
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from anton_live.music.score import Mark, PhraseHead, Score, Voices

_NUMERALS = {0: "I", 5: "IV", 7: "V"}
_THIRDS = {"major": 4, "minor": 3}
_POSITIONS = ("", "6", "64")
_CADENCES = {(7, 0): "perfect", (5, 0): "plagal", (0, 7): "imperfect"}


class _Chord(NamedTuple):
    root: int
    name: str


def harmony_marks(score: Score) -> tuple[Mark, ...]:
    """A `chord` mark, such as `I`, `IV6` or `v64`, wherever the voices strike one together.

    A `cadence` mark, `perfect`, `plagal` or `imperfect`, stands on the second chord of its pair.
    """
    heads = score.phrases or (PhraseHead(0 * score.length, score.mode, score.final),)
    ends = [*(head.start for head in heads[1:]), score.length]
    marks: list[Mark] = []
    for head, end in zip(heads, ends, strict=True):
        voices = tuple(
            voice[
                bisect_left(voice, head.start, key=lambda note: note.start) : bisect_left(
                    voice, end, key=lambda note: note.start
                )
            ]
            for voice in score.voices[: head.voices]
        )
        together = set.intersection(*({note.start for note in voice} for voice in voices))
        struck = tuple(tuple(n for n in voice if n.start in together) for voice in voices)
        marks += chord_marks(struck, head.mode, head.final)
    return tuple(marks)


def chord_marks(voices: Voices, mode: str, final: int) -> Iterator[Mark]:
    """The same, for voices that move note against note."""
    if len(voices) < 3 or mode not in _THIRDS:
        return
    before = None
    for notes in zip(*voices, strict=False):
        chord = _chord(tuple([(note.pitch - final) % 12 for note in notes]), mode)
        if chord:
            yield Mark("chord", notes[0].start, notes[0].length, None, chord.name)
            if before and (cadence := _CADENCES.get((before.root, chord.root))):
                yield Mark("cadence", notes[0].start, notes[0].length, None, cadence)
        before = chord


@lru_cache(maxsize=4096)
def _chord(degrees: tuple[int, ...], mode: str) -> _Chord | None:
    for root, numeral in _NUMERALS.items():
        triad = [root, root + _THIRDS[mode], (root + 7) % 12]
        if set(degrees) == set(triad):
            name = numeral if mode == "major" else numeral.lower()
            return _Chord(root, name + _POSITIONS[triad.index(degrees[-1])])
    return None
