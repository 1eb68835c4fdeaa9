"""Notes as people type them: `D4 F4:2 E4 r ? D4`. docs/formats.md gives the whole syntax."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.music.pitch import parse_pitch, pitch_class, split_name
from anton_live.music.score import Blank, Note, Voice

MINIM = Fraction(2)
_LONGEST_THEME = 64
_FIRST_OCTAVE_CENTRE = 63
_LETTER_LENGTHS = {"b": 32, "w": 16, "h": 8, "q": 4, "e": 2, "s": 1}
"""In sixteenth notes."""
_NUMBER = re.compile(r"[0-9]{1,6}(/[1-9][0-9]{0,3}|\.[0-9]{1,4})?|\.[0-9]{1,4}")
_RESTS = ("r", "rest", "-", "_")
_WORD = re.compile(r"\||[^\s,|]+")


@dataclass(frozen=True)
class Word:
    kind: str
    """`note`, `rest`, `?` (one note to fill) or `*` (any notes to fill)."""
    length: Fraction | None = None
    pitch: int = 0
    spelling: str | None = None
    tied: bool = False
    octave_guessed: bool = False


def parse_theme(text: str) -> Voice:
    """One voice from time 0, in minims unless a note gives its length."""
    notes, blanks = place(timed(parse_bars(text), MINIM, None), 0)
    if blanks:
        raise InputError("a theme cannot have notes left open")
    if not 2 <= len(notes) <= _LONGEST_THEME:
        raise InputError(f'a theme has 2 to {_LONGEST_THEME} notes, such as "D4 A4 G4 F4"')
    return tuple(note._replace(start=note.start - notes[0].start) for note in notes)


def parse_bars(text: str, near: int = _FIRST_OCTAVE_CENTRE) -> list[list[Word]]:
    """The words between bar lines. A name with no octave lies nearest to the note before."""
    bars: list[list[Word]] = [[]]
    for typed in _WORD.findall(" ".join(text.split()).replace(" ~", "~").replace("~", "~ ")):
        if typed == "|":
            bars.append([])
            continue
        word = _word(typed, near)
        near = word.pitch if word.kind == "note" else near
        bars[-1].append(word)
    return [bar for bar in bars if bar]


def _word(typed: str, near: int) -> Word:
    name, colon, length_text = typed.removesuffix("~").partition(":")
    length, tied = _length(length_text) if colon else None, typed.endswith("~")
    if name in ("?", "*") or name.lower() in _RESTS:
        if tied:
            raise InputError(f"{values.shown(typed)}: only a note can be tied")
        return Word(name if name in ("?", "*") else "rest", length)
    if re.fullmatch(r"[0-9]{1,9}", name):
        if int(name) > 127:
            raise InputError(f"{name} is not a MIDI number from 0 to 127")
        return Word("note", length, int(name), tied=tied)
    spelling, octave = split_name(name)
    if octave is not None:
        return Word("note", length, parse_pitch(name), spelling, tied)
    pitch = near + (pitch_class(name) - near + 5) % 12 - 5
    if not 0 <= pitch <= 127:
        raise InputError(f"{name} would lie outside MIDI's range; give its octave")
    return Word("note", length, pitch, spelling, tied, octave_guessed=True)


def _length(text: str) -> Fraction:
    if named := re.fullmatch(r"([bwhqes])(\.{0,2})", text.lower()):
        return Fraction(_LETTER_LENGTHS[named[1]], 4) * (2 - Fraction(1, 2 ** len(named[2])))
    if _NUMBER.fullmatch(text) and Fraction(text):
        return Fraction(text)
    raise InputError(
        f"{values.shown(text)} is not a length; give quarter notes, as in D4:2 or D4:1/2, "
        "or one of w, h, q, e and s"
    )


def timed(bars: Sequence[Sequence[Word]], plain: Fraction, bar: Fraction | None) -> list[Word]:
    """Gives each word a length. Between bar lines, those with none share what is left."""
    words: list[Word] = []
    for number, group in enumerate(bars, 1):
        share = plain
        if bar is not None and len(bars) > 1:
            left = bar - sum(word.length or 0 for word in group)
            sharing = sum(word.length is None for word in group)
            if (left <= 0) if sharing else (left != 0 and 1 < number < len(bars)):
                raise InputError(f"the lengths in bar {number} do not make {bar} quarter notes")
            if number == 1 and not sharing and left > 0:
                words.append(Word("rest", left))  # A pickup.
            share = left / (sharing or 1)
        words += (word if word.length else replace(word, length=share) for word in group)
    return words


def place(words: Sequence[Word], voice: int) -> tuple[Voice, list[Blank]]:
    """Lays timed words end to end."""
    notes: list[Note] = []
    blanks: list[Blank] = []
    time, tied = Fraction(0), False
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
