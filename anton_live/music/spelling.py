"""Spells pitches for a mode and key.

Names are places on the line of fifths, where C is 0, G is 1 and F is -1. A key signature is
seven neighbouring places, and a note outside it takes the place that its function suggests.
"""

from functools import lru_cache
from typing import NamedTuple

from anton_live.music.pitch import LETTERS, pitch_class, split_name

_FIFTHS = "FCGDAEB"
WHITE_FINALS = {"lydian": -1, "major": 0, "mixolydian": 1, "dorian": 2, "minor": 3, "phrygian": 4}
"""The place of the final on which each mode needs no signature."""


class Spelling(NamedTuple):
    letter: str
    alteration: int
    """Semitones: 1 is a sharp and -1 a flat."""
    octave: int
    """The letter's octave, so that MIDI 60 is C4 or B#3."""

    @property
    def name(self) -> str:
        return self.letter + "#" * self.alteration + "b" * -self.alteration

    def __str__(self) -> str:
        return f"{self.name}{self.octave}"


@lru_cache(maxsize=4096)
def spell(
    pitch: int, mode: str, final: int, key: str | None = None, hint: str | None = None
) -> Spelling:
    """`key` is `Score.key` and `hint` is `Note.spelling`. A name that does not fit is ignored."""
    place = place_of(hint, pitch)
    if place is None:
        lowest = key_signature(mode, final, key) + _lowest_name(mode)
        place = lowest + (7 * pitch - lowest) % 12
    if not -15 <= place <= 19:  # Past double flats and sharps there are no signs.
        place += 12 if place < 0 else -12
    alteration, index = divmod(place + 1, 7)
    letter = _FIFTHS[index]
    return Spelling(letter, alteration, (pitch - alteration - LETTERS[letter]) // 12 - 1)


def note_name(
    pitch: int, mode: str, final: int, key: str | None = None, hint: str | None = None
) -> str:
    """Text such as `F#4`."""
    return str(spell(pitch, mode, final, key, hint))


def key_name(mode: str, final: int, key: str | None = None) -> str:
    """The final's name without its octave, such as `Bb`."""
    return spell(final, mode, final, key).name


def key_signature(mode: str, final: int, key: str | None = None) -> int:
    """The number of sharps, or minus the number of flats, from -7 to 7.

    A key that would need more, such as D sharp major, is written as its enharmonic twin.
    """
    place = place_of(key, final)
    if place is not None and abs(place - WHITE_FINALS[mode]) <= 7:
        return place - WHITE_FINALS[mode]
    sharps = (7 * final - WHITE_FINALS[mode]) % 12
    # At six either way, flats leave room for raised leading notes without double sharps.
    return sharps if sharps < 6 or (sharps == 6 and mode in ("major", "lydian")) else sharps - 12


def signature_alterations(signature: int) -> dict[str, int]:
    """What a key signature does to each letter."""
    places = range(signature, signature + 7)
    return {_FIFTHS[place % 7]: place // 7 for place in places}


def signature_final(signature: int, mode: str) -> Spelling:
    """The final that a signature gives a mode, in the octave of middle C."""
    alteration, index = divmod(signature + WHITE_FINALS[mode] + 1, 7)
    return Spelling(_FIFTHS[index], alteration, 4)


def _lowest_name(mode: str) -> int:
    """The flattest of the twelve names where there is no signature."""
    # They run from E flat to G sharp, but on A and E a D sharp is of more use than an E flat.
    return -2 if mode in ("minor", "phrygian") else -3


def place_of(name: str | None, pitch: int) -> int | None:
    if not name or pitch_class(name) != pitch % 12:
        return None
    name = split_name(name)[0]
    return _FIFTHS.index(name[0]) - 1 + 7 * (name.count("#") - name[1:].count("b"))
