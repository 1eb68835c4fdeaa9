"""Finds the longest passage that each of some pieces shares with a corpus, in any transposition."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from benchmarks.pieces import Piece, chord_at

Spelling = Callable[[Piece], Iterator[list[int]]]
"""Turns a piece into rows of numbers, which are equal where two passages are."""
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def as_melodies(piece: Piece) -> Iterator[list[int]]:
    """Yields, for each voice, its notes by their lengths and the moves to them."""
    for voice in piece.voices:
        yield [hash((b.pitch - a.pitch + 99, b.start - a.start)) for a, b in pairwise(voice)]


def as_chords(piece: Piece) -> Iterator[list[int]]:
    """Yields the chords of the whole choir, wherever a note begins, with the bass's moves."""
    onsets = sorted({note.start for voice in piece.voices for note in voice})
    chords = [sorted(note.pitch for note in chord_at(piece.voices, time)) for time in onsets]
    yield [
        hash((end - start, *(pitch - before[0] + 99 for pitch in chord)))
        for (start, before), (end, chord) in pairwise(zip(onsets, chords, strict=True))
    ]


def longest_shared(
    pieces: Sequence[Piece], corpus: Sequence[Piece], spelling: Spelling
) -> list[int]:
    """Returns, for each piece, the most notes or chords in a row that the corpus has too."""
    (own, owners), (theirs, _) = _joined(pieces, spelling, 1), _joined(corpus, spelling, 2)
    own_runs, their_runs, longest, length = own, theirs, np.zeros(len(pieces), int), 1
    while (shared := np.isin(own_runs, their_runs)).any():
        longest[owners[: len(shared)][shared]] = length + 1
        own_runs = own_runs[:-1] * _MIXER + own[length:]
        their_runs = their_runs[:-1] * _MIXER + theirs[length:]
        length += 1
    return longest.tolist()


def _joined(pieces: Sequence[Piece], spelling: Spelling, gap: int) -> tuple[np.ndarray, np.ndarray]:
    """Returns all rows end to end with `gap` between them, and the piece of each number."""
    rows = [(number, [*row, gap]) for number, piece in enumerate(pieces) for row in spelling(piece)]
    numbers = np.concatenate([np.array(row, np.int64) for _, row in rows]).view(np.uint64)
    return numbers, np.concatenate([[number] * len(row) for number, row in rows])
