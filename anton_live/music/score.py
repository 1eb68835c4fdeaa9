"""A score. Times are fractions of a quarter note; voices run from the top down, from 0."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any, NamedTuple

from anton_live.music.meter import Meter


class Note(NamedTuple):
    """A tied note is one note, and a rest is the space between two."""

    pitch: int
    start: Fraction
    length: Fraction
    velocity: int | None = None
    spelling: str | None = None
    """The name without its octave, such as `F#`, where the source or the rulebook knows it."""

    @property
    def end(self) -> Fraction:
        return self.start + self.length


Voice = tuple[Note, ...]
Voices = tuple[Voice, ...]


class Blank(NamedTuple):
    """A stretch of one voice that is left for the solver to fill."""

    voice: int
    start: Fraction
    length: Fraction
    one_note: bool = True
    """False where the solver chooses the rhythm too."""


class Mark(NamedTuple):
    """An analytic label: `subject`, `suspension`, `cadence`, `chord` or `cantus`."""

    kind: str
    start: Fraction
    length: Fraction = Fraction(0)
    voice: int | None = None
    text: str = ""


@dataclass(frozen=True)
class PhraseHead:
    """Where a phrase starts and what it was written under. None means as the score says."""

    start: Fraction
    mode: str
    final: int
    joined: bool = False
    """Whether it was solved with the phrase before as its context."""
    rules: str | None = None
    voices: int | None = None
    """How many voices, from the top, take part."""
    meter: Meter | None = None
    cut: bool = False
    """Whether a command ended it early, so that rules about a whole phrase do not apply."""
    details: dict[str, Any] = field(default_factory=dict, hash=False)
    """JSON values that the rulebook adds, such as `texture`, `cadence`, `species` or `tree`."""


@dataclass(frozen=True)
class Score:
    voices: Voices
    mode: str
    final: int
    meter: Meter = Meter(4, 4)  # noqa: RUF009
    tempo: float | None = None
    rules: str | None = None
    seed: int | None = None
    key: str | None = None
    """The final's name where it matters for spelling, such as `Gb` against `F#`."""
    title: str | None = None
    phrases: tuple[PhraseHead, ...] = ()
    marks: tuple[Mark, ...] = ()
    blanks: tuple[Blank, ...] = ()
    tempo_changes: tuple[tuple[Fraction, float], ...] = ()
    details: dict[str, Any] = field(default_factory=dict, hash=False)
    """Further JSON fields, kept as they are, such as `tree`, `species` or `performance`."""

    @property
    def length(self) -> Fraction:
        ends = [voice[-1].end for voice in self.voices if voice]
        ends += [blank.start + blank.length for blank in self.blanks]
        return max(ends, default=Fraction(0))

    def bar_at(self, position: Fraction) -> int:
        """The number of the bar, from 1, following the phrases' changes of metre."""
        bar, start, meter = 1, Fraction(0), self.meter
        for head in self.phrases:
            if head.start > position:
                break
            if (head.meter or self.meter) != meter:
                bar -= (start - head.start) // meter.bar
                start, meter = head.start, head.meter or self.meter
        return bar + (position - start) // meter.bar


def shifted(voices: Voices, by: Fraction) -> Voices:
    return tuple(tuple(note._replace(start=note.start + by) for note in voice) for voice in voices)


def note_against_note(score: Score) -> bool:
    """Whether no voice ever moves while another holds. Blanks count as notes."""
    if not all(blank.one_note for blank in score.blanks):
        return False
    ends: dict[Fraction, Fraction] = {}
    items: Iterable[Note | Blank] = chain(chain(*score.voices), score.blanks)
    for item in items:
        ends[item.start] = max(item.start + item.length, ends.get(item.start, item.start))
    return all(ends[start] <= after for start, after in pairwise(sorted(ends)))
