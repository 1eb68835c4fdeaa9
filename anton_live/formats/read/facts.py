"""ANTON's piece files. They look like programs, but are matched as data and never grounded."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import accumulate, pairwise
from math import prod

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.header import parse_header
from anton_live.formats.read.draft import Draft, Hints, plain_length, usual_meter
from anton_live.formats.read.tonality import likely_mode
from anton_live.formats.write.facts import FACTS_STYLES
from anton_live.music.modes import final_of, parse_mode
from anton_live.music.score import Blank, Note, Score
from anton_live.rulebooks.registry import FACTS_RULES

FINAL_NOTE = 25
_COMMENT = re.compile(r"%\*.*?(?:\*%|\Z)|%[^\n]*", re.DOTALL)
_HEADER = re.compile(r"^% ?(anton-live/.*)", re.MULTILINE)
_LENGTH = re.compile(r"[1-9][0-9]{0,8}(/[1-9][0-9]{0,6})?")
_FULL_STOP = re.compile(r"(?<!\.)\.(?!\.)")
_DIRECTIVE = re.compile(r"#\s{0,9}(script|include)", re.IGNORECASE)
_FACT = re.compile(r"([a-z]+)\(([-a-z0-9_,;.]*)\)")
_CONSTANT = re.compile(r"#const([a-z]\w*)=(.*)")
_LENGTH_RULE = re.compile(r"parttimemax\(([a-z]\w*),(\w+)\):-part\(\1\)")
_EXPECTED = "a piece file holds only mode, style, part, partTimeMax, chosenNote, rest and #const t"


@dataclass
class _Facts:
    settings: dict[str, str | int] = field(default_factory=dict)
    parts: set[int] = field(default_factory=set)
    notes: dict[tuple[int, int], tuple[int | None, int]] = field(default_factory=dict)
    """For each voice and position, the note (None is a rest) and its line."""

    def settle(self, name: str, value: str | int) -> None:
        if self.settings.setdefault(name, value) != value:
            raise InputError(f"the {name} is given as both {self.settings[name]} and {value}")

    def add(self, statement: str, line: int) -> None:
        words = "".join(statement.split()).lower()
        if (constant := _CONSTANT.fullmatch(words)) and constant[1] == "t":
            return self._length(constant[2])
        if rule := _LENGTH_RULE.fullmatch(words):
            return self._length(rule[2])
        fact = _FACT.fullmatch(words)
        if words.startswith("expand("):
            raise InputError(
                "ANTON's `expand` rhythm facts are not read; remove them to read the pitches, "
                "or give the rhythm in bracket notation, JSON, MIDI or MusicXML"
            )
        if re.search(r"\w\s+\w", statement):
            fact = None
        match [fact[1], *fact[2].split(",")] if fact else []:
            case ["mode" | "keymode", mode]:
                self.settle("mode", parse_mode(mode))
            case ["style", style]:
                self.settle("style", values.one_of(FACTS_STYLES)(style))
            case ["part", voices]:
                self.parts.update(_voices(voices))
            case ["parttimemax", voices, length]:
                self.parts.update(_voices(voices))
                self._length(length)
            case ["chosennote" | "choosennote", voice, position, note]:
                self._note(voice, position, _number("note", note, -127, 255), line)
            case ["rest", voice, position]:
                self._note(voice, position, None, line)
            case _:
                kind = "a rule" if ":-" in words else "not understood"
                shown = values.shown(" ".join(statement[:200].split()))
                raise InputError(f"{shown} is {kind}; {_EXPECTED}")

    def _length(self, text: str) -> None:
        if text != "t":
            self.settle("length", _number("length", text, 1, limits.POSITIONS))

    def _note(self, voice: str, position: str, note: int | None, line: int) -> None:
        place = (
            _number("voice", voice, 1, limits.VOICES),
            _number("position", position, 1, limits.POSITIONS),
        )
        earlier, earlier_line = self.notes.setdefault(place, (note, line))
        if earlier != note:
            raise InputError(
                f"voice {place[0]} already has another note at position {place[1]}, "
                f"on line {earlier_line}"
            )


def read_facts(text: str, hints: Hints) -> list[Draft]:
    """Each piece that we wrote starts with a header, so a file can hold several."""
    starts = [found.start() for found in _HEADER.finditer(text)]
    drafts, first_line, cells = [], 1, 0
    for start, end in pairwise([0, *starts[1:], len(text)]):
        piece, facts = text[start:end], _Facts()
        for line, statement in _statements(piece, first_line):
            try:
                facts.add(statement, line)
            except InputError as error:
                raise InputError(f"line {line}: {error}") from None
        limits.check_notes(cells := cells + prod(_size(facts)))
        header = _HEADER.search(piece)
        drafts.append(_draft(facts, parse_header(header[1]) if header else None, hints))
        first_line += piece.count("\n")
    return drafts


def _statements(text: str, line: int) -> Iterator[tuple[int, str]]:
    code = _COMMENT.sub(lambda comment: " " + "\n" * comment[0].count("\n"), text)
    if found := _DIRECTIVE.search(code):
        line += code.count("\n", 0, found.start())
        raise InputError(f"line {line}: #{found[1]} is not allowed; a piece file is only data")
    pieces = _FULL_STOP.split(code)
    for count, piece in enumerate(pieces, 1):
        if statement := piece.lstrip():
            start = line + piece.count("\n", 0, len(piece) - len(statement))
            yield start, statement
            if count == len(pieces):
                raise InputError(f"line {start}: the last fact has no full stop")
        line += piece.count("\n")


def _number(name: str, text: str, lowest: int, highest: int) -> int:
    if not re.fullmatch(r"-?[0-9]{1,30}", text) or int(text) < lowest:
        raise InputError(f"the {name} {values.shown(text)} is not a whole number from {lowest} up")
    if int(text) > highest:
        raise InputError(f"the {name} {text} is beyond the limit of {highest:,}")
    return int(text)


def _voices(text: str) -> Iterator[int]:
    for span in text.split(";"):
        ends = [_number("voice", end, 1, limits.VOICES) for end in span.split("..", 1)]
        yield from range(ends[0], ends[-1] + 1)


def _size(facts: _Facts) -> tuple[int, int]:
    """The numbers of voices and of positions."""
    voices = max(facts.parts | {voice for voice, _ in facts.notes}, default=1)
    if style := facts.settings.get("style"):
        if voices > FACTS_STYLES[str(style)]:
            raise InputError(f"the style is {style}, but the file has a voice {voices}")
        voices = FACTS_STYLES[str(style)]
    last = max((position for _, position in facts.notes), default=0)
    length = int(facts.settings.get("length", last))
    if not length:
        raise InputError("there are no notes and no length, such as `#const t=16.`")
    for (_, position), (_, line) in facts.notes.items():
        if position > length:
            raise InputError(f"line {line}: position {position} is past the length of {length}")
    return voices, length


def _draft(facts: _Facts, header: Score | None, hints: Hints) -> Draft:
    count, length = _size(facts)
    meter = hints.meter or (header.meter if header else usual_meter(hints.rules))
    draft = Draft(meter=meter, rules=FACTS_RULES)
    draft.mode = hints.mode or str(facts.settings.get("mode", header.mode if header else ""))
    if not draft.mode:
        draft.mode = _likely_mode(facts, count)
        draft.remark(f"assuming the {draft.mode} mode (--mode overrides)")
    draft.final = header.final if header and not hints.key else final_of(draft.mode, hints.key)
    lengths = _lengths(header, length) if header else [plain_length(hints.rules, meter)] * length
    if header:
        draft.header = _updated(header, draft.mode, draft.final, count)
    voices: list[list[Note]] = [[] for _ in range(count)]
    blanks = []
    times = list(zip(accumulate(lengths, initial=Fraction(0)), lengths, strict=False))
    for voice, notes in enumerate(voices):
        for position, time in enumerate(times, 1):
            note, line = facts.notes.get((voice + 1, position), (None, 0))
            if not line:
                blanks.append(Blank(voice, *time))
            elif note is not None:
                if not 0 <= (pitch := draft.final + note - FINAL_NOTE) <= 127:
                    raise InputError(f"line {line}: note {note} lies outside MIDI's range")
                notes.append(Note(pitch, *time))
    draft.voices, draft.blanks = tuple(map(tuple, voices)), tuple(blanks)
    return draft


def _lengths(header: Score, count: int) -> list[Fraction]:
    given = header.details.get("lengths", ["1"] * count)
    if not isinstance(given, list) or len(given) != count:
        raise InputError(f"the header's rhythm is not one of {count} notes; remove that comment")
    if not all(isinstance(text, str) and _LENGTH.fullmatch(text) for text in given):
        raise InputError("the header's lengths are not fractions of a quarter note")
    lengths = [Fraction(text) for text in given]
    for end in accumulate(lengths):
        limits.check_time(end)
    return lengths


def _updated(header: Score, mode: str, final: int, voices: int) -> Score:
    """The facts may have been edited, and then they hold."""
    return replace(
        header,
        voices=((),) * voices,
        mode=mode,
        final=final,
        phrases=tuple(replace(head, mode=mode, final=final) for head in header.phrases)
        if voices == len(header.voices)
        else (),
        details={name: value for name, value in header.details.items() if name != "lengths"},
    )


def _likely_mode(facts: _Facts, count: int) -> str:
    ordered = sorted(facts.notes.items())
    lines = [
        [note - FINAL_NOTE for (part, _), (note, _) in ordered if part == voice and note]
        for voice in range(1, count + 1)
    ]
    return likely_mode(lines, 0)
