"""Invents a hymn tune line by line, by a taste. Times are ticks."""

from collections.abc import Sequence
from math import exp
from random import Random
from typing import NamedTuple

from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.rulebooks.chorale.metres import Rhythm
from anton_live.taste.observe_tunes import TUNE
from anton_live.taste.outlook import Role, Span, cue_at
from anton_live.taste.pitch_traits import PitchQuestion
from anton_live.taste.scene import Scene, Singer, Sung
from anton_live.taste.time_traits import LengthQuestion
from anton_live.taste.tune_traits import GOALS, GoalQuestion, LineEndQuestion
from anton_live.taste.weights import Taste, drawn

_DRAFTS, _MOST_DRAFTS = 4, 16
_FAIR_CLOSE = 0.15
"""How likely a line's last note should be after the others, for the drafting to stop early."""
_ACCIDENTALS = {"major": (6,), "minor": (6, 8), "dorian": (-2, 7), "mixolydian": (6,)}
_WEAK_CLOSE = 0.001
_REACH = 4.6
"""The steps that a tune goes from its middle."""
_RAREST, _RAREST_GOAL = -6.0, -2.4
"""Notes and cadences with lower log odds are not drawn."""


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

    def moved(self, ticks: int) -> "Line":
        notes = (n._replace(start=n.start + ticks, end=n.end + ticks) for n in self.notes)
        return self._replace(notes=tuple(notes))


def plain_tones(mode: str) -> set[int]:
    """The white keys, and the accidentals that are at home in the mode."""
    return {*range(-1, 6), *_ACCIDENTALS.get(mode, ())}


def _closes(notes: Sequence[Sung], final: Pitch) -> bool:
    """Whether the last beat before the final has the step above it, or its leading note."""
    beats = [note for note in notes if not note.start % PULSE]
    return not beats or beats[-1].step == final.step + 1 or notes[-1].tone == final.tone + 5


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
        spans = [
            *(line.span(False, self._busy) for line in before[-1:]),
            Line((last,), final).span(not left, self._busy),
        ]
        sung = [*(note for line in before for note in line.notes), *opening]
        scene = Scene.after([sung], rhythm[0], self._singers, final, self._place)
        drafts: list[tuple[float, list[Sung]]] = []
        while len(drafts) < _DRAFTS or (
            len(drafts) < _MOST_DRAFTS and max(drafts)[0] < _FAIR_CLOSE
        ):
            chance, notes = self._draft(scene, rhythm, spans, target)
            drafts.append((chance * (1 if left or _closes(notes, target) else _WEAK_CLOSE), notes))
        (notes,) = self._random.choices([d[1] for d in drafts], [d[0] + 1e-9 for d in drafts])
        notes = [*opening, *notes, last]
        ending, goals = [note.tone for note in notes[-2:]], [line.goal for line in before]
        goal = draw_goal(self._taste, final, goals, left, ending, self._random) if left else final
        return Line(tuple(notes), goal, len(opening))

    def _place(self, tick: int) -> Place:
        return self._places[tick % len(self._places)]

    def _draft(
        self, scene: Scene, rhythm: Rhythm, spans: Sequence[Span], target: Pitch
    ) -> tuple[float, list[Sung]]:
        """The notes before the last, and how likely that is after them."""
        tick, notes, taste = rhythm[0], list[Sung](), self._taste
        while True:
            scene, cue = scene.moved_to(tick, self._place(tick)), cue_at(spans, 0, tick)
            scene.waiting, arrived = [0], tick == rhythm[-2]
            known = cue._replace(target=None) if arrived else cue
            question = PitchQuestion(scene, 0, known, self._pitches)
            odds = taste.odds("subject_pitch", question)
            if arrived:
                return exp(dict(zip(question.options, odds, strict=True)).get(target, -99)), notes
            pitch = question.options[draw(odds, self._random)]
            scene.strike(0, pitch)
            lengths = self._lengths(tick, rhythm)
            odds = taste.odds("subject_length", LengthQuestion(scene, 0, cue, False, lengths))
            length = lengths[draw(odds, self._random)]
            scene.last_for(0, length, False)
            notes.append(Sung(tick, tick + length, *pitch))
            tick += length

    def _lengths(self, tick: int, rhythm: Rhythm) -> list[int]:
        """A syllable may have several notes, and one on a strong pulse may be dotted."""
        due = next(start for start in rhythm if start > tick) - tick
        if tick % PULSE:
            return [PULSE // 2]
        dotted = due == PULSE and not self._place(tick).ticks and tick + due < rhythm[-2]
        return sorted({due, *(n for n in (2, 4, 6, 8) if n < due), *[6] * dotted})
