"""Note names. Pitches are MIDI numbers, and C4 is 60."""

import re

from anton_live.errors import InputError

LETTERS = {"C": 0, "D": 2, "E": 4, "F": 5, "G": 7, "A": 9, "B": 11}
PITCH_CLASS_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")

_NAME = re.compile(r"([A-Ga-g])(#{1,2}|[bB]{1,2}|)(-1|[0-9])?")
_SIGNS = str.maketrans({"♭": "b", "♯": "#", "♮": "", "𝄪": "##", "𝄫": "bb"})


def split_name(text: str) -> tuple[str, int | None]:
    """`b♭3` gives `("Bb", 3)`. The octave is None where the name has none."""
    match = _NAME.fullmatch(text.strip().translate(_SIGNS))
    if not match:
        raise InputError(f"{text[:40]!r} is not a note name such as D, F#4 or Bb3")
    letter, accidental, octave = match.groups()
    return letter.upper() + accidental.lower(), None if octave is None else int(octave)


def _above_c(name: str) -> int:
    return LETTERS[name[0]] + name.count("#") - name[1:].count("b")


def pitch_class(text: str) -> int:
    return _above_c(split_name(text)[0]) % 12


def usual_name(text: str) -> str:
    """One name for each pitch class: `Db4` gives `C#`."""
    return PITCH_CLASS_NAMES[pitch_class(text)]


def parse_pitch(text: str) -> int:
    name, octave = split_name(text)
    if octave is None:
        raise InputError(f"{text!r} needs an octave, such as {name}4")
    pitch = 12 * (octave + 1) + _above_c(name)
    if not 0 <= pitch <= 127:
        raise InputError(f"{text!r} is outside MIDI's range, C-1 to G9")
    return pitch


def pitch_name(pitch: int) -> str:
    """The usual name of a pitch where no key is known."""
    return f"{PITCH_CLASS_NAMES[pitch % 12]}{pitch // 12 - 1}"
