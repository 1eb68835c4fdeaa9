"""Turns the given notes of an exercise back into blanks, so that a solver may change them."""

from dataclasses import replace

from anton_live.engine.florid.grid import Grid
from anton_live.music.score import Blank, Note
from anton_live.rulebooks.fux.compass import Compass, around
from anton_live.rulebooks.fux.exercise import Exercise
from anton_live.rulebooks.fux.studio import Onset


def compasses_of(exercise: Exercise) -> tuple[Compass, ...]:
    lines = [[note.pitch for note in notes] for notes in exercise.passage.voices]
    return around(lines, exercise.gamut.final)


def reopened(exercise: Exercise) -> Exercise:
    """The rhythm stays as it is."""
    score, blanks = exercise.score, []
    voices = list(score.voices)
    for voice, notes in enumerate(exercise.passage.voices):
        opened = {note for note in notes if exercise.start <= note.start < exercise.end}
        voices[voice] = tuple(note for note in voices[voice] if note not in opened)
        blanks += [Blank(voice, note.start, note.length) for note in sorted(opened)]
    opened_score = replace(score, voices=tuple(voices), blanks=(*score.blanks, *blanks))
    return replace(exercise, score=opened_score)


def given_onsets(exercise: Exercise, grid: Grid) -> dict[Onset, Note]:
    """The exercise's own notes, as they lie on a grid."""
    found = {}
    for voice, notes in enumerate(exercise.passage.voices):
        for note, pitch in zip(notes, exercise.gamut.line(notes), strict=True):
            time = grid.cells(note.start, note.end).start
            if note.start >= exercise.start and grid.edges[time] == note.start:
                found[Onset(voice, time, pitch)] = note
    return found
