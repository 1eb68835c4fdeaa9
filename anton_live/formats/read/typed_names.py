"""Note names in English, German, Dutch and solfège, with octaves as digits or Helmholtz marks."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from anton_live import values
from anton_live.errors import InputError

LANGUAGES = ("english", "german")
_SOLFEGE = {"do": "C", "ut": "C", "re": "D", "mi": "E", "fa": "F", "sol": "G", "so": "G"}
_SOLFEGE |= {"la": "A", "si": "B", "ti": "B"}
_SIGNS = {"": "", "n": "", "#": "#", "##": "##", "x": "##", "b": "b", "bb": "bb"}
_SIGNS |= {"sharp": "#", "flat": "b", "-sharp": "#", "-flat": "b"}
_ENDINGS = {"is": "#", "isis": "##", "es": "b", "eses": "bb", "s": "b", "ses": "bb", "sas": "bb"}
_NAME = re.compile(
    rf"({'|'.join(_SOLFEGE)}|[a-h])({'|'.join([*_SIGNS, *_ENDINGS])})(-1|[0-9]|'+|,+|)([#b]?)"
)
_PLAIN_LETTERS = str.maketrans("áàéíóò", "aaeioo", "♮") | str.maketrans(
    {"♭": "b", "♯": "#", "𝄪": "##", "𝄫": "bb"}
)
_LILYPOND = re.compile(r"(?:[a-g](?:is|es)*[',]*|r)(?:1|2|4|8|16|32)\.*")
_SMALL_OCTAVE, _GREAT_OCTAVE = 3, 2


class Name(NamedTuple):
    step: str
    """A letter or a syllable, in lower case."""
    sign: str
    octave: str
    capital: bool


@lru_cache(maxsize=1024)
def parse_name(text: str) -> Name | None:
    found = _NAME.fullmatch(text.lower().translate(_PLAIN_LETTERS))
    if not found:
        return None
    step, sign, octave, late_sign = found.groups()
    if (sign.startswith("s") and sign in _ENDINGS and step not in "ae") or (sign and late_sign):
        return None
    return Name(step, sign or late_sign, octave, text[0].isupper())


def not_a_name(text: str) -> InputError:
    """Names the notation that the text seems to be in."""
    hint = " such as D, F#4 or Bb3"
    if _LILYPOND.fullmatch(text):
        hint = "; a digit is an octave, and a length follows a colon, as in C4:2 and r:1"
    elif re.fullmatch(r"[A-Ga-g]-[0-9]", text):
        hint = f"; a flat is a b, as in {text[0]}b{text[2]}"
    elif re.fullmatch(r"[STV][0-9]?", text):
        hint = f"; a voice's label ends with a colon, as in `{text}: D4`"
    elif text[0] in "[<" or "+" in text:
        hint = "; give each note of a chord a voice of its own, a line for each"
    elif re.fullmatch(r"([A-G][#b]?[0-9]){2,9}", text):
        hint = "; put a space between notes"
    elif re.fullmatch(r"[0-9]+/[0-9]+", text):
        hint = f"; give a time signature on a line of its own, as `meter: {text[:9]}`"
    return InputError(f"{values.shown(text)} is not a note name{hint}")


@dataclass(frozen=True)
class Naming:
    """What the names of a whole piece show about each of them."""

    german: bool = False
    """Whether B is B flat."""
    helmholtz: bool = False

    def read(self, name: Name) -> tuple[str, int | None]:
        """The English spelling, and the octave in which C4 is middle C."""
        letter = _SOLFEGE.get(name.step) or name.step.upper().replace("H", "B")
        sign = (_SIGNS | _ENDINGS)[name.sign] if name.sign else ""
        if self.german and name.step == "b" and not name.sign:
            sign = "b"
        if name.octave[-1:].isdigit():
            return letter + sign, int(name.octave)
        if not self.helmholtz:
            return letter + sign, None
        great = name.capital and name.step not in _SOLFEGE
        if great and "'" in name.octave:
            raise InputError(
                f"{letter}' is ambiguous: write {letter.lower()}' as Helmholtz does, or {letter}4"
            )
        octave = _GREAT_OCTAVE if great else _SMALL_OCTAVE
        return letter + sign, octave + name.octave.count("'") - name.octave.count(",")


def naming_of(words: Iterable[str], language: str | None, remark: Callable[[str], None]) -> Naming:
    names = {name for word in set(words) if (name := parse_name(word))}
    steps = {name.step for name in names}
    signs_of_b = {name.sign for name in names if name.step == "b"}
    german = language == "german" or ("h" in steps and not language)
    if "" in signs_of_b and not language:
        if german:
            remark("reading German names, in which H is B and B is B flat")
        elif signs_of_b == {""} and any(name.sign in _ENDINGS for name in names):
            raise InputError(
                "B is B flat among German names such as Fis, and B natural among Dutch ones; "
                "add `names: german` or `names: english`"
            )
    elif "h" in steps and language == "english":
        raise InputError("H is not an English note name")
    elif "h" in steps and not language:
        remark("reading H as the German name of B")
    if steps & set(_SOLFEGE):
        remark("reading solfège with a fixed do: do is C, and do4 is middle C")
    helmholtz = any("'" in name.octave for name in names)
    if helmholtz:
        remark("reading Helmholtz marks: C is C2, c is C3 and c' is middle C")
    return Naming(german, helmholtz)
