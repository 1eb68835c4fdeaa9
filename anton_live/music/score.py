"""A score. Times are fractions of a quarter note; voices run from the top down, from 0."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from itertools import chain, pairwise
from typing import Any, NamedTuple

from anton_live.music.bars import Bar, Bars
from anton_live.music.meter import Meter
from anton_live.music.signs import Part, Sign, SignKind

SECTION = "exercise"
"""The detail that numbers the phrases which are separate pieces in one file."""
PLAYER = "player"
"""The detail, of a phrase and of a score, that names a live player's voice, from 1."""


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


class Source(NamedTuple):
    """The file that a score was read from. It is never stored."""

    unread: tuple[str, ...] = ()
    """What the file has and a score has no place for, such as `slurs`."""
    musicxml: bytes | None = None
    """The document, which is edited when the score is written as MusicXML again."""
    voices: tuple[int | None, ...] = ()
    """For each of the score's voices, which of the document's it is. An added one has None."""
    meter: Meter | None = None
    """The score's when it was read. Under another, the document's bars no longer fit."""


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
    composer: str | None = None
    parts: tuple[Part, ...] = ()
    """One for each voice, or none."""
    stated_bars: tuple[Bar, ...] = ()
    """Those that do not follow from the bar before. Ask `bars`, not this."""
    signs: tuple[Sign, ...] = ()
    """In order of time."""
    source: Source | None = field(default=None, compare=False, repr=False)

    @property
    def length(self) -> Fraction:
        ends = [voice[-1].end for voice in self.voices if voice]
        ends += [blank.start + blank.length for blank in self.blanks]
        return max(ends, default=Fraction(0))

    @cached_property
    def bars(self) -> Bars:
        """`bars.at(position)` has the bar's start, downbeat, metre and printed number."""
        if self.stated_bars:
            return Bars(self.meter, self.stated_bars)
        stated: dict[Fraction, Bar] = {}
        last = Bars(self.meter).at(Fraction(0))
        for head in self.phrases:
            if (meter := head.meter or self.meter) != last.meter:
                number = last.number - (last.start - head.start) // last.meter.bar
                last = stated[head.start] = Bar(head.start, meter.bar, meter, number)
        return Bars(self.meter, stated.values())

    def bar_at(self, position: Fraction) -> int:
        """The bar's number as it is printed, for messages."""
        return self.bars.at(position).number

    def signs_of(self, *kinds: SignKind) -> list[Sign]:
        return [sign for sign in self.signs if sign.kind in kinds]

    def part(self, voice: int) -> Part:
        return self.parts[voice] if len(self.parts) == len(self.voices) else Part()

    def signature_at(self, position: Fraction) -> int | None:
        """The written key signature's sharps, or minus its flats. None if none is written."""
        keys = [sign.number for sign in self.signs_of(SignKind.KEY) if sign.start <= position]
        return keys[-1] if keys else None

    @property
    def line_ends(self) -> list[Fraction]:
        """Where a line ends: after a fermata, at a breath, repeat or double bar, and at the end."""
        kinds = SignKind.LINE_END, SignKind.REPEAT_END, SignKind.DOUBLE_BAR, SignKind.FINAL_BAR
        ends = {sign.start + sign.length for sign in self.signs_of(SignKind.FERMATA, *kinds)}
        return sorted({end for end in ends if 0 < end < self.length} | {self.length})


def shifted(voices: Voices, by: Fraction) -> Voices:
    return tuple(tuple(note._replace(start=note.start + by) for note in voice) for voice in voices)


def voices_between(voices: Voices, start: Fraction, end: Fraction) -> Voices:
    """The notes that begin in this stretch."""
    places = (
        [bisect_left(v, time, key=lambda n: n.start) for time in (start, end)] for v in voices
    )
    return tuple(voice[first:last] for voice, (first, last) in zip(voices, places, strict=True))


def with_voices(score: Score, voices: Sequence[int | None]) -> Score:
    """Each voice is one of the score's, or None for an empty one."""
    place = {old: new for new, old in enumerate(voices) if old is not None} | {None: None}
    source = score.source
    if source and len(source.voices) == len(score.voices):
        source = source._replace(voices=tuple(v if v is None else source.voices[v] for v in voices))
    return replace(
        score,
        voices=tuple(() if v is None else score.voices[v] for v in voices),
        parts=tuple(Part() if v is None else score.part(v) for v in voices) if score.parts else (),
        blanks=tuple(b._replace(voice=voices.index(b.voice)) for b in score.blanks),
        signs=tuple(s._replace(voice=place[s.voice]) for s in score.signs if s.voice in place),
        marks=tuple(m._replace(voice=place[m.voice]) for m in score.marks if m.voice in place),
        source=source,
    )


def note_against_note(score: Score) -> bool:
    """Whether no voice ever moves while another holds. Blanks count as notes."""
    if not all(blank.one_note for blank in score.blanks):
        return False
    ends: dict[Fraction, Fraction] = {}
    items: Iterable[Note | Blank] = chain(chain(*score.voices), score.blanks)
    for item in items:
        ends[item.start] = max(item.start + item.length, ends.get(item.start, item.start))
    return all(ends[start] <= after for start, after in pairwise(sorted(ends)))
