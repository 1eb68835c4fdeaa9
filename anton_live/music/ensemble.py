"""Ensembles: any number of voices from the top down, each with the pitches that it keeps to."""

from typing import NamedTuple

STYLES = {"solo": 1, "duet": 2, "trio": 3, "quartet": 4, "quintet": 5, "sextet": 6}
"""What `--style` can ask for. Each rulebook says how many voices it writes for."""
_NAMES = (*STYLES, "septet", "octet")


class VoiceRange(NamedTuple):
    """MIDI pitches."""

    lowest: int
    highest: int

    def moved(self, semitones: int) -> "VoiceRange":
        return VoiceRange(self.lowest + semitones, self.highest + semitones)


Ensemble = tuple[VoiceRange, ...]

SOPRANO, ALTO = VoiceRange(60, 79), VoiceRange(55, 74)
TENOR, BARITONE, BASS = VoiceRange(48, 67), VoiceRange(45, 64), VoiceRange(41, 60)
_CHOIRS: dict[int, Ensemble] = {
    1: (SOPRANO,),
    2: (SOPRANO, ALTO),
    3: (SOPRANO, ALTO, BARITONE),
}
_DOUBLED = (TENOR, SOPRANO, ALTO, BASS)


def choir_of(voices: int) -> Ensemble:
    """The usual singers. Beyond four, the tenor is doubled first, and then the soprano."""
    added = (_DOUBLED[index % len(_DOUBLED)] for index in range(voices - 4))
    return _CHOIRS.get(voices) or tuple(sorted((SOPRANO, ALTO, TENOR, BASS, *added), reverse=True))


def style_name(voices: int) -> str:
    return _NAMES[voices - 1] if 0 < voices <= len(_NAMES) else f"{voices} voices"
