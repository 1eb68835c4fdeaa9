"""Brings given notes into a phrase: a subject and its answer, or a phrase to be played again."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from anton_live.music.score import Mark, Voice, Voices
from anton_live.rulebooks.anton.notes import FINAL, Line, comfortable
from anton_live.rulebooks.anton.program import NOTE
from anton_live.rulebooks.anton.search import Piece, Search

Wishes = Mapping[tuple[int, int], int]
"""The note wanted at a voice and position, both from 1."""
_ANSWER_INTERVALS = (-12, -7, -5, -19, -17, -24, 0)
_ANSWER_TRIES, _ANSWER_CONFLICTS = 16, 200
_SHORTEST_ANSWER = 3


class Entry(NamedTuple):
    """A statement of the subject. The voice and the position count from 1."""

    voice: int
    position: int
    notes: Line

    def literals(self, search: Search) -> list[int] | None:
        table = search.table(NOTE)
        keys = [(self.voice, self.position + i, note) for i, note in enumerate(self.notes)]
        return [table[key] for key in keys] if all(key in table for key in keys) else None

    def mark(self, voices: Voices) -> Mark:
        notes = voices[self.voice - 1][self.position - 1 :][: len(self.notes)]
        start = notes[0].start
        text = "subject" if self.voice == 1 else "answer"
        return Mark("subject", start, notes[-1].end - start, self.voice - 1, text)


def theme_of(subject: Voice, final: int, voices: int) -> Line:
    """The subject as note numbers, in the octave that lies best in the melody's register."""
    register = comfortable(voices)[0]
    middle = (register[0] + register[-1]) / 2
    notes = [note.pitch - final + FINAL for note in subject]

    def misfit(shift: int) -> tuple[int, bool, float]:
        outside = sum(note + shift not in register for note in notes)
        return outside, shift != 0, abs(notes[0] + shift - middle)

    shift = min(range(-120, 121, 12), key=misfit) if notes else 0
    return tuple(note + shift for note in notes)


def closest(
    search: Search, assumed: Sequence[int], wishes: Wishes, seed: int, conflicts: int
) -> Piece | None:
    """The piece that grants most wishes, as far as tries of this many conflicts can tell."""
    table = search.table(NOTE)
    wanted = [table[*place, note] for place, note in wishes.items() if (*place, note) in table]
    if piece := search.attempt([*assumed, *wanted], seed, conflicts).answer:
        return piece
    if not (piece := search.attempt(assumed, seed, conflicts).answer):
        return None
    for too_many in search.more_than(len(wanted), [-literal for literal in wanted])[1:]:
        if closer := search.attempt([*assumed, -too_many], seed, conflicts).answer:
            return closer
    return piece


def take_up(
    search: Search, assumed: Sequence[int], theme: Line, span: range, seed: int, conflicts: int
) -> tuple[Piece, tuple[Entry, ...]] | None:
    """Opens the melody of these positions with the theme, and answers it if that is legal."""
    theme = theme[: len(span)]
    wishes = {(1, position): note for position, note in zip(span, theme, strict=False)}
    if not (piece := closest(search, assumed, wishes, seed, conflicts)):
        return None
    first = Entry(1, span[0], piece.lines[0][span[0] - 1 :][: len(theme)])
    stated = [*assumed, *(first.literals(search) or ())]
    tries = 0
    for answer in _answers(first, span, search.setup.voices):
        if (literals := answer.literals(search)) and (tries := tries + 1) <= _ANSWER_TRIES:
            outcome = search.attempt([*stated, *literals], seed, _ANSWER_CONFLICTS)
            if outcome.answer:
                return outcome.answer, (first, answer)
            # A try that is refuted at once costs next to nothing.
            tries -= outcome.core is not None
    return piece, (first,)


def _answers(first: Entry, span: range, voices: int) -> Iterator[Entry]:
    """The whole subject in a lower voice, or failing that its head."""
    whole = len(first.notes)
    for length in sorted({whole, min(whole, 4)}, reverse=True):
        starts = range(span[0] + 1, span[-1] - length + 2) if length >= _SHORTEST_ANSWER else ()
        for position in sorted(starts, key=lambda start: abs(start - span[0] - min(whole, 4))):
            for voice in range(2, voices + 1):
                for interval in _ANSWER_INTERVALS:
                    notes = tuple(note + interval for note in first.notes[:length])
                    yield Entry(voice, position, notes)
