"""Works out from the note values who sings what: the cantus firmus, and each voice's species."""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from anton_live.engine.grid.passage import Passage
from anton_live.errors import InputError
from anton_live.music.modes import MODES
from anton_live.music.score import Note

ORDINALS = {1: "first", 2: "second", 3: "third", 4: "fourth", 5: "fifth"}
CANTUS = 0


class Measure(NamedTuple):
    """The time of one note of the cantus, which need not be the written bar."""

    length: Fraction
    pulses: int

    @classmethod
    def of_bar(cls, length: Fraction) -> Measure:
        return cls(length, 3 if length.numerator % 3 == 0 else 2)

    @property
    def pulse(self) -> Fraction:
        return self.length / self.pulses

    def onsets(self, species: int) -> list[Fraction]:
        """Where in the bar a composed note of this species can begin."""
        count = {CANTUS: 1, 1: 1, 2: self.pulses, 4: self.pulses}.get(species, 2 * self.pulses)
        even = [self.length * index / count for index in range(count)]
        return sorted([*even, self.pulse * 3 / 4]) if species == 5 else even


class Casting(NamedTuple):
    species: tuple[int, ...]
    """For each voice, its species, or CANTUS."""

    @classmethod
    def of(cls, voices: int, cantus: int, species: int) -> Casting:
        """The highest counterpoint is in the species, and any others are in whole notes."""
        require_voice(cantus, voices)
        lead = int(cantus == 0)
        kinds = (CANTUS if v == cantus else species if v == lead else 1 for v in range(voices))
        return cls(tuple(kinds))

    @property
    def cantus(self) -> int:
        return self.species.index(CANTUS)

    @property
    def lead(self) -> int:
        """The highest voice that divides the bar, else the highest counterpoint."""
        return max(range(len(self.species)), key=lambda voice: min(self.species[voice], 2))

    def details(self) -> dict[str, int]:
        """For a score or a phrase. Its voices count from 1."""
        species = {"species": self.species[self.lead]} if len(self.species) > 1 else {}
        return {**species, "cantus": self.cantus + 1}

    def __str__(self) -> str:
        if len(self.species) == 1:
            return "a cantus firmus alone"
        moving = [(v, kind) for v, kind in enumerate(self.species, 1) if kind > 1]
        kinds = " and ".join(f"{ORDINALS[kind]} species in voice {v}" for v, kind in moving)
        return f"{kinds or 'first species'}, with the cantus firmus in voice {self.cantus + 1}"


def require_voice(cantus: int, voices: int) -> None:
    if not 0 <= cantus < voices:
        raise InputError(f"the cantus firmus cannot be in voice {cantus + 1} of {voices}")


def find_measure(passage: Passage) -> Measure:
    """The longest value that some voice keeps to, else the written bar."""
    lines = [_rhythm(passage, voice) for voice in range(passage.count)]
    kept = []
    for line in lines:
        gaps = Counter(after.start - note.start for note, after in pairwise(line))
        kept += [gap for gap, count in gaps.most_common(1) if 3 * count > 2 * gaps.total()]
    length = max(kept, default=passage.bar)
    bar = passage.bar
    unwritten = any(not blank.one_note for blank in passage.blanks)
    slower = any(len(line) > 1 and 3 * len(line) * length < 2 * line[-1].end for line in lines)
    if (length < bar and (unwritten or slower)) or (length % bar and bar % length):
        length = bar
    shares = Counter(
        ((note.start - passage.bars.at(passage.start).downbeat) / length).denominator
        for line in lines
        for note in line
    )
    if shares[2] or shares[3]:
        return Measure(length, 3 if shares[3] >= shares[2] else 2)
    return Measure.of_bar(length)


def find_casting(
    passage: Passage, measure: Measure, cantus: int | None, species: int | None
) -> Casting:
    """What is stated holds. A stated species is that of the voice that comes closest to it."""
    voices = range(len(passage.voices))
    found = [_species(passage, voice, measure) for voice in voices]
    if cantus is None:
        cantus = max(voices, key=lambda voice: (_likeness(passage, voice, found[voice]), voice))
    require_voice(cantus, len(voices))
    others = [voice for voice in voices if voice != cantus]
    kinds = [CANTUS if voice == cantus else found[voice] or 1 for voice in voices]
    if species == 1:
        kinds = [min(kind, 1) for kind in kinds]
    elif species and others and species not in kinds:
        kinds[max(others, key=lambda voice: (kinds[voice] > 1, found[voice] is None))] = species
    return Casting(tuple(kinds))


def _rhythm(passage: Passage, voice: int) -> list[Note]:
    """The voice's notes, and a stand-in for each blank of one note."""
    blanks = (blank for blank in passage.blanks if blank.voice == voice and blank.one_note)
    notes = [*passage.voices[voice], *(Note(0, blank.start, blank.length) for blank in blanks)]
    return sorted(notes, key=lambda note: note.start)


def _species(passage: Passage, voice: int, measure: Measure) -> int | None:
    """None where no bar shows the rhythm. A lapse or two does not change the species."""
    kinds = _bar_kinds(passage, voice, measure)
    if not kinds:
        return None
    # The first bar may open with a rest, and the one before the last may broaden.
    body = kinds[1:-1] or kinds[-1:]
    count, lapses = Counter(body), min(2, len(body) // 4)
    quick = sum(kind in (3, 5) for kind in kinds)
    if count[1] >= len(body) - lapses and not quick and (count[1] > 2 or set(kinds) == {1}):
        return 1
    if count[3] >= len(body) - min(lapses, 1):
        return 3
    if count[2] >= len(body) - min(lapses, 1):
        return 2
    return 4 if count[2] + count[4] >= len(body) - lapses and count[4] and not quick else 5


def _bar_kinds(passage: Passage, voice: int, measure: Measure) -> list[int]:
    """The species that each bar but the last looks like, leaving out empty and unwritten ones."""
    onsets: dict[int, set[Fraction]] = {}
    tied = set()
    for note in _rhythm(passage, voice):
        bar, offset = divmod(note.start - passage.start, measure.length)
        onsets.setdefault(bar, {Fraction(0)}).add(offset)
        if offset + note.length > measure.length:
            tied.add(bar + 1)
    for blank in passage.blanks:
        if blank.voice == voice and not blank.one_note:
            first = (blank.start - passage.start) // measure.length
            beyond = -((passage.start - blank.start - blank.length) // measure.length)
            for bar in range(first, beyond):
                onsets.pop(bar, None)
    last = -((passage.start - passage.end) // measure.length) - 1
    halves, quarters = set(measure.onsets(2)), set(measure.onsets(3))

    def kind(bar: int, offsets: set[Fraction]) -> int:
        if len(offsets) == 1:
            return 1
        if offsets <= halves and (bar in tied or offsets == halves or bar == 0):
            return 4 if bar in tied else 2
        return 3 if offsets == quarters and bar not in tied else 5

    return [kind(bar, offsets) for bar, offsets in sorted(onsets.items()) if bar < last]


def _likeness(passage: Passage, voice: int, species: int | None) -> float:
    """How much the voice looks like a cantus firmus: plain, mostly by step, from final to final."""
    pitches = [note.pitch for note in passage.voices[voice]]
    given = len(pitches) / max(1, len(pitches) + sum(b.voice == voice for b in passage.blanks))
    likeness = 4 * given - 30 * ((species or 1) > 1) - 5 * (species is None)
    if len(pitches) < 2:
        return likeness
    degrees = [(pitch - passage.gamut.final) % 12 for pitch in pitches]
    moves = [after - pitch for pitch, after in pairwise(pitches)]
    likeness += 3 * (degrees[0] == 0) + 3 * (degrees[-1] == 0) + (pitches[0] == pitches[-1])
    likeness += 6 * (moves[-1] in (-1, -2))
    likeness -= sum(degree not in MODES[passage.gamut.mode].scale for degree in degrees)
    return likeness - _roughness(moves)


def _roughness(moves: Sequence[int]) -> float:
    return (10 * moves.count(0) + 2 * sum(abs(move) > 2 for move in moves)) / len(moves)
