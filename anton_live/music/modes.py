"""The six modes, and where a key puts their final."""

from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.music.pitch import parse_pitch, pitch_class, split_name


class Mode(NamedTuple):
    scale: tuple[int, ...]
    """Semitones above the final of the seven steps, without raised or lowered notes."""
    final: int
    """The MIDI number of the final where no key is given."""


MODES = {
    "major": Mode((0, 2, 4, 5, 7, 9, 11), 60),
    "minor": Mode((0, 2, 3, 5, 7, 8, 10), 60),
    "dorian": Mode((0, 2, 3, 5, 7, 9, 10), 62),
    "phrygian": Mode((0, 1, 3, 5, 7, 8, 10), 64),
    "lydian": Mode((0, 2, 4, 6, 7, 9, 11), 65),
    "mixolydian": Mode((0, 2, 4, 5, 7, 9, 10), 67),
}
_OTHER_NAMES = {"ionian": "major", "aeolian": "minor"}
_LOWEST_USUAL_FINAL = 56
FINALS = range(36, 85)


def parse_mode(text: str) -> str:
    name = text.strip().lower()
    name = _OTHER_NAMES.get(name, name)
    if name not in MODES:
        raise InputError(f"{text[:40]!r} is not a mode; choose from {', '.join(MODES)}")
    return name


def final_of(mode: str, key: str | None) -> int:
    """The final's MIDI number. A key with no octave lies from A flat 3 to G4."""
    if key is None:
        return MODES[mode].final
    if split_name(key)[1] is None:
        return _LOWEST_USUAL_FINAL + (pitch_class(key) - _LOWEST_USUAL_FINAL) % 12
    final = parse_pitch(key)
    if final not in FINALS:
        raise InputError(f"the key {key} is too far from middle C; choose from C2 to C6")
    return final
