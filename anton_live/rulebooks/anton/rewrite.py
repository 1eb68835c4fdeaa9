"""Writes solved passages back into the score that they came from."""

from dataclasses import replace

from anton_live.music.score import Mark, Note, Score
from anton_live.rulebooks.anton.marks import chord_marks
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.passages import Column, Passage
from anton_live.rulebooks.anton.search import Piece


def solved_columns(passage: Passage, piece: Piece) -> list[Column]:
    """Every voice gets a note in every column. One that stays keeps its spelling and velocity."""
    columns, times = [], [Note(0, column.start, column.length) for column in passage.columns]
    marks: dict[object, list[Mark]] = {}
    for mark in chord_marks(times, piece.chords, passage.head.mode):
        marks.setdefault(mark.start, []).append(mark)
    for column, notes in zip(passage.columns, zip(*piece.lines, strict=True), strict=True):
        cells = []
        for cell, number in zip(column.cells, notes, strict=True):
            pitch = number - FINAL + passage.head.final
            old = cell.note or Note(pitch, column.start, column.length)
            spelling = old.spelling if old.pitch == pitch else None
            note = Note(pitch, column.start, column.length, old.velocity, spelling)
            cells.append(cell._replace(note=note))
        columns.append(
            column._replace(cells=tuple(cells), marks=tuple(marks.get(column.start, ())))
        )
    return columns


def after(passage: Passage, solved: list[Column]) -> Passage:
    """The passage, with its context as that has been solved."""
    return replace(passage, context=tuple(solved[len(solved) - len(passage.context) :]))


def rewritten(score: Score, solved: list[Column]) -> Score:
    """Music outside these columns, such as another rulebook's phrases, stays as it is."""
    starts, voices = {column.start for column in solved}, []
    for index, voice in enumerate(score.voices):
        cells = (column.cells[index] for column in solved if index < len(column.cells))
        notes = [
            *(cell.note for cell in cells if cell.note),
            *(n for n in voice if n.start not in starts),
        ]
        voices.append(tuple(sorted(notes, key=lambda note: note.start)))
    kept = (m for m in score.marks if m.kind not in ("chord", "cadence") or m.start not in starts)
    marks = (*kept, *(mark for column in solved for mark in column.marks))
    return replace(
        score, voices=tuple(voices), blanks=(), rules=score.rules or "anton", marks=marks
    )
