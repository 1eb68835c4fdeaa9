"""Palestrina's music and composed music in one plain form, for the measures of style.

Pitches are MIDI numbers, moved so that the mode lies on the white keys. Times are crotchets.
"""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from anton_live.formats.read import read
from anton_live.music.score import Score
from anton_live.music.spelling import WHITE_FINALS
from tools.tastes import palestrina_files

MINIM, SEMIBREVE = 2, 4
_DUPLE = ("4/2", "2/2", "4/4", "2/1")


class Note(NamedTuple):
    start: float
    end: float
    pitch: int


Line = Sequence[Note]


class Piece(NamedTuple):
    work: str
    """The movements of one mass share it, for they share material too."""
    voices: Sequence[Line]

    @property
    def end(self) -> int:
        return int(max(voice[-1].end for voice in self.voices))


def piece_of(score: Score, work: str) -> Piece:
    shift = (7 * WHITE_FINALS[score.mode] - score.final + 6) % 12 - 6
    voices = (
        [Note(float(note.start), float(note.end), note.pitch + shift) for note in voice]
        for voice in score.voices
    )
    return Piece(work, [voice for voice in voices if voice])


def palestrina(every: int = 1) -> Iterator[Piece]:
    """Yields his movements in duple time, or only one in so many."""
    for path in palestrina_files()[::every]:
        if str((score := read(path)).meter) in _DUPLE:
            yield piece_of(score, _mass(path))


def _mass(path: Path) -> str:
    found = re.search(r"^!!!OPR:(.*)", path.read_text(encoding="latin-1"), re.MULTILINE)
    return found[1] if found else path.stem


def sounding(voice: Line, time: float) -> Note | None:
    index = bisect_right(voice, time, key=lambda note: note.start) - 1
    return voice[index] if index >= 0 and time < voice[index].end else None


def chord_at(voices: Sequence[Line], time: float) -> list[Note]:
    return [note for voice in voices if (note := sounding(voice, time))]


def lines(voice: Line) -> list[Line]:
    """Returns the voice cut at its rests."""
    breaks = [index for index, (a, b) in enumerate(pairwise(voice), 1) if a.end != b.start]
    return [voice[start:stop] for start, stop in pairwise([0, *breaks, len(voice)]) if stop]
