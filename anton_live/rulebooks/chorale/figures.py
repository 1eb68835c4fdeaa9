"""Reads figured bass and Roman numerals as the tones that they ask for."""

import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from anton_live.music.gamut import Gamut
from anton_live.music.score import Score
from anton_live.music.signs import SignKind
from anton_live.music.spelling import key_signature

DEGREES = ("I", "II", "III", "IV", "V", "VI", "VII")
_FIGURE = re.compile(r"([#bn]*)([0-9]{0,2})")
_ROMAN = "VII|VI|IV|V|III|II|I"
_NUMERAL = re.compile(
    rf"([#b]?)((?i:{_ROMAN}))([oø°+M]?)((?:/?[#bn]?[0-9])*)([bcd]?)(?:/([#b]?)((?i:{_ROMAN})))?"
)
_NAMED = {"N": "bII", "Cad": "I"}
_AUGMENTED_SIXTHS = {"It": (-4, 0, 6), "Fr": (-4, 0, 6, 2), "Ger": (-4, 0, 6, -3)}
_INVERSIONS = {
    "6": 1,
    "63": 1,
    "64": 2,
    "65": 1,
    "653": 1,
    "43": 2,
    "643": 2,
    "42": 3,
    "2": 3,
    "642": 3,
}
_SEVENTHS = ("7", "65", "653", "43", "643", "42", "2", "642", "753")
_IMPLIED = {
    (): (3, 5), (3,): (5,), (5,): (3,), (8,): (3, 5), (6,): (3,), (3, 6): (), (4, 6): (),
    (7,): (3, 5), (3, 7): (5,), (5, 7): (3,), (5, 6): (3,), (3, 4): (6,), (2,): (4, 6),
    (2, 4): (6,), (4,): (5,), (9,): (3, 5), (3, 9): (5,), (4, 7): (5,), (7, 9): (3,),
    (4, 9): (5,), (3, 8): (5,), (6, 8): (3,),
}  # fmt: skip
"""The intervals that a figure leaves unsaid."""
_MAJOR, _MINOR = (0, 2, 4, -1, 1, 3, 5), (0, 2, -3, -1, 1, -4, -2)


class Asked(NamedTuple):
    start: Fraction
    end: Fraction
    tones: frozenset[int]
    needed: frozenset[int]
    bass: int | None = None


def asked_chords(score: Score, gamut: Gamut) -> list[Asked]:
    """In order of time. Where both are written, a numeral holds."""
    found = {chord.start: chord for chord in (*_figured(score, gamut), *_numbered(score, gamut))}
    chords = [found[start] for start in sorted(found)]
    cut = [one._replace(end=min(one.end, after.start)) for one, after in pairwise(chords)]
    return [*cut, *chords[-1:]]


def _figured(score: Score, gamut: Gamut) -> Iterator[Asked]:
    """A bass note on a beat has a plain triad if it has no figure."""
    signs, notes = score.signs_of(SignKind.FIGURE), score.voices[-1]
    if not signs:
        return
    usual = key_signature(gamut.mode, gamut.final, gamut.key)
    for note, pitch in zip(notes, gamut.line(notes), strict=True):
        bar, written = score.bars.at(note.start), score.signature_at(note.start)
        own = {sign.start: sign.text for sign in signs if note.start <= sign.start < note.end}
        if (note.start - bar.downbeat) % bar.meter.beat == 0:
            own.setdefault(note.start, "")
        signature = 0 if written is None or abs(written - usual) > 2 else written - usual
        for start, text in own.items():
            yield Asked(start, note.end, *_above(pitch.tone, text, signature, usual))


def _above(
    bass: int, text: str, signature: int, sharps: int
) -> tuple[frozenset[int], frozenset[int]]:
    """`signature` is the written one, less the mode's own, which has so many `sharps`."""
    parts = (
        match.groups() for part in text.split("/") if part and (match := _FIGURE.fullmatch(part))
    )
    signs = {int(number or 3): sign for sign, number in parts}
    implied = _IMPLIED.get(tuple(sorted(signs)), ())
    if signs.keys() == {4} and signs[4] == "#":
        implied = (2, 6)
    tones = {}
    for interval in (*implied, *signs):
        tone = (bass + 2 * (interval - 1) + 1 - signature) % 7 - 1 + signature
        sign = signs.get(interval, "")
        natural = (tone + sharps + 1) % 7 - 1 - sharps
        tones[interval] = natural if "n" in sign else tone + 7 * (sign.count("#") - sign.count("b"))
    if 8 in tones and not signs[8]:
        tones[8] = bass
    needed = {tone for interval, tone in tones.items() if interval in signs or interval != 5}
    return frozenset({bass, *tones.values()}), frozenset(needed)


def _numbered(score: Score, gamut: Gamut) -> Iterator[Asked]:
    for sign in score.signs_of(SignKind.NUMERAL):
        if chord := numeral_tones(sign.text, gamut):
            tones, inversion = chord
            sung = (n for voice in score.voices for n in voice if n.start <= sign.start < n.end)
            end = (
                sign.start + sign.length
                if sign.length
                else max((n.end for n in sung), default=sign.start)
            )
            optional = tones[2:3] if tones[2] - tones[0] == 1 else ()
            needed = frozenset(tones) - {*optional}
            yield Asked(sign.start, end, frozenset(tones), needed, tones[inversion % len(tones)])


def numeral_tones(text: str, gamut: Gamut) -> tuple[tuple[int, ...], int] | None:
    """The chord from its root up, and which of those is in the bass. None if it is no numeral."""
    home = gamut.final_tone
    scale = [gamut.natural(step).tone for step in range(7)]
    for name, above in _AUGMENTED_SIXTHS.items():
        if text.startswith(name):
            return tuple(home + tone for tone in above), 0
    for name, plain in _NAMED.items():
        if text.startswith(name):
            plain = plain.lower() if name == "Cad" and scale[2] < home else plain
            text = plain + (text.removeprefix(name) or ("6" if name == "N" else "64"))
    if not (match := _NUMERAL.fullmatch(text)):
        return None
    sign, roman, quality, figures, letter, of_sign, of = match.groups()
    if of:
        home = _root(of_sign, of, "", scale)
        scale = [home + tone for tone in (_MAJOR if of.isupper() else _MINOR)]
    root, degree = _root(sign, roman, quality, scale), DEGREES.index(roman.upper())
    figures = re.sub(r"\D", "", figures)
    diminished = quality in ("o", "ø", "°") or (roman == "vii" and root - home == 5)
    diminished = diminished or (roman == "ii" and scale[5] - root == -6 and not sign)
    tones = [
        root,
        root + (4 if roman.isupper() else -3),
        root + (-6 if diminished else 8 if quality == "+" else 1),
    ]
    if figures in _SEVENTHS:
        stated = {"o": -9, "°": -9, "ø": -2, "M": 5}.get(quality)
        tones.append(scale[(degree + 6) % 7] if stated is None else root + stated)
    return tuple(tones), " bcd".index(letter) if letter else _INVERSIONS.get(figures, 0)


def _root(sign: str, roman: str, quality: str, scale: list[int]) -> int:
    """In a minor key, small vi and vii stand on the raised notes."""
    degree = DEGREES.index(roman.upper())
    if sign == "b":
        return scale[0] + _MAJOR[degree] - 7
    if (degree == 6 and roman.islower()) or (degree == 5 and quality in ("o", "ø", "°")):
        return scale[0] + _MAJOR[degree]
    return scale[degree] + 7 * (sign == "#")
