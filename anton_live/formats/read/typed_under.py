"""Figures, Roman numerals and lyrics, typed on a line under a voice: one for each note."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.signs import Sign, SignKind

UNDER = {
    "figures": SignKind.FIGURE,
    **dict.fromkeys(("numerals", "chords", "roman", "harmony"), SignKind.NUMERAL),
    **dict.fromkeys(("lyrics", "words", "text"), SignKind.LYRIC),
}
_NOTHING = ("-", ".", "_", "*")
_SIGNS = str.maketrans({"♭": "b", "♯": "#", "♮": "n", "–": "-", "°": "o", "º": "o"})
_FIGURE = re.compile(r"([#bn]?)(1[0-3]|[1-9])([#bn](?![0-9])|\+|)|([#bn])")
_DEGREE = r"[#b]?(?:VII|VI|IV|V|III|II|I|vii|vi|iv|v|iii|ii|i)"
_NUMERAL = re.compile(
    rf"(?:{_DEGREE}|N|It|Fr|Ger|Cad)[oø+M]?(?:/?[#bn]?[0-9]){{0,3}}[bcd]?(?:/{_DEGREE})?"
)


def signs_under(
    label: str, text: str, notes: Sequence[tuple[Fraction, Fraction]], voice: int, verse: int
) -> Iterator[Sign]:
    """`notes` has the start and length of each. Chords joined by hyphens share their note."""
    kind, text = UNDER[label], text.replace("|", " ")
    words = re.findall(r"[^\s-]+-?|-", text) if kind == SignKind.LYRIC else text.split()
    if len(words) > len(notes) or (len(words) < len(notes) and kind != SignKind.LYRIC):
        raise InputError(
            f"there are {len(words)} {label} for {len(notes)} notes; write - for a note with none"
        )
    for word, (start, length) in zip(words, notes, strict=False):
        if word in _NOTHING:
            continue
        if kind == SignKind.LYRIC:
            yield Sign(kind, start, length, voice, word, verse)
            continue
        chords = word.translate(_SIGNS).split("-")
        if len(chords) > 8:
            raise InputError("a note has at most 8 chords")
        for index, chord in enumerate(chords):
            spelled = _figure(chord) if kind == SignKind.FIGURE else _numeral(chord)
            share = length / len(chords)
            yield Sign(kind, start + index * share, share, voice, spelled)


def _figure(text: str) -> str:
    """`64` gives `6/4`, and `6#` and `6+` give `#6`."""
    groups = re.split(r"[/,]", text)
    if len(text) > 16 or not all(group and not _FIGURE.sub("", group) for group in groups):
        raise InputError(f"{values.shown(text)} is not a figure such as 6, 6/4, #6 or 4-3")
    return "/".join(
        (before or after.replace("+", "#") or alone) + number
        for group in groups
        for before, number, after, alone in _FIGURE.findall(group)
    )


def _numeral(text: str) -> str:
    if not _NUMERAL.fullmatch(text):
        raise InputError(f"{values.shown(text)} is not a Roman numeral such as I, ii6, V7 or V/V")
    return text
