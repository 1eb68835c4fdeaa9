"""Counts the places where music does what none of Palestrina's masses does.

A listener forgives a wrong frequency, and hears one wrong chord. His own rate is that of each mass
against all the others. The last three kinds are longer than any pattern that the search judges by.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import combinations, pairwise

from benchmarks.pieces import MINIM, SEMIBREVE, Note, Piece, chord_at, lines, sounding

KINDS = ("melody", "rhythm", "accidentals", "harmony", "six notes", "three chords", "two voices")
Place = tuple[str, Hashable]
"""A kind of pattern, and the pattern."""


def places(piece: Piece) -> Iterator[Place]:
    for line in (line for voice in piece.voices for line in lines(voice)):
        moves = [after.pitch - note.pitch for note, after in pairwise(line)]
        for index in range(len(line) - 3):
            notes = line[index : index + 4]
            yield "melody", tuple(moves[index : index + 3])
            yield "rhythm", (notes[0].start % SEMIBREVE, *(note.end - note.start for note in notes))
            yield "accidentals", tuple(note.pitch % 12 for note in notes)
        yield from (("six notes", tuple(moves[n : n + 5])) for n in range(len(moves) - 4))
    times = range(0, piece.end, MINIM)
    chords = [chord_at(piece.voices, time) for time in times]
    for kind, count in (("harmony", 2), ("three chords", 3)):
        for last in range(count - 1, len(chords)):
            if all(own := chords[last - count + 1 : last + 1]):
                yield kind, (_progression(own), last % 2)
    sung = [[sounding(voice, time) for time in times] for voice in piece.voices]
    for upper, lower in combinations(sung, 2):
        for first in range(len(times) - 2):
            if all(notes := (*upper[first : first + 3], *lower[first : first + 3])):
                above = [(note.pitch - notes[3].pitch) % 12 for note in notes if note]
                yield "two voices", (first % 2, *above)


def _progression(chords: Sequence[Sequence[Note]]) -> Hashable:
    """Returns each chord's bass as seen from the last, and its semitones above that bass."""
    basses = [min(note.pitch for note in chord) for chord in chords]
    return tuple(
        ((bass - basses[-1]) % 12, frozenset((note.pitch - bass) % 12 for note in chord))
        for bass, chord in zip(basses, chords, strict=True)
    )


class Master:
    """All the patterns of a corpus, each with the works that have it."""

    def __init__(self, corpus: Iterable[Piece]) -> None:
        self._works: defaultdict[Place, set[str]] = defaultdict(set)
        self._by_size: defaultdict[int, Counter[Place]] = defaultdict(Counter)
        for piece in corpus:
            found = Counter(places(piece))
            self._by_size[len(piece.voices)].update(found)
            for place in found:
                self._works[place].add(piece.work)

    def own_rates(self, voices: int) -> dict[str, float]:
        """Returns, for each kind, the odd places in 1,000 of his music for so many voices."""
        return self._rates(self._by_size[voices], works=2)

    def rates_of(self, pieces: Iterable[Piece]) -> dict[str, float]:
        return self._rates(Counter(place for piece in pieces for place in places(piece)), works=1)

    def _rates(self, found: Counter[Place], works: int) -> dict[str, float]:
        total, odd = Counter[str](), Counter[str]()
        for place, count in found.items():
            total[place[0]] += count
            odd[place[0]] += count * (len(self._works.get(place, ())) < works)
        return {kind: 1000 * odd[kind] / max(total[kind], 1) for kind in KINDS}
