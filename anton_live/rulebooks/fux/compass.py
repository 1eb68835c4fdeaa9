"""The range that each voice is composed in, as MIDI pitches."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple


class Compass(NamedTuple):
    lowest: int
    highest: int

    def shifted(self, by: int) -> "Compass":
        return Compass(self.lowest + by, self.highest + by)

    def widened(self, by: int) -> "Compass":
        return Compass(max(1, self.lowest - by), min(126, self.highest + by))


_SOPRANO, _ALTO, _TENOR, _BASS = Compass(60, 79), Compass(53, 74), Compass(48, 69), Compass(41, 62)
_CHOIRS = {
    1: (Compass(55, 76),),
    2: (_SOPRANO, _ALTO),
    3: (_SOPRANO, _ALTO, _BASS),
    4: (_SOPRANO, _ALTO, _TENOR, _BASS),
}
_LOWEST_USUAL_FINAL = 56
_WIDTH, _APART, _LEAST_APART = 20, 7, 4


def choir(voices: int, final: int) -> tuple[Compass, ...]:
    """Vocal ranges, moved by octaves where the final lies outside the usual octave."""
    octaves = (final - _LOWEST_USUAL_FINAL) // 12
    return tuple(compass.shifted(12 * octaves) for compass in _CHOIRS[voices])


def around(lines: Sequence[Sequence[int]], final: int) -> tuple[Compass, ...]:
    """Ranges that hold the given pitches, with the empty voices spread about them."""
    known = {voice: line for voice, line in enumerate(lines) if line}
    if not known:
        return choir(len(lines), final)
    ranges = []
    for voice, line in enumerate(lines):
        nearest = min(known, key=lambda other: abs(other - voice))
        places, guide = nearest - voice, known[nearest]
        lowest = round(fmean(guide)) + _APART * places - _WIDTH // 2
        # Stay where singers can follow, as far as the given line leaves room.
        ceiling = max(_SOPRANO.highest, max(guide) + _LEAST_APART * places)
        floor = min(_BASS.lowest, min(guide) + _LEAST_APART * places)
        lowest = max(floor, min(lowest, ceiling - _WIDTH))
        compass = Compass(min([lowest, *line]), max([lowest + _WIDTH, *line]))
        ranges.append(compass.widened(0))
    return tuple(ranges)
