"""Walks through finished music, and gives each choice that a table can weigh as a question."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, WEAK
from anton_live.taste.analysis import Excerpt, spans
from anton_live.taste.lessons import Lesson
from anton_live.taste.outlook import cue_at
from anton_live.taste.pitch_traits import REACH, PitchQuestion
from anton_live.taste.scene import Scene
from anton_live.taste.time_traits import (
    EndingQuestion,
    EntryQuestion,
    LengthQuestion,
    SectionQuestion,
    usual_lengths,
)
from anton_live.taste.tune_lessons import last_notes, line_spans
from anton_live.taste.tune_traits import GoalQuestion, LineEndQuestion

_Answered = tuple[str, Any, Any]
"""The name of a choice, its question, and the option that was taken."""


class Choice(NamedTuple):
    name: str
    question: Any
    answer: int
    """An index into the question's options."""


def section_choices(excerpt: Excerpt) -> Iterator[Choice]:
    """Yields the pace of each section."""
    found, triple = spans(excerpt), len(excerpt.places) == 3 * PULSE
    return _offered(
        ("section", SectionQuestion(len(excerpt.voices), before, triple), (own.busy, own.together))
        for before, own in zip([None, *found], found, strict=False)
    )


def line_choices(excerpt: Excerpt, tones: range) -> Iterator[Choice]:
    """Yields the last note of each line of a tune, and the bass under it."""
    tune, final, centre = excerpt.voices[0], excerpt.final_tone, excerpt.singers[0].centre
    notes, goals = last_notes(excerpt), [span.goal.tone for span in line_spans(excerpt)]
    ends, options = [Pitch(*note[2:]) for note in notes], _pitches(centre, final, tones)
    for number, note in enumerate(notes):
        left, ending = len(notes) - number - 1, [n.tone for n in tune if n.start <= note.start][-2:]
        line_end = LineEndQuestion(final, ends[:number], left, centre, options)
        goal = GoalQuestion(final, goals[:number], left, ending)
        yield from _offered([("line_end", line_end, ends[number]), ("goal", goal, goals[number])])


def note_choices(lesson: Lesson, tones: range) -> Iterator[Choice]:
    """Yields each entry, pitch, ending and length. A voice alone stands for an invented subject."""
    excerpt, alone = lesson.excerpt, len(lesson.singers) == 1
    onsets = {note.start for line in excerpt.voices for note in line}
    indices = [{note.start: index for index, note in enumerate(line)} for line in excerpt.voices]
    scene = Scene(lesson.singers, excerpt.final_tone, min(onsets))
    for tick in sorted(onsets.union(range(excerpt.first + PULSE, max(onsets), PULSE))):
        scene = scene.moved_to(tick, excerpt.place(tick))
        struck = {voice: own[tick] for voice, own in enumerate(indices) if tick in own}
        for choice in _offered(_at_one_tick(lesson, scene, struck, tones)):
            yield choice
            if alone and choice.name in ("pitch", "length"):
                yield choice._replace(name=f"subject_{choice.name}")


def _offered(questions: Iterable[_Answered]) -> Iterator[Choice]:
    """Leaves out the questions whose answer was not among their options."""
    for name, question, answer in questions:
        if len(question.options) > 1 and answer in question.options:
            yield Choice(name, question, question.options.index(answer))


def _pitches(centre: float, final_tone: int, tones: range) -> list[Pitch]:
    steps = range(round(centre) - REACH, round(centre) + REACH + 1)
    return [Pitch(s, t) for s in steps for t in tones if (t - final_tone - 2 * s) % 7 == 0]


def _at_one_tick(
    lesson: Lesson, scene: Scene, struck: dict[int, int], tones: range
) -> Iterator[_Answered]:
    """Sings the notes with these indices into the scene, in the order that the search takes."""
    tick, lines = scene.tick, lesson.excerpt.voices
    order = sorted(range(len(lines)), key=lambda voice: (voice not in lesson.given, -voice))
    cues = [cue_at(lesson.spans, voice, tick) for voice in range(len(lines))]
    scene.waiting = [voice for voice in struck if scene.voices[voice].steps]
    scene.coming = [
        [note for note in notes if note.start > tick][:4] if voice in lesson.given else ()
        for voice, notes in enumerate(lines)
    ]
    for voice in order:
        if not scene.voices[voice].steps:
            if scene.place.weight >= WEAK and voice not in lesson.given:
                yield "entry", EntryQuestion(scene, voice, cues[voice]), voice in struck
            scene.waiting += [voice] * (voice in struck)
        if voice in struck:
            pitch = Pitch(*lines[voice][struck[voice]][2:])
            if voice not in lesson.given:
                options = _pitches(lesson.singers[voice].centre, scene.final_tone, tones)
                yield "pitch", PitchQuestion(scene, voice, cues[voice], options), pitch
            scene.strike(voice, pitch)
    scene.listen()
    for voice in sorted(struck, reverse=True):
        note, *after = lines[voice][struck[voice] : struck[voice] + 2]
        ending, length = not after or after[0].start > note.end, note.end - tick
        if after and voice not in lesson.given:
            yield "ending", EndingQuestion(scene, voice, cues[voice]), ending
            lengths = usual_lengths(tick, ending)
            yield "length", LengthQuestion(scene, voice, cues[voice], ending, lengths), length
        scene.last_for(voice, length, ending)
