"""Labels a finished exercise: its cantus firmus, suspensions and cadence."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction

from anton_live.music.score import Mark, Note, Voice, Voices
from anton_live.rulebooks.fux.exercise import Exercise


def marks(
    exercise: Exercise, voices: Voices, suspensions: Iterable[tuple[int, Fraction]]
) -> tuple[Mark, ...]:
    gamut, measure, cantus = exercise.gamut, exercise.measure, exercise.casting.cantus
    found = [Mark("cantus", exercise.start, exercise.end - exercise.start, cantus, "c.f.")]
    for voice, position in suspensions:
        figures = _figures(exercise, voices, voice, position)
        found.append(Mark("suspension", position, measure.pulse, voice, figures))
    last_bar = exercise.bar_start(exercise.bars)
    if not exercise.cut and (last := _sounding(voices[cantus], last_bar)):
        name = gamut.spelling(gamut.pitch(last.pitch))
        found.append(Mark("cadence", last_bar, measure.length, None, name))
    return tuple(found)


def _sounding(line: Voice, position: Fraction) -> Note | None:
    index = bisect_right(line, position, key=lambda note: note.start)
    return line[index - 1] if index and line[index - 1].end > position else None


def _figures(exercise: Exercise, voices: Voices, voice: int, position: Fraction) -> str:
    """Such as `7-6`, counted from the bass, or `2-3` where the bass itself is held."""
    steps = {
        number: exercise.gamut.pitch(note.pitch).step
        for number, line in enumerate(voices)
        if (note := _sounding(line, position))
    }
    own = steps.pop(voice)
    bass = min(steps.values())
    if own < bass:
        sizes = {(step - own) % 7 + 1 for step in steps.values()}
        size = next((size for size in (2, 4) if size in sizes), min(sizes))
        return f"{size}-{size + 1}"
    size = 2 if own - bass == 1 else (own - bass - 2) % 7 + 3
    return f"{size}-{size - 1}"
