"""Humdrum `**kern`. Spines run from the bass on the left; other kinds of spine are passed over."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.staves import Written, add_staves, spelling_of
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pitch import LETTERS
from anton_live.music.score import Note

_LENGTH = re.compile(r"([0-9]{1,5})(?:%([1-9][0-9]{0,3}))?")
_PITCH = re.compile(r"([a-gA-G])\1*")
_KEY = re.compile(r"\*([a-gA-G])([#-]?):([a-z]{3})?")
_MODE_CODES = {mode[:3]: mode for mode in MODES} | {"ion": "major", "aeo": "minor"}
_MOST_SPINES = 8 * limits.VOICES


@dataclass
class _Spine:
    staff: int | None
    """None where the spine holds something other than notes."""
    layer: str = "1"
    busy_until: Fraction = Fraction(0)


@dataclass
class _Reader:
    draft: Draft = field(default_factory=Draft)
    spines: list[_Spine] = field(default_factory=list)
    staves: dict[int, list[Written]] = field(default_factory=lambda: defaultdict(list))
    time: Fraction = Fraction(0)
    first_bar: Fraction = Fraction(0)

    def read(self, line: str) -> None:
        if line.upper().startswith("!!!OTL:"):
            self.draft.title = self.draft.title or line[7:].strip() or None
        if not line or line.startswith("!"):
            return
        tokens = [token.strip() for token in re.split(r"\t+", line)]
        if len(tokens) != len(self.spines) and "\t" not in line:
            tokens = line.split()  # An editor has turned the tabs into spaces.
        if not self.spines:
            self._open(tokens)
        elif len(tokens) != len(self.spines):
            raise InputError(f"there are {len(tokens)} columns for {len(self.spines)} spines")
        elif line.startswith("*"):
            self._interpret(tokens)
        elif line.startswith("="):
            self.first_bar = self.first_bar or self.time
        else:
            self._notes(tokens)

    def _open(self, tokens: list[str]) -> None:
        if self.staves:
            raise InputError("the music has already ended; keep one piece in a file")
        kinds = [token.lower() for token in tokens]
        if "**kern" not in kinds:
            raise InputError("the first line that is not a comment must name a **kern spine")
        limits.check_voices(kinds.count("**kern"))
        self.spines = [_Spine(n if kind == "**kern" else None) for n, kind in enumerate(kinds)]
        self.staves.update({spine.staff: [] for spine in self.spines if spine.staff is not None})

    def _interpret(self, tokens: list[str]) -> None:
        spines: list[_Spine] = []
        for token, run in groupby(zip(tokens, self.spines, strict=True), key=lambda pair: pair[0]):
            group = [spine for _, spine in run]
            if token == "*^":
                spines += (s for old in group for s in (old, replace(old, layer=old.layer + "2")))
            elif token == "*v":
                spines.append(replace(group[0], busy_until=max(s.busy_until for s in group)))
            elif token == "*x":
                spines += reversed(group)
            elif token == "*+":
                raise InputError("a spine that is added with *+ is not read")
            elif token != "*-":
                spines += group
                if any(spine.staff is not None for spine in group):
                    self._setting(token)
        if len(spines) > _MOST_SPINES:
            raise InputError(f"there are more spines than the limit of {_MOST_SPINES}")
        self.spines = spines

    def _setting(self, token: str) -> None:
        draft = self.draft
        if tempo := re.fullmatch(r"\*MM([0-9]{1,4}(\.[0-9]+)?)", token):
            draft.add_tempo(self.time, float(tempo[1]))
        elif re.fullmatch(r"\*M[0-9]+/[0-9]+", token) and draft.meter is None:
            upper, lower = token[2:].split("/")
            draft.meter = Meter.parse(f"{2 * int(upper[:3])}/1" if lower == "0" else token[2:])
        elif token.startswith("*k[") and draft.signature is None:
            draft.signature = token.count("#") - token.count("-")
        elif (key := _KEY.fullmatch(token)) and draft.key is None:
            draft.key = key[1].upper() + key[2].replace("-", "b")
            draft.mode = _MODE_CODES.get(key[3] or ("maj" if key[1].isupper() else "min"))

    def _notes(self, tokens: list[str]) -> None:
        """A line lasts until the next note ends. Only ornaments take no time."""
        struck = False
        for token, spine in zip(tokens, self.spines, strict=True):
            if spine.staff is None or token == ".":
                continue
            if "q" in token.lower():
                self.draft.remark("leaving out the grace notes")
                continue
            if spine.busy_until > self.time:
                raise InputError(f"{values.shown(token)} starts before the note above it has ended")
            length, struck = _length(token), True
            spine.busy_until = self.time + length
            for part in token.split():
                if "r" not in part:
                    own = _length(part) if _LENGTH.search(part) else length
                    ties = ("[" in part or "_" in part, "]" in part or "_" in part)
                    written = Written(_note(part, self.time, own), spine.layer, *ties)
                    self.staves[spine.staff].append(written)
        if struck:
            self.time = min(s.busy_until for s in self.spines if s.busy_until > self.time)
            limits.check_time(self.time)


def read_kern(text: str, _hints: Hints) -> list[Draft]:
    reader = _Reader()
    for number, line in enumerate(text.split("\n"), 1):
        try:
            reader.read(line.strip())
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    if reader.spines:
        reader.draft.remark("the spines are not closed with *-, so the file may be cut short")
    staves = [reader.staves[column] for column in sorted(reader.staves, reverse=True)]
    add_staves(reader.draft, staves, reader.first_bar * (reader.time > reader.first_bar))
    return [reader.draft]


def _length(token: str) -> Fraction:
    found = _LENGTH.search(token)
    if not found:
        raise InputError(f"{values.shown(token)} has no length, such as the 4 in 4c")
    digits, dots = found[1], min(token.split()[0].count("."), 4)
    plain = Fraction(4 * int(found[2] or 1), int(digits)) if int(digits) else 4 << len(digits)
    return plain * (2 - Fraction(1, 2**dots))


def _note(token: str, start: Fraction, length: Fraction) -> Note:
    names = [found[0] for found in _PITCH.finditer(token)]
    if len(names) != 1:
        raise InputError(f"{values.shown(token)} is not a note or a rest")
    letter, repeats = names[0][0], len(names[0])
    octave = 3 + repeats if letter.islower() else 4 - repeats
    alteration = token.count("#") - token.count("-")
    pitch = 12 * (octave + 1) + LETTERS[letter.upper()] + alteration
    if not 0 <= pitch <= 127:
        raise InputError(f"{values.shown(token)} lies outside MIDI's range")
    return Note(pitch, start, length, spelling=spelling_of(letter.upper(), alteration))
