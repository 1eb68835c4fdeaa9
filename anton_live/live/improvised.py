"""The notes that are made as they are played, which lie on the timeline beside its phrases."""

from fractions import Fraction
from itertools import zip_longest
from typing import NamedTuple

from anton_live.music.score import Mark, Voices


class Improvised(NamedTuple):
    """What a player and the choir have made of the open segments, in the performance's time."""

    voices: Voices = ()
    marks: tuple[Mark, ...] = ()

    def updated(self, latest: Improvised) -> Improvised:
        """In each voice, the latest notes replace all from their start on."""
        voices = (
            (*(note for note in old if note.start < new[0].start), *new) if new else old
            for old, new in zip_longest(self.voices, latest.voices, fillvalue=())
        )
        return Improvised(tuple(voices), tuple(dict.fromkeys((*self.marks, *latest.marks))))

    def since(self, start: Fraction) -> Improvised:
        voices = tuple(tuple(note for note in line if note.end > start) for line in self.voices)
        return Improvised(voices, tuple(mark for mark in self.marks if mark.start >= start))
