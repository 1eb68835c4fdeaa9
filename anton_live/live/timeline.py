"""The music laid end to end, as an immutable value. Bars count from 1."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from anton_live.engine.requests import Phrase
from anton_live.live.improvised import Improvised
from anton_live.live.intent import Intent
from anton_live.music.meter import Meter
from anton_live.music.score import PLAYER, Mark, Note, PhraseHead, Score, Voice, Voices, shifted
from anton_live.outputs.expression import velocity

CONTEXT_BARS = 24


@dataclass(frozen=True, eq=False)
class Segment:
    """A solved phrase in its place. It sounds until it ends or the next segment starts."""

    bar: int
    start: Fraction
    phrase: Phrase
    intent: Intent
    phrase_start: Fraction
    """Earlier than `start` where this is a new ending for an interrupted phrase."""
    closes: bool = False
    """Whether it was asked for in order to stop, or to make way for another set-up."""
    rung: str = "planned"
    waits: bool = False
    """Whether it follows a `stop`, and so begins only after `play`."""
    cut: bool = False
    """Whether it is only the beginning of a phrase, as a recording may hold it."""
    stands_in: bool = False
    """Whether it was taken from the reserves, and gives way to a phrase that is solved in time."""

    @property
    def meter(self) -> Meter:
        return self.phrase.meter or self.intent.setup.meter

    @property
    def open(self) -> bool:
        """Whether its notes are made as it is played. Its memory is then the length of a tick."""
        return self.intent.seating is not None

    @property
    def end_bar(self) -> int:
        return self.bar + self.phrase.bars

    @property
    def end(self) -> Fraction:
        return self.position_of(self.end_bar)

    @property
    def ends_piece(self) -> bool:
        return self.closes or self.phrase.ends_piece

    def position_of(self, bar: int) -> Fraction:
        return self.start + (bar - self.bar) * self.meter.bar

    @cached_property
    def voices(self) -> Voices:
        """In the performance's time, with velocities."""
        length = self.end - self.phrase_start

        def shaped(note: Note, voice: int) -> Note:
            bar_start = note.start - (note.start - self.start) % self.meter.bar
            loudness = velocity(note, voice, bar_start, self.meter, self.phrase_start, length)
            return note._replace(velocity=loudness)

        return tuple(
            tuple(shaped(note, voice) for note in notes)
            for voice, notes in enumerate(shifted(self.phrase.voices, self.start))
        )

    def summary(self, number: int) -> dict[str, Any]:
        """As JSON, for displays and remote listeners."""
        return {
            **self.phrase.details,
            **{k: v for k, v in self.intent.settings().items() if k in ("key", "mode", "rules")},
            "style": self.intent.setup.style,
            "number": number,
            "bar": self.bar,
            "bars": self.phrase.bars,
            "joined": self.phrase.joined,
            "ends_piece": self.phrase.ends_piece,
            "fallback": None if self.rung == "planned" else self.rung,
        }

    def head(self) -> PhraseHead:
        setup = self.intent.setup
        return PhraseHead(
            self.phrase_start,
            setup.mode,
            self.intent.final,
            self.phrase.joined,
            setup.rules,
            setup.voices,
            self.meter,
            details=self.phrase.details,
        )


class Step(NamedTuple):
    """What was decided at the start of a bar: the intent from then on, and the music."""

    bar: int
    intent: Intent
    segment: Segment


class PlacedPhrase(NamedTuple):
    head: PhraseHead
    bar: int
    end: Fraction


@dataclass(frozen=True)
class Timeline:
    steps: tuple[Step, ...] = ()
    improvised: Improvised = Improvised()  # noqa: RUF009

    def with_improvised(self, latest: Improvised) -> Timeline:
        return Timeline(self.steps, self.improvised.updated(latest))

    def plus(self, step: Step) -> Timeline:
        return Timeline((*self.steps, step), self.improvised)

    def before(self, bar: int) -> Timeline:
        """As it stood before anything was decided for this bar."""
        return Timeline(tuple(step for step in self.steps if step.bar < bar), self.improvised)

    def since(self, bar: int) -> Timeline:
        """Forgets the phrases that were over before this bar."""
        kept = self.segment_in(bar).phrase_start
        if kept <= self.steps[0].segment.phrase_start:
            return self
        steps = tuple(step for step in self.steps if step.segment.phrase_start >= kept)
        return Timeline(steps, self.improvised.since(kept))

    @cached_property
    def segments(self) -> tuple[Segment, ...]:
        return tuple(dict.fromkeys(step.segment for step in self.steps))

    @property
    def end_bar(self) -> int:
        """The first bar that has no music yet."""
        return self.steps[-1].segment.end_bar if self.steps else 1

    @property
    def end(self) -> Fraction:
        return self.steps[-1].segment.end if self.steps else Fraction(0)

    def step_in(self, bar: int) -> Step:
        return next((step for step in reversed(self.steps) if step.bar <= bar), self.steps[0])

    def segment_in(self, bar: int) -> Segment:
        return self.step_in(bar).segment

    def heard_in(self, bar: int) -> Intent:
        """The settings of this bar's music: its own, and later ones that change no note."""
        segment = self.segment_in(bar)
        for step in reversed(self.steps):
            if step.segment is segment and step.bar <= bar and step.intent.due is None:
                return step.intent
        return segment.intent

    def arrival(self, filed: int) -> int:
        """The bar from which the commands filed under this one are heard, or are due to be."""
        for step in self.steps:
            if step.bar >= filed and step.intent.due is None:
                return step.bar
        last = self.steps[-1]
        return max(last.intent.due or 0, last.bar + 1, filed)

    def arrival_of(self, name: str, filed: int) -> int:
        """Returns the bar in which this command, filed under that bar, takes effect."""
        if name == "hold":
            return filed
        later = [segment for segment in self.segments if segment.bar >= filed]
        if name == "regenerate":
            return later[0].bar if later else max(filed, self.steps[-1].bar + 1)
        waiting = (segment.bar for segment in later if segment.waits and name == "stop")
        return next(waiting, None) or self.arrival(filed)

    def position_of(self, bar: int) -> Fraction:
        return self.segment_in(bar).position_of(bar) if self.steps else Fraction(0)

    def segment_at(self, position: Fraction | float) -> Segment:
        return next((s for s in reversed(self.segments) if s.start <= position), self.segments[0])

    def bar_at(self, position: Fraction | float) -> int:
        if not self.steps:
            return 1
        segment = self.segment_at(position)
        return segment.bar + int((position - segment.start) // segment.meter.bar)

    def spans(self) -> Iterator[tuple[Segment, Fraction]]:
        """Each segment, with the position at which it gives way."""
        yield from ((segment, after.start) for segment, after in pairwise(self.segments))
        yield from ((segment, segment.end) for segment in self.segments[-1:])

    @cached_property
    def voices(self) -> Voices:
        """As many as any segment has, with the notes that are held over a seam made one."""
        count = max((len(segment.phrase.voices) for segment in self.segments), default=0)
        voices: list[list[Note]] = [[] for _ in range(count)]
        for segment, end in self.spans():
            for line, notes in zip(voices, segment.voices, strict=False):
                if notes and line and notes[0].start < segment.start == line[-1].end:
                    held = line.pop()
                    notes = (held._replace(length=notes[0].end - held.start), *notes[1:])
                line += _up_to(notes, end)
        for line, notes in zip(voices, self.improvised.voices, strict=False):
            line[:] = sorted((*line, *notes), key=lambda note: note.start) if line else notes
        return tuple(map(tuple, voices))

    @cached_property
    def breaths(self) -> frozenset[Fraction]:
        """The phrase ends at which all voices have come to rest on a long note."""
        return frozenset(
            end
            for segment, end in self.spans()
            if end == segment.end
            and not (segment.cut or PLAYER in segment.phrase.details)
            and all(
                line[-1].end == end and line[-1].length >= 2 * segment.meter.beat
                for line in segment.voices
                if line
            )
        )

    def notes_between(self, start: Fraction, end: Fraction, count: int | None = None) -> Voices:
        """The notes that sound in this stretch, cut off at its end but not at its start."""
        return tuple(
            _up_to(line[bisect_right(line, start, key=lambda note: note.end) :], end)
            for line in self.voices[:count]
        )

    def context(self, bar: int) -> Voices:
        """The joined music that leads up to this bar, in times relative to it."""
        last, now = self.segments[-1], self.position_of(bar)
        opening = next(
            (s for s in reversed(self.segments) if not (s.phrase.joined or s.phrase.continues)),
            self.segments[0],
        )
        start = max(opening.start, now - CONTEXT_BARS * last.meter.bar)
        return shifted(self.notes_between(start, now, last.intent.setup.voices), -now)

    def phrases(self) -> list[PlacedPhrase]:
        placed: list[PlacedPhrase] = []
        for segment, end in self.spans():
            head, bar = replace(segment.head(), cut=segment.cut or end < segment.end), segment.bar
            if placed and segment.phrase.continues:
                begun = placed.pop()
                head, bar = replace(head, joined=begun.head.joined), begun.bar
            placed.append(PlacedPhrase(head, bar, end))
        return placed

    def marks(self) -> list[Mark]:
        return [
            mark._replace(start=start, length=min(mark.length, end - start))
            for segment, end in self.spans()
            for mark in segment.phrase.marks
            if (start := mark.start + segment.start) < end
        ] + list(self.improvised.marks)

    def last_phrase(self) -> Phrase:
        """The last phrase as a whole, even if its ending was replaced."""
        last = self.segments[-1]
        if not last.phrase.continues:
            return last.phrase
        start = last.phrase_start
        return replace(
            last.phrase,
            voices=shifted(self.notes_between(start, last.end, last.intent.setup.voices), -start),
            bars=(last.end - start) // last.meter.bar,
            continues=False,
            marks=tuple(
                m._replace(start=m.start - start) for m in self.marks() if m.start >= start
            ),
        )

    def excerpt(self, first_bar: int, end_bar: int) -> Score:
        """These bars as a score that starts at 0."""
        start, end = self.position_of(first_bar), self.position_of(min(end_bar, self.end_bar))
        heads = [
            replace(head, start=max(head.start - start, Fraction(0)))
            for head, _, phrase_end in self.phrases()
            if head.start < end and phrase_end > start
        ]
        count = max((head.voices or 1 for head in heads), default=1)
        voices = tuple(
            tuple(_starting_from_zero(note) for note in line)
            for line in shifted(self.notes_between(start, end, count), -start)
        )
        marks = [m._replace(start=m.start - start) for m in self.marks() if start <= m.start < end]
        first = self.segment_in(first_bar)
        intent = first.intent
        return Score(
            voices,
            intent.setup.mode,
            intent.final,
            first.meter,
            rules=intent.setup.rules,
            phrases=tuple(heads),
            marks=tuple(marks),
        )


def _up_to(notes: Voice, end: Fraction) -> Voice:
    begun = notes[: bisect_left(notes, end, key=lambda note: note.start)]
    if begun and begun[-1].end > end:
        return (*begun[:-1], begun[-1]._replace(length=end - begun[-1].start))
    return begun


def _starting_from_zero(note: Note) -> Note:
    return note if note.start >= 0 else note._replace(start=Fraction(0), length=note.end)
