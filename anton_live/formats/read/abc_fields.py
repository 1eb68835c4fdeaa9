"""The values of ABC's fields: keys, metres, lengths, tempos, clefs and text."""

import html
import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.spelling import signature_alterations

ALTERATIONS = {"^^": 2, "^": 1, "=": 0, "_": -1, "__": -2}
_FIFTHS = "FCGDAEB"
_WHITE_FINALS = dict(zip(("lyd", "maj", "mix", "dor", "min", "phr", "loc"), range(7), strict=True))
"""The place among the fifths of the final on which each mode needs no signature."""
_SAME_MODES = {"": "maj", "ion": "maj", "m": "min", "aeo": "min"}
_KEY = re.compile(
    r"([A-H]|[a-g](?![a-z]))([#♯b♭]|is|e?s|) *"
    r"((?i:(?:maj|ion|min|aeo|dor|phr|lyd|mix|loc)[a-z]*|m(?![a-z]))|)"
)
_CLEFS = {"treble": "G2", "alto": "C3", "tenor": "C4", "bass": "F4", "baritone": "F3"}
_CLEFS |= {"soprano": "C1", "mezzo": "C2", "g": "G2", "c": "C3", "f": "F4"}
_CLEF = re.compile(
    rf"(?i)(?:clef *= *(?=[gcf])|\b(?=[a-z]{{4}}))({'|'.join(_CLEFS)})([1-5]?)([-+]8|)(?![\w=])"
)
_MIDDLE_OCTAVES = {"G2": 4, "F4": 3, "F3": 3, "C3": 4, "C4": 3, "C1": 4, "C2": 4}
_ACCENTS = dict(
    zip(
        "`'^~\"cuvHo=.;",
        "\u0300\u0301\u0302\u0303\u0308\u0327\u0306\u030c\u030b\u030a\u0304\u0307\u0328",
        strict=True,
    )
)
_LIGATURES = {"ss": "ß", "ae": "æ", "AE": "Æ", "oe": "œ", "OE": "Œ", "aa": "å", "AA": "Å"}
_LIGATURES |= {"/o": "ø", "/O": "Ø", "/l": "ł", "/L": "Ł"}
_ESCAPE = re.compile(rf"\\(u[0-9a-fA-F]{{4}}|{'|'.join(_LIGATURES)}|[`'^~\"cuvHo=.;][A-Za-z]|\W)")


class Key(NamedTuple):
    sharps: int
    mode: str | None
    alterations: dict[str, int]


NO_KEY = Key(0, None, signature_alterations(0))


def parse_key(text: str, before: Key) -> Key:
    """A field that only gives a clef leaves the key as it was."""
    key = before
    if text.lower().startswith("none") or not text:
        key = NO_KEY
    elif text.startswith(("HP", "Hp")):  # The Highland pipes.
        key = Key(2, "mixolydian", signature_alterations(2))
    elif not re.match(r"(?i)bass|bar|alto|clef", text) and (found := _KEY.match(text)):
        letter, sign, word = found[1].upper().replace("H", "B"), found[2], found[3].lower()[:3]
        word = _SAME_MODES.get(word, word)
        altered = 1 if sign in ("#", "♯", "is") else -bool(sign)
        sharps = _FIFTHS.index(letter) + 7 * altered - _WHITE_FINALS[word]
        mode = next((name for name in MODES if name.startswith(word)), None)
        key, text = Key(sharps, mode, signature_alterations(sharps)), text[found.end() :]
    elif not _CLEF.search(text) and not re.search(r"[=^_]|perc", text):
        raise InputError(f"{values.shown(text)} is not a key such as G, Em or Ddor")
    text = re.sub(r'[A-Za-z]{2}=\S*|\bm=\S*|"[^"]*"', " ", text)
    if explicit := re.findall(r"(\^\^?|__?|=)([A-Ga-g])", text):
        alterations = (NO_KEY if "exp" in text else key).alterations.copy()
        alterations.update((letter.upper(), ALTERATIONS[sign]) for sign, letter in explicit)
        return key._replace(alterations=alterations)
    return key


def parse_meter(text: str) -> Meter | None:
    """None is free metre."""
    if symbol := {"C": Meter(4, 4), "C|": Meter(2, 2)}.get(text.upper().replace(" ", "")):
        return symbol
    if not (found := re.search(r"([0-9][0-9+ ]{0,20})\)? */ *([0-9]{1,3})", text)):
        return None
    return Meter.parse(f"{sum(map(int, re.findall('[0-9]+', found[1])))}/{found[2]}")


def parse_unit(text: str) -> Fraction:
    """In quarter notes."""
    if not (found := re.match(r"([1-9][0-9]?) *(?:/ *([1-9][0-9]{0,2}))?(?![0-9/])", text)):
        raise InputError(f"{values.shown(text)} is not a note length such as 1/8")
    return Fraction(4 * int(found[1]), int(found[2] or 1))


def parse_tempo(text: str, unit: Fraction) -> float | None:
    """Quarter notes a minute. A bare number counts the unit length."""
    beats, _, count = re.sub(r'"[^"]*"', "", text[:200]).rpartition("=")
    if not (found := re.match(r" *([0-9]{1,4})(?![0-9/])", count)):
        return None
    parts = re.findall(r"([0-9]{1,2})/([1-9][0-9]?)", beats)
    units = re.search(r"[CL]([1-9])", beats)
    beat = sum(Fraction(4 * int(a), int(b)) for a, b in parts) or unit * int(
        units[1] if units else 1
    )
    return float(int(found[1]) * beat)


@dataclass
class Staff:
    """What `V:` and `K:` say of a voice's name, clef and sounding pitch."""

    name: str | None = None
    clef: str | None = None
    shifts: dict[str, int] = field(default_factory=dict)
    """In semitones, by what asks for each."""

    def read(self, text: str) -> None:
        if name := re.search(r'\b(?:name|nm) *= *(?:"([^"]*)"|(\S+))', text):
            self.name = plain(name[1] or name[2] or "") or None
        text = re.sub(r'"[^"]*"|\b(name|nm|snm|subname) *= *[^\s"]+', "", text)
        if clef := _CLEF.search(text):
            usual = _CLEFS[clef[1].lower()]
            self.clef = usual[0] + (clef[2] or usual[1]) + clef[3]
            self.shifts["clef"] = {"-8": -12, "+8": 12, "": 0}[clef[3]]
        if re.search(r"-8va|treble8", text):
            self.clef, self.shifts["clef"] = "G2-8", -12
        for word, number in re.findall(r"\b(transpose|octave) *= *([-+]?[0-9]{1,2})", text):
            self.shifts[word] = int(number) * (12 if word == "octave" else 1)
        if middle := re.search(r"\b(?:middle|m) *= *([A-Ga-g])([,']{0,4})", text):
            written = 4 + middle[1].islower() + middle[2].count("'") - middle[2].count(",")
            self.shifts["middle"] = 12 * (_MIDDLE_OCTAVES.get((self.clef or "G2")[:2], 4) - written)

    @property
    def shift(self) -> int:
        """Files state one octave's shift in several ways, for different programs."""
        shifts = self.shifts
        implied = shifts.get("clef", 0) + (0 if "octave" in shifts else shifts.get("middle", 0))
        return shifts.get("octave", 0) + (shifts.get("transpose") or shifts.get("midi") or implied)


def plain(text: str) -> str:
    """Text with its escapes and HTML entities as letters."""
    return " ".join(html.unescape(_ESCAPE.sub(_unescaped, text[:400].replace("\\n", " "))).split())


def _unescaped(found: re.Match[str]) -> str:
    code = found[1]
    if len(code) == 5:
        return letter if (letter := chr(int(code[1:], 16))).isprintable() else " "
    if len(code) == 1:
        return code
    return _LIGATURES.get(code) or unicodedata.normalize("NFC", code[1] + _ACCENTS[code[0]])
