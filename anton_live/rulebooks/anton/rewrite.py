"""Writes solved passages back into the score that they came from."""

from bisect import bisect_left
from dataclasses import replace

from anton_live.music.score import Note, Score
from anton_live.rulebooks.anton.marks import harmony_marks
from anton_live.rulebooks.anton.notes import FINAL, Lines
from anton_live.rulebooks.anton.passages import Column, Passage


def solved_columns(passage: Passage, lines: Lines) -> tuple[Column, ...]:
    """Every voice gets a note in every column. One that stays keeps its spelling and velocity."""
    columns = []
    for column, notes in zip(passage.columns, zip(*lines, strict=True), strict=True):
        cells = []
        for cell, number in zip(column.cells, notes, strict=True):
            pitch = number - FINAL + passage.head.final
            old = cell.note or Note(pitch, column.start, column.length)
            spelling = old.spelling if old.pitch == pitch else None
            note = Note(pitch, column.start, column.length, old.velocity, spelling)
            cells.append(cell._replace(note=note))
        columns.append(column._replace(cells=tuple(cells)))
    return tuple(columns)


def after(passage: Passage, solved: list[Column]) -> Passage:
    """The passage, with its context as that has been solved."""
    return replace(passage, context=tuple(solved[len(solved) - len(passage.context) :]))


def rewritten(score: Score, solved: list[Column]) -> Score:
    """Music outside these columns, such as another rulebook's phrases, stays as it is."""
    starts = [column.start for column in solved]

    def replaced(note: Note) -> bool:
        index = bisect_left(starts, note.start)
        return index < len(starts) and starts[index] == note.start

    voices = []
    for index, voice in enumerate(score.voices):
        cells = (column.cells[index] for column in solved if index < len(column.cells))
        notes = [
            *(cell.note for cell in cells if cell.note),
            *(n for n in voice if not replaced(n)),
        ]
        voices.append(tuple(sorted(notes, key=lambda note: note.start)))
    return with_harmony(
        replace(score, voices=tuple(voices), blanks=(), rules=score.rules or "anton")
    )


def with_harmony(score: Score) -> Score:
    others = tuple(mark for mark in score.marks if mark.kind not in ("chord", "cadence"))
    return replace(score, marks=others + harmony_marks(score))
