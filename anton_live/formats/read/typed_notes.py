"""Notes as people type them: `D4 F4:2 E4 r ? D4`. docs/formats.md gives the whole syntax."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.typed_names import Naming, naming_of, not_a_name, parse_name
from anton_live.music.pitch import parse_pitch, pitch_class
from anton_live.music.score import Blank, Note, Voice

MINIM = Fraction(2)
FIRST_OCTAVE_CENTRE = 63
HIGHEST_DEGREE = 15
_LONGEST_THEME = 64
_LETTER_LENGTHS = {"b": 32, "w": 16, "h": 8, "q": 4, "e": 2, "s": 1}
"""In sixteenth notes."""
LENGTH = re.compile(
    r"[0-9]{1,6}(/[1-9][0-9]{0,3}|\.[0-9]{1,4})?|\.[0-9]{1,4}|[bwhqesBWHQES]\.{0,2}"
)
RESTS = ("r", "rest", "-", "_")
_BAR_LINE = r":\|*:(?!\S)|:?\|+\]?:?"
_WORD = re.compile(rf"{_BAR_LINE}|(?:(?!:\|)[^\s,|])+")
_WORD_WITH_COMMAS = re.compile(rf"{_BAR_LINE}|(?:(?!:\|)[^\s|])+")
_TYPOGRAPHY = str.maketrans(
    dict.fromkeys("\u2018\u2019\u2032\u00b4`¹", "'")
    | dict.fromkeys('\u2033\u201d"²', "''")
    | dict.fromkeys("\u2034³", "'''")
    | dict.fromkeys("\u2010\u2011\u2013\u2014\u2212→", "-")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\xad\x1a", "")
    | {"𝄐": "^"}
)
_BARE = r"(?<![^ |,])([A-Ha-h]|do|re|mi|fa|sol|la|si)"
_SPACED_SIGN = re.compile(rf"{_BARE} (##?|[♭♯♮]|sharp|flat)(?![A-Za-z])")
_SPACED_OCTAVE = re.compile(rf"{_BARE}(#|b|[♭♯♮]|sharp|flat|) ([0-9])(?![0-9./])")
_JOINING_DASH = re.compile(r"(?<=[\w#♭♯'?])-(?=[A-Za-z?]|[0-9]{2})(?!sharp|flat)|(?<=[0-9])-(?= )")


class Word(NamedTuple):
    kind: str
    """`note`, `rest`, `?` (one note to fill) or `*` (any notes to fill)."""
    length: Fraction | None = None
    pitch: int = 0
    spelling: str | None = None
    tied: bool = False
    octave_guessed: bool = False
    fermata: bool = False


class TypedBar(NamedTuple):
    words: list[Word]
    opens_repeat: bool = False
    closes_repeat: bool = False


def parse_theme(text: str) -> Voice:
    """One voice from time 0, in minims unless a note gives its length."""
    (words,), naming = split_voices([text], None, lambda _: None)
    bars = timed(parse_bars(words, naming), MINIM, None)
    notes, blanks = place([word for bar in bars for word in bar.words], 0)
    if blanks:
        raise InputError("a theme cannot have notes left open")
    if not 2 <= len(notes) <= _LONGEST_THEME:
        raise InputError(f'a theme has 2 to {_LONGEST_THEME} notes, such as "D4 A4 G4 F4"')
    return tuple(note._replace(start=note.start - notes[0].start) for note in notes)


def split_voices(
    texts: Sequence[str], language: str | None, remark: Callable[[str], None]
) -> tuple[list[list[str]], Naming]:
    """The words of each text. What a dash, a comma or a B means shows only in all of them."""
    texts = [_tidied(text, remark) for text in texts]
    whole = " ".join(texts)
    sub_primes = "'" in whole and not re.search(r"['0-9 ],|,[^ ,|:~^]", whole)
    voices = [(_WORD_WITH_COMMAS if sub_primes else _WORD).findall(text) for text in texts]
    if any("-" in words for words in voices) and all(map(_dashes_separate, voices)):
        remark("reading the dashes between the notes as spaces (a rest is r)")
        voices = [[word for word in words if word != "-"] for words in voices]
    names = {re.split(r"[:~^]", word)[0] for word in {w for words in voices for w in words}}
    for dash in sorted(names & {"-", "_"}):
        remark(f"reading {dash} as a rest (to hold a note, write D4~ D4 or D4:2)")
    return voices, naming_of(names, language, remark)


def _tidied(text: str, remark: Callable[[str], None]) -> str:
    text = " ".join(unicodedata.normalize("NFKC", text.translate(_TYPOGRAPHY)).split())
    text = _SPACED_SIGN.sub(r"\1\2", text)
    if spaced := _SPACED_OCTAVE.search(text):
        remark(f"reading {spaced[0]} as {spaced[0].replace(' ', '')}")
        text = _SPACED_OCTAVE.sub(r"\1\2\3", text)
    text = _JOINING_DASH.sub(" - ", re.sub(r"(?<!-)-{1,2}>|(?<= )--(?= )", "-", text))
    return re.sub(r"(~\^?)", r"\1 ", re.sub(r" (?=[~^](?!\w)|~)", "", text))


def _dashes_separate(words: Sequence[str]) -> bool:
    """Whether a dash stands between every two notes of a bar, and nowhere else."""
    shape = "".join("|" if "|" in word else "-" if word == "-" else "n" for word in words)
    return "nn" not in shape and all(bar[:1] != "-" != bar[-1:] for bar in shape.split("|"))


def parse_bars(
    words: Sequence[str], naming: Naming, near: int = FIRST_OCTAVE_CENTRE
) -> list[TypedBar]:
    """A name with no octave lies nearest to the note before. An empty bar is silent."""
    bars = [TypedBar([])]
    for typed in words:
        if not re.fullmatch(_BAR_LINE, typed):
            word = _word(typed, naming, near)
            near = word.pitch if word.kind == "note" else near
            bars[-1].words.append(word)
            continue
        bars[-1] = bars[-1]._replace(closes_repeat=typed.startswith(":"))
        bars.append(TypedBar([], opens_repeat=typed.endswith(":")))
    while bars and not bars[-1].words:
        bars.pop()
    return bars[1:] if bars and not bars[0].words else bars


@lru_cache(maxsize=4096)
def _word(typed: str, naming: Naming, near: int) -> Word:
    text, colon, length_text = typed.replace("^", "").removesuffix("~").partition(":")
    length = parse_length(length_text) if colon else None
    word = Word("note", length, tied="~" in typed, fermata="^" in typed)
    if typed.startswith("^"):
        raise InputError(
            f"{values.shown(typed)}: ^ is a fermata and follows its note; a sharp is #"
        )
    if text in ("?", "*") or text.lower() in RESTS:
        if word.tied:
            raise InputError(f"{values.shown(typed)}: only a note can be tied")
        return word._replace(kind=text if text in ("?", "*") else "rest")
    if re.fullmatch(r"[0-9]{1,9}", text):
        if int(text) > 127:
            raise InputError(f"{text} is not a MIDI number from 0 to 127")
        return word._replace(pitch=int(text))
    if not (name := parse_name(text)):
        raise not_a_name(text or typed)
    spelling, octave = naming.read(name)
    if octave is not None:
        return word._replace(pitch=parse_pitch(f"{spelling}{octave}"), spelling=spelling)
    pitch = near + (pitch_class(spelling) - near + 5) % 12 - 5
    if not 0 <= pitch <= 127:
        raise InputError(f"{text} would lie outside MIDI's range; give its octave")
    return word._replace(pitch=pitch, spelling=spelling, octave_guessed=True)


def parse_length(text: str) -> Fraction:
    if named := re.fullmatch(r"([bwhqes])(\.{0,2})", text.lower()):
        return Fraction(_LETTER_LENGTHS[named[1]], 4) * (2 - Fraction(1, 2 ** len(named[2])))
    if LENGTH.fullmatch(text) and Fraction(text):
        return Fraction(text)
    raise InputError(
        f"{values.shown(text)} is not a length; give quarter notes, as in D4:2 or D4:1/2, "
        "or one of w, h, q, e and s"
    )


def timed(
    bars: Sequence[TypedBar], plain: Fraction, bar: Fraction | None, pickup: Fraction | None = None
) -> list[TypedBar]:
    """Gives each word a length. Between bar lines, those with none share what is left."""
    found = []
    for number, typed in enumerate(bars, 1):
        share, words = plain, typed.words or [Word("rest")] * (bar is not None)
        if bar is not None and len(bars) > 1:
            whole = pickup if pickup and number == 1 else bar
            left = whole - sum(word.length or 0 for word in words)
            sharing = sum(word.length is None for word in words)
            repeats = typed.opens_repeat or any(b.closes_repeat for b in bars[number - 2 : number])
            divided = left > 0 and repeats
            inner = (number > 1 or pickup) and number < len(bars) and not divided
            if (left <= 0) if sharing else (left != 0 and inner):
                name = f"bar {number - bool(pickup)}" if whole == bar else "the pickup"
                raise InputError(f"the lengths in {name} do not make {whole} quarter notes")
            share = left / (sharing or 1)
        words = [word if word.length else word._replace(length=share) for word in words]
        found.append(typed._replace(words=words))
    return found


def length_of(words: Sequence[Word]) -> Fraction:
    total = Fraction(0)
    for word in words:
        limits.check_time(total := total + (word.length or 0))
    return total


def place(
    words: Sequence[Word], voice: int, time: Fraction = Fraction(0)
) -> tuple[Voice, list[Blank]]:
    """Lays timed words end to end."""
    notes: list[Note] = []
    blanks: list[Blank] = []
    tied = False
    for word in words:
        assert word.length
        if tied and (word.kind != "note" or word.pitch != notes[-1].pitch):
            raise InputError(f"note {len(notes)} is tied to something other than the same note")
        if tied:
            notes[-1] = notes[-1]._replace(length=notes[-1].length + word.length)
        elif word.kind == "note":
            notes.append(Note(word.pitch, time, word.length, spelling=word.spelling))
        elif word.kind != "rest":
            blanks.append(Blank(voice, time, word.length, one_note=word.kind == "?"))
        time, tied = time + word.length, word.tied
        limits.check_time(time)
    return tuple(notes), blanks
