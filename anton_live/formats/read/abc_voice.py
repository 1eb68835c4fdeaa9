"""One voice of an ABC tune: its notes and bar lines in order, before they are given times."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.abc_fields import ALTERATIONS, NO_KEY, Key, Staff, plain
from anton_live.formats.read.staves import spelling_of
from anton_live.music.meter import Meter
from anton_live.music.pitch import LETTERS
from anton_live.music.signs import Sign

NOTE = re.compile(r"([_^=]{0,2})([A-Ga-g])([,']*)([0-9/]*)(\.?-)?")
_LENGTH = re.compile(r"([1-9][0-9]{0,3})?(/{0,6})([1-9][0-9]{0,3})?")
_MOST_NOTES = 20_000
_MOST_VERSES = 50
_MOST_IN_A_BAR = 100
_USUAL_TUPLETS = {2: 3, 3: 2, 4: 3, 6: 2, 8: 3}
_SYLLABLE = re.compile(r"((?:\\.|[^\s_*|\\-])+)(-?)|([_*|-])")


class Head(NamedTuple):
    pitch: int
    spelling: str | None
    place: tuple[str, int]
    """The written letter and octave."""
    alteration: int
    tied: bool


@dataclass
class Chord:
    """A note is a chord of one head, and a rest a chord of none."""

    heads: list[Head]
    length: Fraction
    bar: int
    fermata: bool = False
    lyrics: list[tuple[int, str]] = field(default_factory=list)


class BarLine(NamedTuple):
    text: str
    """Empty where an ending starts with no bar line, and `&` where an overlay does."""
    ending: str = ""


class Tempo(NamedTuple):
    quarters: float


class LineBreak(NamedTuple):
    explicit: bool


Item = Chord | BarLine | Sign | Meter | Tempo | LineBreak


@dataclass
class AbcVoice:
    key: Key = NO_KEY
    meter: Meter | None = None
    unit: Fraction = Fraction(1, 2)
    staff: Staff = field(default_factory=Staff)
    carry: str = "pitch"
    """How far an accidental reaches in its bar: `pitch` (all octaves), `octave` or `not`."""
    items: list[Item] = field(default_factory=list)
    sung: list[Chord] = field(default_factory=list)
    fermata: bool = False
    """Whether the next chord has one."""
    accidentals: dict[tuple[str, int | None], int] = field(default_factory=dict)
    _last: Chord | None = None
    _bar: int = 0
    _broken: Fraction | None = None
    _tuplets: list[tuple[Fraction, int]] = field(default_factory=list)
    _line_start: int = 0
    _worded: int = 0
    _verse: tuple[int, int] = (0, 0)
    """The number of the last verse, and the note at which it began."""

    def head(self, sign: str, name: str, marks: str, tied: bool) -> Head:
        letter = name.upper()
        octave = 4 + name.islower() + marks.count("'") - marks.count(",")
        reach = (letter, octave if self.carry == "octave" else None)
        alteration = self.accidentals.get(reach, self.key.alterations[letter])
        if sign:
            alteration = ALTERATIONS.get(sign, ALTERATIONS[sign[-1]])
            if self.carry != "not":
                self.accidentals[reach] = alteration
        elif self._last:  # A tie carries its accidental over the bar line.
            held = (h for h in self._last.heads if h.tied and h.place == (letter, octave))
            alteration = next((head.alteration for head in held), alteration)
        shift = self.staff.shift
        pitch = 12 * (octave + 1) + LETTERS[letter] + alteration + shift
        if not 0 <= pitch <= 127:
            raise InputError(f"{values.shown(name + marks)} lies outside MIDI's range")
        spelling = None if shift % 12 else spelling_of(letter, alteration)
        return Head(pitch, spelling, (letter, octave), alteration, tied)

    def add(self, heads: list[Head], length: Fraction) -> None:
        """A length in quarter notes, before tuplets and broken rhythm."""
        limits.check_voices(len(heads))
        if self._broken:
            length, self._broken = length * self._broken, None
        if self._tuplets:
            for ratio, _ in self._tuplets:
                length *= ratio
            self._tuplets = [(ratio, left - 1) for ratio, left in self._tuplets if left > 1]
        self._last = Chord(heads, length, self._bar, self.fermata)
        self.items.append(self._last)
        if len(self.sung) >= _MOST_NOTES:
            raise InputError(f"a voice has more notes than the limit of {_MOST_NOTES:,}")
        self.fermata = False
        if heads:
            self.sung.append(self._last)

    def tie(self) -> None:
        if self._last:
            self._last.heads = [head._replace(tied=True) for head in self._last.heads]

    def break_rhythm(self, signs: str) -> None:
        """`>` dots the note before it and halves the next."""
        short = Fraction(1, 2 ** len(signs))
        if self._last and not self._broken:
            before, self._broken = (2 - short, short) if signs[0] == ">" else (short, 2 - short)
            self._last.length *= before

    def open_tuplet(self, text: str) -> None:
        """`p:q:r` puts p notes into the time of q, for the next r notes."""
        notes, time, count = (int(part or 0) for part in f"{text}::".split(":")[:3])
        compound = self.meter and self.meter.upper in (6, 9, 12)
        time = time or _USUAL_TUPLETS.get(notes, 3 if compound else 2)
        # Only a tuplet that states its extent can hold another.
        outer = [pair for pair in self._tuplets[:2] if pair[1] >= (count or notes)]
        self._tuplets = [*outer, (Fraction(time, notes), count or notes)]

    def bar_line(self, line: BarLine) -> None:
        self.items.append(line)
        if line.text:
            self.accidentals = {}
            self._bar += line.text != "&"

    def end_line(self) -> None:
        """Collections of songs leave out the bar line where a line ends with a full bar."""
        left = self.meter.bar if self.meter else Fraction(-1)
        for item in reversed(self.items[-_MOST_IN_A_BAR:]):
            if isinstance(item, BarLine) or left < 0:
                break
            left -= item.length if isinstance(item, Chord) else 0
        if left == 0:
            self.bar_line(BarLine("|"))
        self.items.append(LineBreak(explicit=False))

    def start_line(self) -> None:
        self._line_start = len(self.sung)

    def add_lyrics(self, text: str, next_verse: bool) -> None:
        """They go under the last line of notes, or under all since the last lyrics if too many."""
        syllables = _SYLLABLE.findall(text)
        if next_verse:
            self._verse = self._verse[0] + 1, self._verse[1]
        else:
            fits = sum(s[2] != "|" for s in syllables) <= len(self.sung) - self._line_start + 1
            self._verse = 1, max(self._worded, self._line_start if fits else 0)
        (verse, index), self._worded = self._verse, len(self.sung)
        if verse > _MOST_VERSES:
            raise InputError(f"there are more verses than the limit of {_MOST_VERSES}")
        floor = index
        for word, hyphen, sign in syllables:
            if sign == "|":
                bar = self.sung[index - 1].bar if floor < index <= len(self.sung) else -1
                while index < len(self.sung) and self.sung[index].bar == bar:
                    index += 1
                continue
            word = plain(re.sub(r"^[0-9]+\.~?|(?<!\\)~", " ", word))
            if word and index < len(self.sung):
                self.sung[index].lyrics.append((verse, word + hyphen))
            index += 1


@lru_cache(maxsize=256)
def multiple(text: str) -> Fraction:
    """`3/2`, `/` and `//` as numbers."""
    found = _LENGTH.fullmatch(text)
    if not found or (found[3] and not found[2]):
        raise InputError(f"{values.shown(text)} is not a note's length")
    halvings = len(found[2]) - bool(found[3])
    return Fraction(int(found[1] or 1), int(found[3] or 1) * 2**halvings)
