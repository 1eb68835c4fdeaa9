"""Walks through a harmonised tune: the choices that made the tune, and those that set it."""

from bisect import bisect_right
from collections.abc import Iterator
from random import Random
from statistics import fmean
from typing import Any

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.taste.analysis import Excerpt, Line
from anton_live.taste.observe import SUBJECT_NOTES, Choice, Walk, answered
from anton_live.taste.outlook import Role, Span, cue_at
from anton_live.taste.pitch_traits import PitchQuestion
from anton_live.taste.scene import Scene, Sung, sounding_at
from anton_live.taste.time_traits import LengthQuestion, usual_lengths
from anton_live.taste.tune_traits import GoalQuestion, LineEndQuestion

TUNE = "tune"
"""The role of the top voice."""
_BUSY = (0.42, 0.53, 0.62)
"""The shares of quick notes under the tune at which the levels change."""
_FROM_THE_BASS = 0.2
"""How many works are seen once more, as though their bass had been given."""


def choices(excerpt: Excerpt, tones: range, random: Random) -> Iterator[Choice]:
    tune, lowest = _TuneWalk(excerpt, tones, random, 0), len(excerpt.voices) - 1
    yield from answered(tune.inventions())
    yield from answered(tune.setting())
    if lowest and random.random() < _FROM_THE_BASS:
        yield from answered(_TuneWalk(excerpt, tones, random, lowest).setting())


def _last_notes(excerpt: Excerpt) -> list[Sung]:
    tune = excerpt.voices[0]
    held = (sounding_at(tune, tick) for tick in excerpt.fermatas)
    return sorted({*filter(None, held), tune[-1]})


class _TuneWalk(Walk):
    def __init__(self, excerpt: Excerpt, tones: range, random: Random, given: int) -> None:
        self._given = given
        super().__init__(excerpt, tones, random)

    def _find_spans(self) -> list[Span]:
        tune, *others = self._excerpt.voices
        quick = fmean([n.end - n.start < PULSE for line in others for n in line] or [0])
        spans = []
        for note in _last_notes(self._excerpt):
            bass = sounding_at(self._excerpt.voices[-1], note.end - 1) or note
            roles = {} if self._given else {0: Role(TUNE, note.step)}
            kind = "last" if note == tune[-1] else "inner"
            spans.append(
                Span(note.start, Pitch(*bass[2:]), kind, roles, bisect_right(_BUSY, quick))
            )
        return spans

    def _known_notes(self, line: Line) -> list[Line]:
        ahead = SUBJECT_NOTES * (line is self._excerpt.voices[self._given])
        return [line[index : index + ahead] for index in range(len(line))]

    def _is_chosen(self, voice: int) -> bool:
        return voice != self._given

    def setting(self) -> Iterator[tuple[str, Any, Any]]:
        return self._moments()

    def inventions(self) -> Iterator[tuple[str, Any, Any]]:
        """A line's last note is weighed without its target, to learn which endings are natural."""
        excerpt, final, options = self._excerpt, self._excerpt.final_tone, self._pitches[0]
        scene, ends = Scene(self._singers[:1], final), list[Pitch]()
        for note in excerpt.voices[0]:
            cue, pitch = cue_at(self._spans, 0, note.start), Pitch(note.step, note.tone)
            scene = scene.moved_to(note.start, excerpt.place(note.start))
            scene.waiting = [0]
            known = cue._replace(target=None) if cue.until == 0 else cue
            yield "subject_pitch", PitchQuestion(scene, 0, known, options), pitch
            scene.strike(0, pitch)
            if cue.until == 0:
                left, own = len(self._spans) - len(ends) - 1, scene.voices[0]
                goals = [span.goal.tone for span in self._spans[: len(ends) + 1]]
                yield (
                    "line_end",
                    LineEndQuestion(final, ends, left, self._singers[0].centre, options),
                    pitch,
                )
                yield "goal", GoalQuestion(final, goals[:-1], left, own.tones), goals[-1]
                ends = [*ends, pitch]
            else:
                lengths = usual_lengths(note.start, False)
                yield (
                    "subject_length",
                    LengthQuestion(scene, 0, cue, False, lengths),
                    note.end - note.start,
                )
            scene.last_for(0, note.end - note.start, False)
