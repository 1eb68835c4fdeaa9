"""What every writer is told, and what they all ask of a score."""

from bisect import bisect_right
from fractions import Fraction
from typing import NamedTuple

from anton_live.music.score import Blank, Note, Score
from anton_live.music.spelling import Spelling, key_name, spell
from anton_live.rulebooks.registry import OFFLINE_RULES, RULEBOOKS

HIGHLIGHT_COLOUR = "#D62718"
USUAL_VELOCITY = 80
_LONGEST_TEXT = 200


class Options(NamedTuple):
    highlight: frozenset[tuple[int, int]] = frozenset()
    """The (voice, note) pairs to colour, from 1. A blank counts as a note."""
    instrument: str | None = None
    labels: bool = True
    """Whether notation shows the score's marks."""


def line_of(score: Score, voice: int) -> list[Note | Blank]:
    """A voice's notes and blanks in the order that numbers them."""
    blanks = [blank for blank in score.blanks if blank.voice == voice]
    line: list[Note | Blank] = [*score.voices[voice], *blanks]
    return sorted(line, key=lambda item: item.start) if blanks else line


def tempo_map(score: Score) -> list[tuple[Fraction, float]]:
    """Each tempo and where it starts, the first at 0."""
    usual = RULEBOOKS.get(score.rules or "", RULEBOOKS[OFFLINE_RULES]).tempo
    return sorted(({Fraction(0): score.tempo or usual} | dict(score.tempo_changes)).items())


def has_document(score: Score) -> bool:
    """Whether the score came from MusicXML, and still has that document's bars and voices."""
    source = score.source
    if source is None or source.musicxml is None:
        return False
    return len(source.voices) == len(score.voices) and source.meter == score.meter


def plain_text(text: str) -> str:
    """A user's text as one short line, with no character that a file or terminal would obey."""
    printable = "".join(sign if sign.isprintable() else " " for sign in text[:_LONGEST_TEXT])
    return " ".join(printable.split())


class Key(NamedTuple):
    mode: str
    final: int
    name: str | None

    def spell(self, note: Note) -> Spelling:
        return spell(note.pitch, *self, note.spelling)

    def __str__(self) -> str:
        return f"{key_name(*self)} {self.mode}"


class Keys:
    """The key in force at each position."""

    def __init__(self, score: Score) -> None:
        self._starts = [head.start for head in score.phrases]
        self._keys = [Key(score.mode, score.final, score.key)]
        self._keys += [Key(head.mode, head.final, score.key) for head in score.phrases]

    def at(self, position: Fraction) -> Key:
        return self._keys[bisect_right(self._starts, position)]
