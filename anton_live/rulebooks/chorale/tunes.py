"""Invents a hymn tune line by line, by a taste. Times are ticks."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random
from typing import NamedTuple

from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.guide import FORBIDDEN, Guide, Leaning, Statement
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.task import Task
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.rulebooks.chorale.metres import Rhythm
from anton_live.taste import codes
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Singer, Sung
from anton_live.taste.tune_lessons import TUNE
from anton_live.taste.tune_traits import GOALS, GoalQuestion, LineEndQuestion
from anton_live.taste.weights import Taste, drawn

_ACCIDENTALS = {"major": (6,), "minor": (6, 8), "dorian": (-2, 7), "mixolydian": (6,)}
_REACH = 4.6
"""The steps that a tune goes from its middle."""
_RAREST, _RAREST_GOAL = -6.0, -2.4
"""Line ends and cadences with lower log odds are not drawn."""
_MISSED = 4
"""The faults that it counts to miss a syllable or the close."""


class Line(NamedTuple):
    notes: tuple[Sung, ...]
    """The last has the fermata."""
    goal: int
    """The tone of the bass under it."""
    quoted: int = 0
    """How many of its first notes are a user's subject."""

    @property
    def end(self) -> int:
        return self.notes[-1].end

    def span(self, last: bool, busy: int) -> Span:
        note, kind = self.notes[-1], "last" if last else "inner"
        return Span(note.start, Pitch(0, self.goal), kind, {0: Role(TUNE, note.step)}, busy)

    def moved(self, ticks: int) -> Line:
        notes = (n._replace(start=n.start + ticks, end=n.end + ticks) for n in self.notes)
        return self._replace(notes=tuple(notes))


def plain_tones(mode: str) -> set[int]:
    """The white keys, and the accidentals that are at home in the mode."""
    return {*range(-1, 6), *_ACCIDENTALS.get(mode, ())}


def draw(odds: Sequence[float], random: Random, rarest: float = _RAREST) -> int:
    floor = min(rarest, max(odds))
    return drawn([each if each >= floor else -99 for each in odds], random.random)[0]


def draw_goal(
    taste: Taste,
    final: int,
    before: Sequence[int],
    left: int,
    ending: Sequence[int],
    random: Random,
) -> int:
    return GOALS[
        draw(taste.odds("goal", GoalQuestion(final, before, left, ending)), random, _RAREST_GOAL)
    ]


@dataclass(frozen=True)
class _LineGuide(Guide):
    """Each syllable has a note of its own. That after a dotted note comes half a pulse late."""

    syllables: Sequence[int] = ()
    after_dots: Sequence[int] = ()
    """The syllables that may come late."""

    def leaning(self, voice: int, tick: int) -> Leaning:
        is_due = tick in self.syllables and tick not in self.after_dots
        return Leaning(hold=FORBIDDEN) if is_due else Leaning()

    def faults(self, draft: Draft, tick: int) -> int:
        """A late syllable must still come, and the last line closes on the final by step."""
        if not (before := draft.before and draft.before.state):
            return 0
        was_struck = before.voices[0].start >= draft.state.time - PULSE
        found = _MISSED * (tick - PULSE in self.after_dots and not was_struck)
        if self.spans[-1].kind == "last" and tick == self.spans[-1].arrival:
            [final], [on_beat], [last] = draft.state.chord, before.on_pulse, before.chord
            from_above = codes.STEP[on_beat] == codes.STEP[final] + 1
            found += _MISSED * (not from_above and codes.TONE[last] != codes.TONE[final] + 5)
        return found


class TuneWriter:
    def __init__(
        self,
        taste: Taste,
        gamut: Gamut,
        pitches: Sequence[Pitch],
        centre: float,
        places: Sequence[Place],
        busy: int,
        random: Random,
    ) -> None:
        self._taste, self._gamut, self._places, self._random = taste, gamut, places, random
        self._singers, self._busy = (Singer("top", centre),), busy
        self._pitches = [pitch for pitch in pitches if abs(pitch.step - centre) <= _REACH]

    def line(
        self, before: Sequence[Line], rhythm: Rhythm, left: int, opening: Sequence[Sung] = ()
    ) -> Line:
        """`left` lines follow it. The rhythm is for the notes after any given opening."""
        final, ends = self._gamut.final_tone, [Pitch(*line.notes[-1][2:]) for line in before]
        options = [p for p in self._pitches if left or p.tone == final] or self._pitches
        question = LineEndQuestion(final, ends, left, self._singers[0].centre, options)
        target = options[draw(self._taste.odds("line_end", question), self._random)]
        last = Sung(rhythm[-2], rhythm[-1], *target)
        span = Line((last,), last.tone).span(not left, self._busy)
        notes = [*opening, *self._drafted(before, opening, rhythm, span, last), last]
        ending, goals = [note.tone for note in notes[-2:]], [line.goal for line in before]
        goal = draw_goal(self._taste, final, goals, left, ending, self._random) if left else final
        return Line(tuple(notes), goal, len(opening))

    def _place(self, tick: int) -> Place:
        return self._places[tick % len(self._places)]

    def _drafted(
        self,
        before: Sequence[Line],
        opening: Sequence[Sung],
        rhythm: Rhythm,
        span: Span,
        last: Sung,
    ) -> list[Sung]:
        """Returns notes that fill the rhythm up to the last note."""
        sung, now = [*(note for line in before for note in line.notes), *opening], rhythm[0]
        spans = [
            line._replace(goal=line.notes[-1].tone).span(False, self._busy) for line in before[-1:]
        ]
        after_dots = [
            tick
            for earlier, tick in pairwise(rhythm[:-2])
            if tick == earlier + PULSE and not self._place(earlier).ticks
        ]
        guide = _LineGuide(
            self._taste.for_subjects,
            self._singers,
            [*spans, span],
            syllables=rhythm,
            after_dots=after_dots,
            opening=sung[0].start if sung else now,
        )
        end, final, given = last.start + PULSE, self._gamut.final_tone, [Statement(0, (last,), 0)]
        task = Task(guide, final, self._place, [self._pitches], now, end, (0, 2), [sung], given)
        [line] = Search(task, 1, self._random).lines(end)
        return [note for note in line if now <= note.start < last.start]
