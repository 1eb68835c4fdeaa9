"""Walks through finished music, and gives each choice that was made in it as a question."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from itertools import pairwise
from random import Random
from typing import Any, NamedTuple

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, WEAK
from anton_live.taste.analysis import Excerpt, Line, spans
from anton_live.taste.outlook import Cue, Span, cue_at
from anton_live.taste.pitch_traits import REACH, PitchQuestion
from anton_live.taste.scene import Scene
from anton_live.taste.time_traits import (
    EndingQuestion,
    EntryQuestion,
    LengthQuestion,
    SectionQuestion,
    usual_lengths,
)

SUBJECT_NOTES = 7
_SUBJECTS, _GIVEN_VOICES, _AIMED = 0.6, 0.06, 0.08
"""How often a line's opening is known beforehand, or a whole voice, or one note ahead.

Composing meets all three, with subjects and with given notes, so the weights must allow for them.
"""


class Choice(NamedTuple):
    name: str
    question: Any
    answer: int
    """An index into the question's options."""


def choices(excerpt: Excerpt, tones: range, random: Random) -> Iterator[Choice]:
    return answered(Walk(excerpt, tones, random).questions())


def answered(questions: Iterable[tuple[str, Any, Any]]) -> Iterator[Choice]:
    """Leaves out those whose answer was not among the options."""
    for name, question, answer in questions:
        if len(question.options) > 1 and answer in question.options:
            yield Choice(name, question, question.options.index(answer))


class Walk:
    def __init__(self, excerpt: Excerpt, tones: range, random: Random) -> None:
        self._excerpt, self._random = excerpt, random
        self._singers, self._spans = excerpt.singers, self._find_spans()
        self._indices = [{n.start: i for i, n in enumerate(line)} for line in excerpt.voices]
        self._known = [self._known_notes(line) for line in excerpt.voices]
        self._pitches = [
            [
                Pitch(step, tone)
                for step in range(round(singer.centre) - REACH, round(singer.centre) + REACH + 1)
                for tone in tones
                if (tone - excerpt.final_tone - 2 * step) % 7 == 0
            ]
            for singer in self._singers
        ]

    def _find_spans(self) -> list[Span]:
        return spans(self._excerpt)

    def _is_chosen(self, voice: int) -> bool:
        return True

    def _known_notes(self, line: Line) -> list[Line]:
        """For each note, itself and those after it, as far as they are taken to be known."""
        whole, until, known = self._random.random() < _GIVEN_VOICES, 0, []
        for index, note in enumerate(line):
            if not index or line[index - 1].end < note.start:
                until = index + (SUBJECT_NOTES - 1) * (self._random.random() < _SUBJECTS)
            known.append(line[index : index + SUBJECT_NOTES if whole else until])
        return known

    def questions(self) -> Iterator[tuple[str, Any, Any]]:
        excerpt, before = self._excerpt, None
        for span in self._spans:
            triple = len(excerpt.places) == 3 * PULSE
            question = SectionQuestion(len(self._singers), before, triple)
            yield "section", question, (span.busy, span.together)
            before = span
        yield from self._moments()
        for voice, line in enumerate(excerpt.voices):
            for index, note in enumerate(line):
                if not index or line[index - 1].end < note.start:
                    yield from self._subject(voice, line[index : index + SUBJECT_NOTES + 1])

    def _moments(self) -> Iterator[tuple[str, Any, Any]]:
        excerpt = self._excerpt
        onsets = {note.start for line in excerpt.voices for note in line}
        first, last = min(onsets), max(onsets)
        scene = Scene(self._singers, excerpt.final_tone, first)
        for tick in sorted(onsets.union(range(first + -first % PULSE, last, PULSE))):
            scene = scene.moved_to(tick, excerpt.place(tick))
            yield from self._moment(scene)

    def _moment(self, scene: Scene) -> Iterator[tuple[str, Any, Any]]:
        tick, random, lines = scene.tick, self._random, self._excerpt.voices
        cues = [cue_at(self._spans, voice, tick) for voice in range(len(lines))]
        struck = {v: starts[tick] for v, starts in enumerate(self._indices) if tick in starts}
        scene.waiting = [voice for voice in struck if scene.voices[voice].steps]
        resting = [voice for voice, own in enumerate(scene.voices) if not own.steps]
        for voice in random.sample(resting, len(resting)):
            if scene.place.weight >= WEAK and tick > scene.voices[voice].since:
                yield "entry", EntryQuestion(scene, voice, cues[voice]), voice in struck
            scene.waiting += [voice] * (voice in struck)
        given = [voice for voice in scene.waiting if self._known[voice][struck[voice]]]
        latest = (bisect_left(line, (tick + 1,)) - 1 for line in lines)
        scene.coming = [
            known[index][1:] if own.steps or voice in struck else ()
            for voice, (known, index, own) in enumerate(
                zip(self._known, latest, scene.voices, strict=True)
            )
        ]
        order = scene.order(given, cues, random)
        for voice in order:
            note, aim = lines[voice][struck[voice]], None
            ahead = lines[voice][struck[voice] :][: random.randint(2, 5)][-1]
            if random.random() < _AIMED and 0 < ahead.start - tick <= 4 * PULSE:
                aim = ahead.start, ahead.step
            pitch = Pitch(note.step, note.tone)
            if self._is_chosen(voice):
                question = PitchQuestion(scene, voice, cues[voice], self._pitches[voice], aim)
                yield "pitch", question, pitch
            scene.strike(voice, pitch)
        scene.listen()
        for voice in order:
            note, *after = lines[voice][struck[voice] : struck[voice] + 2]
            ending, length = not after or after[0].start > note.end, note.end - tick
            if after and self._is_chosen(voice):
                if scene.place.weight >= WEAK:
                    yield "ending", EndingQuestion(scene, voice, cues[voice]), ending
                options = usual_lengths(tick, ending)
                yield "length", LengthQuestion(scene, voice, cues[voice], ending, options), length
            scene.last_for(voice, length, ending)

    def _subject(self, voice: int, notes: Line) -> Iterator[tuple[str, Any, Any]]:
        """The start of a line as though it were sung alone, which is how a subject is invented."""
        excerpt = self._excerpt
        scene = Scene(self._singers[voice : voice + 1], excerpt.final_tone)
        cue = Cue(*cue_at(self._spans, voice, notes[0].start + 2 * PULSE)[:2])
        for note, after in pairwise(notes):
            if after.start > note.end:
                break
            scene = scene.moved_to(note.start, excerpt.place(note.start))
            scene.waiting = [0]
            pitch, length = Pitch(note.step, note.tone), note.end - note.start
            yield "subject_pitch", PitchQuestion(scene, 0, cue, self._pitches[voice]), pitch
            scene.strike(0, pitch)
            options = usual_lengths(note.start, False)
            yield "subject_length", LengthQuestion(scene, 0, cue, False, options), length
            scene.last_for(0, length, False)
