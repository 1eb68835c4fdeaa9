"""Splits a score into passages: stretches that are judged as one piece of counterpoint."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from anton_live.engine.grid import atoms
from anton_live.engine.grid.cells import Grid, PulseOf
from anton_live.errors import InputError
from anton_live.music.bars import Bars
from anton_live.music.ensemble import Ensemble, ensemble_around
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, pulse_of
from anton_live.music.score import Blank, PhraseHead, Score, Voices

_MOST_BARS = 100


@dataclass(frozen=True)
class Passage:
    """Joined phrases in one mode and key. Times are the score's own."""

    score: Score
    gamut: Gamut
    bars: Bars
    start: Fraction
    end: Fraction
    judged: Fraction
    """Errors count from here on. What comes before is context."""
    count: int
    """How many voices, from the top, take part."""
    heads: tuple[PhraseHead, ...] = ()
    cut: bool = False
    """Whether the music was cut off, so that what was pending at the end is not judged."""
    pulse_of: PulseOf = pulse_of
    onsets: tuple[int, ...] = (0, 2)
    """The ticks after a pulse on which a composed note may begin."""
    ranges: Ensemble = ()
    """What notes are chosen from."""
    extra: str = ""
    """Facts that hold in every part of it."""
    cantus: int | None = None
    """A voice that is never changed, and never blamed for a fault that it shares."""

    @cached_property
    def indices(self) -> tuple[range, ...]:
        """For each voice, which of the score's notes sound in the passage."""
        return tuple(
            range(
                bisect_right(voice, self.start, key=lambda note: note.end),
                bisect_left(voice, self.end, key=lambda note: note.start),
            )
            for voice in self.score.voices[: self.count]
        )

    @cached_property
    def voices(self) -> Voices:
        return tuple(
            v[at.start : at.stop] for v, at in zip(self.score.voices, self.indices, strict=False)
        )

    @cached_property
    def lines(self) -> list[list[Pitch]]:
        return [self.gamut.line(notes) for notes in self.voices]

    @cached_property
    def blanks(self) -> tuple[Blank, ...]:
        """A blank whose rhythm is free is cut to the passage."""
        inside = (
            (blank, max(blank.start, self.start), min(blank.start + blank.length, self.end))
            for blank in self.score.blanks
            if blank.voice < self.count
        )
        return tuple(
            blank if blank.one_note else blank._replace(start=start, length=end - start)
            for blank, start, end in inside
            if start < end
        )

    @property
    def bar(self) -> Fraction:
        return self.bars.at(self.judged).meter.bar

    def number(self, voice: int, index: int) -> int:
        """A note's number from 1 as users count, with the blanks before it."""
        notes = self.score.voices[voice][index : index + 1]
        earlier = (
            b for b in self.score.blanks for n in notes if b.voice == voice and b.start < n.start
        )
        return index + 1 + len([*earlier])

    def with_ranges(self) -> Self:
        pitches = [[note.pitch for note in notes] for notes in self.voices]
        return replace(self, ranges=ensemble_around(pitches, self.gamut.final))

    def excerpt(self, first: Fraction, end: Fraction, context: int) -> Self:
        """The music from so many bars before `first`. A bar of that context is not judged."""
        start = max(self.start, self.bars.at(first).start - context * self.bar)
        judged = self.judged if start == self.start else start + self.bar
        end = min(self.end, end)
        return replace(self, start=start, judged=judged, end=end, cut=self.cut or end < self.end)

    @cached_property
    def _onset_edges(self) -> set[Fraction]:
        return set(self.tick_edges(self.start, self.end, set(self.onsets)))

    def may_strike(self, voice: int, position: Fraction) -> bool:
        """Whether a note can begin here, inside a blank whose rhythm is free."""
        return position in self._onset_edges

    def grid(self, composing: bool = False) -> Grid:
        """It has every half pulse, and for composing every place where a note may begin."""
        if composing and self.end - self.start > _MOST_BARS * self.bar:
            raise InputError(f"more than {_MOST_BARS} bars would have to be solved at once")
        edges = self.note_edges()
        first, last = min(edges), max(edges)
        ticks = {0, 2, *(self.onsets if composing else ())}
        edges |= {edge for edge in self.tick_edges(first, last, ticks) if first < edge < last}
        return Grid(edges, self.bars, self.pulse_of)

    def note_edges(self) -> set[Fraction]:
        spans = [(note.start, note.end) for voice in self.voices for note in voice]
        spans += [(blank.start, blank.start + blank.length) for blank in self.blanks]
        return {min(max(edge, self.start), self.end) for span in spans for edge in span} or {
            self.start
        }

    def tick_edges(self, start: Fraction, end: Fraction, ticks: set[int]) -> Iterator[Fraction]:
        """These ticks of every pulse, in the bars of a stretch."""
        for bar in self.bars.between(start, end):
            pulse = self.pulse_of(bar.meter)
            offsets = [tick * pulse / PULSE for tick in ticks]
            position = bar.downbeat
            while position < bar.end:
                edges = (position + offset for offset in offsets)
                yield from (edge for edge in edges if bar.start <= edge < bar.end)
                position += pulse

    def facts(self, grid: Grid, accents: bool = True) -> Iterator[str]:
        """The grid and the given notes."""
        voices = range(self.count)
        yield from (atoms.VOICE(voices), atoms.FINAL_TONE(self.gamut.final_tone), self.extra)
        yield from grid.facts(accents)
        for voice, (notes, line) in enumerate(zip(self.voices, self.lines, strict=True)):
            for note, pitch in zip(notes, line, strict=True):
                if cells := grid.cells(note.start, note.end):
                    yield atoms.STRUCK(voice, cells[0]) + atoms.PITCH(voice, cells, *pitch)
            yield atoms.REACHES(voice, max(line)[0]) if line else ""
        yield atoms.ANY_TONE.facts({(pitch.tone,) for line in self.lines for pitch in line})
        if not self.cut:
            yield atoms.PIECE_ENDS(len(grid) - 1)
        elif grid.edges[-1] == self.end:
            yield atoms.UNKNOWN(voices, len(grid))

    def unknown_facts(self, grid: Grid) -> Iterator[str]:
        """For checking: the blanks, and where music was cut off, each voice after its last note."""
        for blank in self.blanks:
            yield atoms.UNKNOWN(blank.voice, grid.cells(blank.start, blank.start + blank.length))
        for voice, notes in enumerate(self.voices if self.cut else ()):
            if notes and self.end - notes[-1].end <= 2 * self.bar:
                first = grid.cells(notes[-1].end, self.end).start
                yield atoms.UNKNOWN(voice, range(first, len(grid) + 1))


def passages(score: Score, rules: str) -> list[Passage]:
    """Phrases written under another rulebook are left out, unless all of them were."""
    length = score.length
    heads = [head for head in score.phrases if head.start < length]
    if not heads or heads[0].start > 0:
        heads.insert(0, PhraseHead(Fraction(0), score.mode, score.final))
    mixed = any(head.rules == rules for head in heads) or score.rules == rules
    runs: list[list[PhraseHead]] = []
    for head in heads:
        if runs and head.joined and _setting(head, score) == _setting(runs[-1][-1], score):
            runs[-1].append(head)
        else:
            runs.append([head])
    found = []
    for run, end in zip(runs, [*(run[0].start for run in runs[1:]), length], strict=True):
        first = run[0]
        if end > first.start and not (mixed and (first.rules or score.rules or rules) != rules):
            gamut, count = Gamut(first.mode, first.final, score.key), _setting(first, score)[0]
            passage = Passage(
                score,
                gamut,
                score.bars,
                first.start,
                end,
                first.start,
                count,
                tuple(run),
                run[-1].cut,
            )
            notes = (note for voice in passage.voices for note in voice[:64])
            found.append(replace(passage, gamut=gamut.spelt_as(notes)))
    return found


def _setting(head: PhraseHead, score: Score) -> tuple[int, str, int, str | None]:
    voices = min(head.voices or len(score.voices), len(score.voices))
    return voices, head.mode, head.final, head.rules or score.rules
