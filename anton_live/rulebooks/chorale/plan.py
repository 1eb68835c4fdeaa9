"""A phrase of a chorale: two lines of its tune, up to a bar line."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import PIECE_ENDS
from anton_live.engine.grid.guide import Statement
from anton_live.engine.grid.plan import Demands, Occasion, Plan, SolvedPlan, following_advice
from anton_live.engine.grid.view import NOWHERE, View
from anton_live.engine.requests import Phrase
from anton_live.engine.steering import ESSENTIAL, Preference
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark, Voice
from anton_live.rulebooks.chorale.guide import (
    PAUSE,
    TONIC_CHORD,
    ChoraleGuide,
    close_on,
    full_close,
    held_chords,
    opening,
)
from anton_live.rulebooks.chorale.passage import GOES_ON
from anton_live.rulebooks.chorale.tunes import Line
from anton_live.taste.scene import Singer


@dataclass(frozen=True)
class Chorale:
    """A whole piece, whose tune is written before any of its harmony."""

    lines: tuple[Line, ...]
    singers: tuple[Singer, ...]
    busy: int
    number: int = 1

    @property
    def start(self) -> int:
        return self.lines[0].notes[0].start

    @property
    def end(self) -> int:
        return self.lines[-1].end


@dataclass(frozen=True, kw_only=True)
class ChoralePlan(Plan):
    chorale: Chorale
    keeps_tune: bool = True
    subject: Voice = ()

    def _lines(self, start: int, end: int) -> Iterator[Line]:
        return (
            line for line in self.chorale.lines if line.end > start and line.notes[0].start < end
        )

    @property
    def given(self) -> Sequence[Statement]:
        lines = self._lines(self.start, self.end + 12 * PULSE) if self.keeps_tune else ()
        return [Statement(0, line.notes, line.quoted) for line in lines]

    def demands(self, view: View, occasion: Occasion) -> Demands:
        assert occasion.taste
        chorale, last = self.chorale, self.chorale.lines[-1]
        silences = (-NEVER, chorale.start), (chorale.end, NEVER)
        required = [lit for span in silences for v in view.voices for lit in view.resting(v, *span)]
        singing = view.cells(chorale.start, chorale.end)
        preferences = [
            Preference(ESSENTIAL, [own[cell]]) for own in view.stretch.sounding for cell in singing
        ]
        for line in self._lines(view.now - 1, view.ticks[-1]):
            # A phrase that is repeated does not follow the line that it followed before.
            elsewhere = occasion.request.repeat and line.end == self.start
            if (cell := view.cell(line.end)) != NOWHERE and not elsewhere:
                required.append(view.literal(PAUSE, cell))
                required += [view.literal(PIECE_ENDS, cell - 1)] * (line is last)
                required += [-own[cell] for own in view.stretch.held]
        preferences += following_advice(view)
        preferences += full_close(view, last.goal, last.notes[-1].start, last.end)
        preferences += (
            close_on(view, line.goal, line.notes[-1].start, line.end)
            for line in self._lines(view.now, view.ticks[-1])
        )
        basses = {line.notes[-1].start: line.goal for line in chorale.lines}
        if chorale.lines[0].notes[0].step % 7 in TONIC_CHORD:
            basses.setdefault(chorale.start, view.gamut.final_tone)
            preferences.append(opening(view, chorale.start))
        guide = ChoraleGuide(
            occasion.taste,
            chorale.singers,
            [line.span(line is last, chorale.busy) for line in chorale.lines],
            occasion.request.density,
            holds={line.notes[-1].start: line.end for line in chorale.lines},
            silences=silences,
            basses=basses,
            opening=chorale.start,
            beats={n.start for line in chorale.lines for n in line.notes if not n.start % PULSE},
            compound=0 if self.meter.lower > 4 else None,
        )
        return Demands(required, [*preferences, *held_chords(view, guide)], guide)

    def finished(self, phrase: Phrase, solved: SolvedPlan, occasion: Occasion) -> Phrase:
        gamut, tick = occasion.gamut, occasion.tick
        closed = [line for line in self.chorale.lines if occasion.now < line.end <= self.end]
        marks = [
            Mark("fermata", (note.start - occasion.now) * tick, (note.end - note.start) * tick)
            for note in (line.notes[-1] for line in closed)
        ]
        title = (
            f"Chorale no. {self.chorale.number} in {gamut.spelling(gamut.natural(0))} {gamut.mode}"
        )
        details: dict[str, object] = {"title": title}
        if closed and (bass := [n for n in solved.notes[-1] if n.start < closed[-1].end]):
            details["cadence"] = gamut.spelling(Pitch(*bass[-1][2:]))
        if not closed or closed[-1].end < self.end:
            details[GOES_ON] = True
        quoted = any(mark.kind == "subject" for mark in phrase.marks)
        return replace(
            phrase,
            marks=tuple(sorted((*phrase.marks, *marks), key=lambda mark: mark.start)),
            details=details,
            subject=self.subject if quoted and occasion.request.subject else (),
        )
