"""Trains a classifier to tell music from Palestrina's, and tests it on works that it has not seen.

It sees excerpts of 16 semibreves, equally many from each side. 50% means that it cannot tell.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, pairwise
from random import Random
from statistics import fmean

from benchmarks.pieces import MINIM, SEMIBREVE, Line, Note, Piece, chord_at, lines

_LENGTH = 16 * SEMIBREVE
_MOST_EXCERPTS = 600
_NARROWEST_CHOIR = 14.5
"""Sections for high or low voices alone would make the comparison unfair."""
_STEPS_OF_SEMITONES = (0, 1, 1, 2, 2, 3, 3, 4, 5, 5, 6, 6, 7)
Sample = list[tuple[str, Counter[tuple[object, ...]]]]
"""Excerpts, each with its work and its habits."""


def sample(pieces: Iterable[Piece], voices: int) -> Sample:
    """Returns the excerpts for so many voices that have no general rest, in a fixed drawn order."""
    found = [
        (piece.work, excerpt)
        for piece in pieces
        if len(piece.voices) == voices and _width(piece) >= _NARROWEST_CHOIR
        for excerpt in _excerpts(piece)
        if all(chord_at(excerpt, time) for time in range(0, _LENGTH, MINIM))
    ]
    Random(0).shuffle(found)
    return [(work, Counter(_habits(excerpt))) for work, excerpt in found[:_MOST_EXCERPTS]]


def told_apart(real: Sample, other: Sample) -> tuple[float, int]:
    """Returns the percentage of excerpts that are put on the right side, and their number."""
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.linear_model import LogisticRegression
    from sklearn.model_selection import StratifiedGroupKFold, cross_val_score

    size = min(len(real), len(other))
    works, habits = zip(*real[:size], *other[:size], strict=True)
    named = [{str(habit): count for habit, count in each.items()} for each in habits]
    counts = DictVectorizer(sparse=False).fit_transform(named) ** 0.5
    model, sides = LogisticRegression(alpha=20, max_iter=500), [0] * size + [1] * size
    right = cross_val_score(model, counts, sides, groups=works, cv=StratifiedGroupKFold(5))
    return 100 * float(right.mean()), 2 * size


def _width(piece: Piece) -> float:
    top, bass = (fmean(note.pitch for note in piece.voices[voice]) for voice in (0, -1))
    return top - bass


def _excerpts(piece: Piece) -> Iterator[list[Line]]:
    for start in range(0, piece.end - _LENGTH + 1, _LENGTH):
        yield [
            [
                Note(a - start, b - start, pitch)
                for a, b, pitch in own
                if a < start + _LENGTH and b > start
            ]
            for own in piece.voices
        ]


def _steps(semitones: int) -> int:
    return _STEPS_OF_SEMITONES[min(abs(semitones), 12)] * (1 if semitones > 0 else -1)


def _habits(voices: Sequence[Line]) -> Iterator[tuple[object, ...]]:
    for number, voice in enumerate(voices):
        part = "top" if not number else "bass" if number == len(voices) - 1 else "inner"
        for line in lines(voice):
            yield from _habits_of_line(line, part)
    before = None
    for time in range(0, _LENGTH, MINIM):
        chord, place = chord_at(voices, time), time % SEMIBREVE
        yield "sound and strike", len(chord), sum(note.start == time for note in chord), place
        if len(chord) > 1:
            pitches = [note.pitch for note in chord]
            bass = min(pitches)
            yield "chord", *sorted({(pitch - bass) % 12 for pitch in pitches}), place
            yield from (("gap", max(-1, min(a - b, 17))) for a, b in pairwise(pitches))
            doubled = (a for a, b in combinations(pitches, 2) if (a - b) % 12 == 0)
            yield from (("doubled", (pitch - bass) % 12) for pitch in doubled)
            if before is not None:
                yield "bass moves", _steps(bass - before), place
            before = bass


def _habits_of_line(line: Line, part: str) -> Iterator[tuple[object, ...]]:
    timed = [(min(note.end - note.start, 12), note.start % SEMIBREVE) for note in line]
    moves = [_steps(after.pitch - note.pitch) for note, after in pairwise(line)]
    yield from (("length", *each) for each in timed)
    yield from (("lengths", *(n for n, _ in timed[i : i + 3])) for i in range(len(timed) - 2))
    yield from (("move", part, move) for move in moves)
    for count in (2, 3):
        yield from (("moves", *moves[i : i + count]) for i in range(len(moves) - count + 1))
    yield from (("length and move", *each, move) for each, move in zip(timed, moves, strict=False))
    yield from (("tones", note.pitch % 12, after.pitch % 12) for note, after in pairwise(line))
    if line[-1].end < _LENGTH:
        yield "last note", *timed[-1]
