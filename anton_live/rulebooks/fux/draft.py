"""States the blanks of an exercise in the terms of `encodings/fux/choose.lp`."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from anton_live.engine.florid.gamut import B_FLAT, Pitch
from anton_live.engine.florid.grid import Grid
from anton_live.engine.florid.passage import Passage
from anton_live.music.score import Blank
from anton_live.rulebooks.fux.compass import Compass
from anton_live.rulebooks.fux.exercise import Exercise

_FLAT_MODES = ("dorian", "lydian")


@dataclass(frozen=True)
class Draft:
    exercise: Exercise
    compasses: tuple[Compass, ...]
    wide: bool = False
    """Whether every legal note is on offer in every bar, and not only the usual ones."""
    any_length: bool = False
    """Whether the exercise may end with any of its bars."""
    any_species: bool = False
    """Whether the leading voice, which is laid out for fifth species, may take any."""

    @cached_property
    def passage(self) -> Passage:
        return self.exercise.passage

    @cached_property
    def grid(self) -> Grid:
        """Only the cells that the species need, as each one costs time."""
        exercise, passage = self.exercise, self.passage
        spans = [(note.start, note.end) for notes in passage.voices for note in notes]
        spans += [(blank.start, blank.start + blank.length) for blank in passage.blanks]
        edges = {min(max(edge, passage.start), passage.end) for span in spans for edge in span}
        kinds = set(exercise.casting.species)
        offsets = {(edge - exercise.start) % exercise.measure.length for edge in edges}
        if not offsets <= set(exercise.measure.onsets(2)):
            kinds.add(3)
        elif len(offsets) > 1:
            kinds.add(2)
        onsets = {onset for kind in kinds for onset in exercise.measure.onsets(kind)}
        bars = range(1, exercise.bars + 1)
        edges |= {exercise.bar_start(bar) + onset for bar in bars for onset in onsets}
        inside = (edge for edge in edges if edge < passage.end)
        return Grid([*inside, passage.end], passage.meter, exercise.start, exercise.measure.pulse)

    def facts(self) -> Iterator[str]:
        exercise, passage, grid = self.exercise, self.passage, self.grid
        yield from grid.facts(len(passage.voices))
        yield from exercise.layout_facts(grid)
        yield f"final_tone({exercise.gamut.final_tone}). bars({exercise.bars})."
        yield f"lead({exercise.casting.lead + 1})."
        if self.any_length:
            yield f"may_end(1..{exercise.bars}). ficta_in(0..{exercise.bars})."
        elif exercise.cut:
            yield f"unknown(1..{len(passage.voices)},{len(grid)})."
        else:
            yield f"last_bar({exercise.bars}). ficta_in({exercise.bars - 1}..{exercise.bars})."
        for voice, kind in enumerate(exercise.casting.species):
            if self.any_species and voice == exercise.casting.lead and kind:
                yield f"may_take({voice + 1},1..5)."
            elif kind:
                yield f"species({voice + 1},{kind})."
            if notes := passage.voices[voice]:
                yield from grid.note_facts(voice + 1, notes, exercise.gamut)
        for voice in sorted({blank.voice for blank in passage.blanks}):
            yield from self._scale_facts(voice)
        for blank in passage.blanks:
            yield from self._blank_facts(blank)

    def _scale_facts(self, voice: int) -> Iterator[str]:
        gamut = self.exercise.gamut
        steps = gamut.steps(*self.compasses[voice])
        yield f"reaches({voice + 1},{steps[-1]})."
        for step in steps:
            for pitch in gamut.inflections(step):
                if offer := self._offer(voice, pitch):
                    yield f"{offer}({voice + 1},{step},{pitch.tone})."

    def _offer(self, voice: int, pitch: Pitch) -> str | None:
        gamut, casting = self.exercise.gamut, self.exercise.casting
        if self.wide or pitch == gamut.natural(pitch.step):
            return "scale"
        if pitch.tone == B_FLAT:
            return "scale" if gamut.mode in _FLAT_MODES else None
        if voice == casting.cantus:
            return None
        degree = pitch.step % 7
        climbs = degree == 5 and gamut.mode == "minor" and casting.species[voice] > 1
        closes = degree == 6 or (degree == 2 and len(casting.species) > 2)
        return "ficta" if climbs or closes else None

    def _blank_facts(self, blank: Blank) -> Iterator[str]:
        exercise, grid, voice = self.exercise, self.grid, blank.voice + 1
        kind = exercise.casting.species[blank.voice]
        onsets = set(exercise.measure.onsets(kind))
        cells = grid.cells(blank.start, blank.start + blank.length)
        entry = exercise.start + exercise.measure.pulse
        waits = (
            not blank.one_note and blank.start <= exercise.start and grid.edges[cells.stop] > entry
        )
        for time in cells:
            position = grid.edges[time]
            offset = (position - exercise.start) % exercise.measure.length
            if time != cells[0] and (blank.one_note or not self._divides(position, offset, onsets)):
                yield f"steady({voice},{time})."
                continue
            yield f"open({voice},{time})."
            if time == cells[0] or kind <= 1 or position == exercise.start:
                yield f"strikes({voice},{time})."
            if waits and kind > 1 and position < entry:
                yield f"may_wait({voice},{time})."

    def _divides(self, position: Fraction, offset: Fraction, onsets: set[Fraction]) -> bool:
        exercise = self.exercise
        last = exercise.bar_at(position) == exercise.bars and not exercise.cut
        return not offset or (offset in onsets and not last)
