"""Humdrum `**kern`. Spines run from the bass on the left, each before its words and figures."""

import re
from collections import defaultdict
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import groupby, pairwise

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import kern_signs
from anton_live.formats.read.draft import Draft, Hints, WrittenBar
from anton_live.formats.read.staves import Written, add_staves, spelling_of
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pitch import LETTERS
from anton_live.music.score import Note
from anton_live.music.signs import Part, Sign, SignKind

_LENGTH = re.compile(r"([0-9]{1,5})(?:%([1-9][0-9]{0,3}))?")
_PITCH = re.compile(r"([a-gA-G])\1*")
_SIGN = re.compile(r"[;,}(TtMmWwS$'`~^]")
_KEY = re.compile(r"\*([a-gA-G])([#-]?):([a-z]{3})?")
_MODE_CODES = {mode[:3]: mode for mode in MODES} | {"ion": "major", "aeo": "minor"}
_MOST_SPINES = 8 * limits.VOICES


@dataclass
class _Spine:
    staff: int | None
    """None where the spine holds something other than notes."""
    layer: str = "1"
    busy_until: Fraction = Fraction(0)
    kind: str = "**kern"
    verse: int = 1


@dataclass
class _Reader:
    draft: Draft = field(default_factory=Draft)
    spines: list[_Spine] = field(default_factory=list)
    staves: dict[int, list[Written]] = field(default_factory=lambda: defaultdict(list))
    time: Fraction = Fraction(0)
    parts: dict[int, Part] = field(default_factory=lambda: defaultdict(Part))
    bar_lines: dict[Fraction, str | None] = field(default_factory=dict)
    """Each with the number of the bar after it."""
    labels: list[tuple[str, Fraction]] = field(default_factory=list)
    signatures: dict[Fraction, Meter] = field(default_factory=dict)
    mensurations: dict[Fraction, Meter] = field(default_factory=dict)

    def read(self, line: str) -> None:
        if line.upper().startswith("!!!OTL:"):
            self.draft.title = self.draft.title or line[7:].strip() or None
        if line.upper().startswith("!!!COM:"):
            self.draft.composer = self.draft.composer or line[7:].strip() or None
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
            number = re.match(r"=+([0-9]+[a-z]?)", tokens[0])
            self.bar_lines[self.time] = number[1] if number else self.bar_lines.get(self.time)
            self.draft.signs += kern_signs.on_bar_line(tokens[0], self.time)
        else:
            self._notes(tokens)

    def _open(self, tokens: list[str]) -> None:
        kinds = [token.lower() for token in tokens]
        if "**kern" not in kinds:
            raise InputError("the first line that is not a comment must name a **kern spine")
        limits.check_voices(kinds.count("**kern"))
        verse = 0
        for column, kind in enumerate(kinds):
            verse = 0 if kind == "**kern" else verse + (kind in ("**text", "**silbe"))
            self.spines.append(_Spine(column if kind == "**kern" else None, kind=kind, verse=verse))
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
                if staves := [spine.staff for spine in group if spine.staff is not None]:
                    self._setting(token)
                    self._part_setting(token, staves)
        if len(spines) > _MOST_SPINES:
            raise InputError(f"there are more spines than the limit of {_MOST_SPINES}")
        self.spines = spines

    def _setting(self, token: str) -> None:
        draft = self.draft
        if tempo := re.fullmatch(r"\*MM([0-9]{1,4}(\.[0-9]+)?)", token):
            draft.add_tempo(self.time, float(tempo[1]))
        elif meter := re.fullmatch(r"\*M([0-9]{1,3})/([0-9]{1,3})(?:%([0-9]))?", token):
            self.signatures.setdefault(self.time, _meter(*meter.groups("1")))
        elif symbol := re.fullmatch(r"\*met\(([^)]{1,8})\)", token):
            draft.signs.append(Sign(SignKind.TIME_SYMBOL, self.time, text=symbol[1].upper()))
            if implied := kern_signs.mensural_meter(symbol[1]):
                self.mensurations.setdefault(self.time, implied)
        elif token.startswith("*k["):
            draft.add_key(self.time, token.count("#") - token.count("-"))
        elif re.fullmatch(r"\*>[^][]+", token) and (token[2:], self.time) not in self.labels[-1:]:
            self.labels.append((token[2:], self.time))
        elif (key := _KEY.fullmatch(token)) and draft.key is None:
            draft.key = key[1].upper() + key[2].replace("-", "b")
            draft.mode = _MODE_CODES.get(key[3] or ("maj" if key[1].isupper() else "min"))

    def _part_setting(self, token: str, staves: list[int]) -> None:
        for staff in staves:
            name, clef = self.parts[staff]
            if token.startswith(('*I"', "*I:")):
                name = token[3:].strip(" []") or name
            if (new := kern_signs.clef(token)) and clef not in (None, new):
                self.draft.unread.add("changes of clef")
            self.parts[staff] = Part(name or kern_signs.VOICE_NAMES.get(token), clef or new)

    def _notes(self, tokens: list[str]) -> None:
        """A line lasts until the next note ends. Only ornaments take no time."""
        struck = False
        last: list[Written] = []
        for token, spine in zip(tokens, self.spines, strict=True):
            if spine.staff is None:
                if token != ".":
                    self._under(
                        kern_signs.under_notes(spine.kind, token, self.time, spine.verse), last
                    )
                continue
            last = self.staves[spine.staff]
            if token == ".":
                continue
            if "q" in token.lower():
                self.draft.remark("leaving out the grace notes")
                self.draft.unread.add("grace notes")
                continue
            if spine.busy_until > self.time:
                raise InputError(f"{values.shown(token)} starts before the note above it has ended")
            length, struck = _length(token), True
            spine.busy_until = self.time + length
            for part in token.split():
                own = _length(part) if _LENGTH.search(part) else length
                signs = self._signs(part, own)
                if "r" in part:
                    self.draft.signs += signs
                else:
                    ties = ("[" in part or "_" in part, "]" in part or "_" in part)
                    last.append(Written(_note(part, self.time, own), spine.layer, *ties, signs))
        if struck:
            self.time = min(s.busy_until for s in self.spines if s.busy_until > self.time)
            limits.check_time(self.time)

    def _signs(self, token: str, length: Fraction) -> tuple[Sign, ...]:
        if not _SIGN.search(token):
            return ()
        self.draft.unread |= {
            name for name, of in kern_signs.UNREAD.items() if set(of) & set(token)
        }
        fermata = (Sign(SignKind.FERMATA, self.time, length),) * (";" in token)
        breath = (Sign(SignKind.LINE_END, self.time + length),) * ("," in token or "}" in token)
        return fermata + breath

    def _under(self, sign: Sign | None, staff: list[Written]) -> None:
        """Words and figures belong to the note that sounds in the spine on their left."""
        if sign and sign.kind != SignKind.NUMERAL and staff and staff[-1].note.end > self.time:
            staff[-1] = staff[-1]._replace(signs=(*staff[-1].signs, sign))
        elif sign and sign.kind != SignKind.LYRIC:
            self.draft.signs.append(sign)

    def finished(self) -> Draft:
        draft = self.draft
        if self.spines:
            draft.remark("the spines are not closed with *-, so the file may be cut short")
        for start, meter in sorted((self.mensurations | self.signatures).items()):
            draft.add_meter(start, meter)
        end = max([self.time, *(head.note.end for s in self.staves.values() for head in s[-1:])])
        if any(0 < time < end for time in self.bar_lines):
            lines = pairwise(sorted({Fraction(0), *self.bar_lines, end}))
            draft.bars = [WrittenBar(a, b - a, self.bar_lines.get(a)) for a, b in lines]
        draft.signs += kern_signs.endings(self.labels, end)
        columns = sorted(self.staves, reverse=True)
        parts = [self.parts[column] for column in columns]
        add_staves(draft, [self.staves[column] for column in columns], parts=parts)
        return draft


def read_kern(text: str, _hints: Hints) -> list[Draft]:
    """Pieces may follow each other, as `cat` and Humdrum's own tools join them."""
    readers = [_Reader()]
    closing: list[str] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        try:
            if readers[-1].staves and not readers[-1].spines:
                # Whether these comments close one piece or open the next shows only later.
                if not line or line.startswith("!"):
                    closing.append(line)
                    continue
                readers.append(_Reader())
                while closing:
                    readers[-1].read(closing.pop())
            readers[-1].read(line)
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    for line in closing:
        readers[-1].read(line)
    return [reader.finished() for reader in readers]


def _meter(upper: str, lower: str, wholes: str) -> Meter:
    """`*M3/0` counts breves, and `*M3/3%2` three notes in the time of a breve."""
    if not int(lower):
        return Meter.parse(f"{int(upper) << len(lower)}/1")
    bar = Fraction(int(upper) * int(wholes), int(lower))
    return Meter.parse(
        f"{upper}/{lower}" if wholes == "1" else f"{bar.numerator}/{bar.denominator}"
    )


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
