"""A passage with what the chorale rules need to know of it: lines, singers and asked chords."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Self

from anton_live.engine.added_voices import GIVEN
from anton_live.engine.grid.cells import Grid
from anton_live.engine.grid.passage import Passage
from anton_live.engine.predicates import Predicate
from anton_live.music.ensemble import Ensemble
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import WEAK
from anton_live.music.score import Note
from anton_live.rulebooks.chorale.figures import Asked, asked_chords
from anton_live.rulebooks.chorale.lines import marked_ends
from anton_live.rulebooks.chorale.singers import compasses, usual_ranges

GOES_ON = "goes_on"
"""The detail of a phrase that ends in the middle of a line."""
_LINE_ENDS = Predicate("line_ends(time)")
_COMPASS = Predicate("compass(voice, lowest, highest)")
_WRITTEN = Predicate("written(voice, time, step, tone)")
_ASKED, _NEEDED = Predicate("asked(time, tone)"), Predicate("needed(time, tone)")
_LAST_NOTE = Predicate("last_note(time, tone)")
_ASKED_BASS = Predicate("asked_bass(time, tone)")


@dataclass(frozen=True)
class Hymn(Passage):
    ends: tuple[Fraction, ...] = ()
    compass: Ensemble = ()
    chords: tuple[Asked, ...] = ()
    agile: bool = False
    """Whether the new voices may move with every note of the given ones, however quick."""

    @classmethod
    def of(cls, passage: Passage) -> Self:
        own = cls(**{field.name: getattr(passage, field.name) for field in fields(passage)})
        score, details = own.score, own.heads[-1].details
        if GIVEN in details:
            score = replace(score, details={**score.details, GIVEN: details[GIVEN]})
        cut = own.cut or bool(details.get(GOES_ON))
        ends = (end for end in marked_ends(score) if not cut or end < own.end)
        chords = asked_chords(score, own.gamut)
        return replace(
            own,
            score=score,
            cut=cut,
            ends=tuple(ends),
            compass=compasses(own.voices),
            chords=tuple(chords),
        )

    def with_ranges(self) -> Self:
        return replace(self, ranges=usual_ranges(self.voices))

    @cached_property
    def _given_onsets(self) -> set[Fraction]:
        return {note.start for notes in self.voices for note in notes}

    @cached_property
    def _last_notes(self) -> list[tuple[Note, Pitch]]:
        tune = zip(self.voices[0], self.lines[0], strict=True)
        return [(note, pitch) for note, pitch in tune if note.end in self.ends]

    def may_strike(self, voice: int, position: Fraction) -> bool:
        """The new voices hold a line's last chord, and do not divide a pulse that is a quaver."""
        if self.agile and position in self._given_onsets:
            return True
        if not self.agile and any(n.start < position < n.end for n, _ in self._last_notes):
            return False
        bar = self.bars.at(position)
        if bar.meter.lower > 4 and (position - bar.downbeat) % self.pulse_of(bar.meter):
            return False
        return super().may_strike(voice, position)

    def grid(self, composing: bool = False) -> Grid:
        """For composing, a pulse in which no voice can move is one cell, which grounds faster."""
        grid = super().grid(composing)
        if not composing:
            return grid
        written, loose = self.note_edges(), [b for b in self.blanks if not b.one_note]
        idle = {
            edge
            for cell, edge in enumerate(grid.edges[:-2])
            if cell
            and edge not in written
            and min(grid.weights[cell - 1 : cell + 2 : 2]) >= WEAK > grid.weights[cell]
            and not any(
                b.start < edge < b.start + b.length and self.may_strike(b.voice, edge)
                for b in loose
            )
        }
        return Grid({*grid.edges} - idle, self.bars, self.pulse_of)

    def facts(self, grid: Grid, accents: bool = True) -> Iterator[str]:
        yield from super().facts(grid, accents)
        cells = {edge: cell for cell, edge in enumerate(grid.edges)}
        yield _LINE_ENDS.facts([cells[end] - 1] for end in self.ends if cells.get(end))
        for voice, own in enumerate(self.compass):
            steps = self.gamut.steps(*own.widened(1))
            yield _COMPASS(voice, steps[0], steps[-1])
        for voice, (notes, line) in enumerate(zip(self.voices, self.lines, strict=True)):
            for note, pitch in zip(notes, line, strict=True) if self.blanks else ():
                yield _WRITTEN(voice, grid.cells(note.start, note.end), *pitch)
        for note, pitch in self._last_notes if self.blanks else ():
            yield _LAST_NOTE(grid.cells(note.start, note.end), pitch.tone)
        pulses = set(grid.pulses)
        for start, end, tones, needed, bass in self.chords:
            if start in cells and (span := grid.cells(start, end)):
                times = [span[0], *pulses.intersection(span[1:])]
                yield _ASKED.facts((time, tone) for time in times for tone in tones)
                yield _NEEDED.facts((span[0], tone) for tone in needed)
                yield _ASKED_BASS(span[0], bass) if bass is not None else ""
