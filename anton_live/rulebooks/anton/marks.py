"""Turns the chords that `encodings/anton/chords.lp` finds into marks."""

from collections.abc import Iterable, Iterator

from anton_live.music.score import Mark, Note

Chord = tuple[int, int] | None
"""The degree of its root, and its inversion."""
_NUMERALS = {0: "I", 5: "IV", 7: "V"}
_INVERSIONS = ("", "6", "64")
_CADENCES = {(7, 0): "perfect", (5, 0): "plagal", (0, 7): "imperfect"}


def chord_marks(notes: Iterable[Note], chords: Iterable[Chord], mode: str) -> Iterator[Mark]:
    """Such as `I`, `IV6` or `v64`, at these notes. A cadence stands on its second chord."""
    before = None
    for note, chord in zip(notes, chords, strict=False):
        if chord:
            numeral = _NUMERALS[chord[0]] if mode == "major" else _NUMERALS[chord[0]].lower()
            yield Mark("chord", note.start, note.length, None, numeral + _INVERSIONS[chord[1]])
            if before and (cadence := _CADENCES.get((before[0], chord[0]))):
                yield Mark("cadence", note.start, note.length, None, cadence)
        before = chord
