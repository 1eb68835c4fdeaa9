"""Ensembles: any number of voices from the top down, each with the pitches that it keeps to."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

STYLES = {"solo": 1, "duet": 2, "trio": 3, "quartet": 4, "quintet": 5, "sextet": 6}
"""What `--style` can ask for. Each rulebook says how many voices it writes for."""
_NAMES = (*STYLES, "septet", "octet")


class VoiceRange(NamedTuple):
    """MIDI pitches."""

    lowest: int
    highest: int

    @property
    def middle(self) -> float:
        return (self.lowest + self.highest) / 2

    def moved(self, semitones: int) -> VoiceRange:
        return VoiceRange(self.lowest + semitones, self.highest + semitones)

    def widened(self, semitones: int) -> VoiceRange:
        return VoiceRange(max(1, self.lowest - semitones), min(126, self.highest + semitones))


Ensemble = tuple[VoiceRange, ...]

SOPRANO, ALTO = VoiceRange(60, 79), VoiceRange(53, 74)
TENOR, BASS = VoiceRange(48, 69), VoiceRange(41, 62)
_CHOIRS: dict[int, Ensemble] = {
    1: (VoiceRange(57, 77),),
    2: (SOPRANO, ALTO),
    3: (SOPRANO, ALTO, VoiceRange(43, 64)),
}
_DOUBLED = (TENOR, SOPRANO, ALTO, BASS)
_LOWEST_USUAL_FINAL = 56
_WIDTH, _LEAST_APART = 20, 4


def octave_shift(final: int) -> int:
    """Singers keep their ranges in every key, but a final in another octave takes them with it."""
    return (final - _LOWEST_USUAL_FINAL) // 12 * 12


def choir_of(voices: int, final: int = _LOWEST_USUAL_FINAL) -> Ensemble:
    """The usual singers. Beyond four, the tenor is doubled first, and then the soprano."""
    added = (_DOUBLED[index % len(_DOUBLED)] for index in range(voices - 4))
    choir = _CHOIRS.get(voices) or sorted((SOPRANO, ALTO, TENOR, BASS, *added), reverse=True)
    return tuple(voice.moved(octave_shift(final)) for voice in choir)


def ensemble_around(lines: Sequence[Sequence[int]], final: int) -> Ensemble:
    """Ranges that hold the given pitches, with the empty voices spaced about them as in a choir."""
    choir = choir_of(len(lines), final)
    known = {voice: line for voice, line in enumerate(lines) if line}
    if not known:
        return choir
    ranges = []
    for voice, line in enumerate(lines):
        nearest = min(known, key=lambda other: abs(other - voice))
        guide, apart = known[nearest], choir[voice].middle - choir[nearest].middle
        lowest = round(fmean(guide) + apart) - _WIDTH // 2
        # Stay where singers can follow, as far as the given line leaves room.
        room = round(apart * _LEAST_APART / 7)
        ceiling, floor = (
            max(SOPRANO.highest, max(guide) + room),
            min(BASS.lowest, min(guide) + room),
        )
        lowest = max(floor, min(lowest, ceiling - _WIDTH))
        ranges.append(VoiceRange(min([lowest, *line]), max([lowest + _WIDTH, *line])).widened(0))
    return tuple(ranges)


def style_name(voices: int) -> str:
    return _NAMES[voices - 1] if 0 < voices <= len(_NAMES) else f"{voices} voices"
