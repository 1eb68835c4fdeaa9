"""Sorts the lines of a typed piece into settings, a title, voices and what stands under them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.layout import is_layout, typed_lines
from anton_live.formats.read.typed_names import parse_name
from anton_live.formats.read.typed_notes import HIGHEST_DEGREE, LENGTH, RESTS
from anton_live.formats.read.typed_settings import (
    FREE_TEXT,
    SETTINGS,
    add_setting,
    bare_setting,
    keep,
    setting_named,
)
from anton_live.formats.read.typed_under import UNDER
from anton_live.music import tree as trees

_LABEL = re.compile(r"([^\W_][\w .()'-]{0,30}?) ?[:=](.*)")
_VOICE_NAME = (
    r"(?:(?:upper|lower|middle|top|bottom) )?(?:voice|part|sopran[ou]?s?|alt(?:o|us)?|tenore?"
    r"|bass(?:o|us)?|baritone|treble|superius|quintus|cantus(?: firmus)?|melody"
    r"|counterpoint|contrapunctus)"
)
_KNOWN_LABEL = re.compile(
    rf"(?i)(?:{_VOICE_NAME}|upper|lower|sop|ten|cpt?|c\.?f|[a-z]|)\.? ?[0-9]*|[IV]+"
)
_BARE_LABEL = re.compile(
    rf"(?i)({_VOICE_NAME}(?: [1-9](?![0-9:]))?|cpt?|c\.?f\.?|[1-9](?=[.)] ))[.)]?(?:\s(.*)|$)"
)
_BRACKETED_LABEL = re.compile(rf"(?i)^[\[(]({_VOICE_NAME} ?[0-9]?|[st]|c[fp])[\])]:?")
_VOICE_BREAK = re.compile(r"(?<![0-9])/|/(?![0-9])")
_COMMENT = re.compile(r"%|(?<!\S)#")
_COMMENT_AFTER_TEXT = re.compile(r"\s[#%]+\s+(?![0-9])")
_DECORATION = re.compile(r"[-=_*+]{3,}|```\w*")
_QUOTED = re.compile(r'"[^"]*"(,"[^"]*")*')
"""As a spreadsheet writes a row."""
_MOST_LINES = 20_000
_MOST_ENTRIES = 40


@dataclass
class TypedLine:
    number: int
    text: str
    label: str | None
    block: int
    """How many stretches of blank lines come before it."""
    under: list[tuple[str, str]] = field(default_factory=list)
    """The label and the text of each line of figures, numerals or lyrics below it."""


@dataclass
class TypedText:
    remark: Callable[[str], None]
    settings: dict[str, Any] = field(default_factory=dict)
    lines: list[TypedLine] = field(default_factory=list)
    heading: str | None = None
    """A first line of words, which is the title unless a setting gives one."""
    layout: bool = False
    _block: int = 0
    _headed: TypedLine | None = None
    """The voice whose label stood alone on its line, and which takes the lines below."""

    def read(self, text: str) -> None:
        lines = text.split("\n")
        self.layout = is_layout(lines)
        if not self.layout and sum(map(bool, map(str.strip, lines))) > _MOST_LINES:
            raise InputError(f"there are more lines than the limit of {_MOST_LINES:,}")
        numbered = list(typed_lines(lines) if self.layout else _continued(lines))
        last = max((number for number, line in numbered if _has_notes(line)), default=0)
        for number, line in numbered:
            try:
                self._line(number, line.strip(), number < last)
            except InputError as error:
                raise located(error, number, text) from None
        self.lines = [line for line in self.lines if line.text.strip(" |") or line.under]

    def _line(self, number: int, line: str, notes_follow: bool) -> None:
        line = line.rstrip(";, \t") if line.endswith(";") else line
        line = _BRACKETED_LABEL.sub(r"\1:", line)
        if _QUOTED.fullmatch(line):
            line = line.replace('"', "").strip()
        if not line or _DECORATION.fullmatch(line):
            self._block += 1
        elif notes_follow and not self.lines and _is_heading(line):
            if bare := bare_setting(line):
                self.remark(f"reading {values.shown(line)} as `{bare[0]}: {bare[1]}`")
                add_setting(self.settings, *bare)
                return
            if self.heading or "title" in self.settings:
                self.remark("leaving out the further lines of words above the notes")
            self.heading = self.heading or _COMMENT_AFTER_TEXT.split(line)[0].strip("*:, ")
        else:
            for _ in range(_MOST_ENTRIES):
                if not (line := self._entry(number, line).strip()):
                    return
            raise InputError(f"a line has more voices than the limit of {limits.VOICES}")

    def _entry(self, number: int, line: str) -> str:
        """Takes what stands before the first `;` or `/`, and returns the rest."""
        label, body = _labelled(line)
        name = setting_named(label or "")
        if name in FREE_TEXT:
            body, rest = _free_text(_COMMENT_AFTER_TEXT.split(body)[0])
            add_setting(self.settings, str(name), body.strip())
            return rest
        if label and label.lower() in UNDER:
            if not self.lines:
                raise InputError(f"the {label} must stand under the notes of a voice")
            body, rest = _free_text(body.partition("%")[0])
            self.lines[-1].under.append((label.lower(), body))
            return rest
        body = self._uncommented(number, body)
        if cut := re.search(f";|{_VOICE_BREAK.pattern}", body):
            body, rest = (
                body[: cut.start()],
                line[len(line) - len(_labelled(line)[1]) + cut.end() :],
            )
        if name:
            add_setting(self.settings, name, body.strip())
        elif label or body.strip():
            self._voice(number, label, body.strip())
        return rest if cut else ""

    def _uncommented(self, number: int, text: str) -> str:
        """A `#` after a bare letter is its sharp, if notes go on after it."""
        for found in _COMMENT.finditer(text):
            start = found.start()
            before, after = text[max(0, start - 9) : start], text[start + 1 : start + 100]
            rest = re.sub(r"^#? ?[0-9]?(?![0-9])(:\S+|[~^])?", "", after)
            notes = all(map(_is_note, _COMMENT.split(rest)[0].split()[:8]))
            name = parse_name(re.split(r"[\s|,]", before.rstrip())[-1])
            bare = found[0] == "#" and name and not name.sign and not name.octave
            if bare and (notes or after[:1].isdigit()):
                continue
            lost = notes and after.strip() and (before.strip() or not after[0].isspace())
            if found[0] == "#" and lost:
                self.remark(
                    f"line {number}: taking {values.shown('#' + after)} for a comment; "
                    "a sharp follows its letter, as in F#4"
                )
            return text[:start]
        return text

    def _voice(self, number: int, label: str | None, body: str) -> None:
        notes, bracket, rhythm = body.partition("(")
        if bracket:
            keep(self.settings, "tree", trees.parse(bracket + rhythm))
        if label and label.lower() in ("rhythm", "tree"):
            label = None
        words = notes.replace(",", " ").split()
        if label and not _KNOWN_LABEL.fullmatch(label) and sum(map(_is_note, words[:9])) < 3:
            raise InputError(f"{values.shown(label.lower())} is not one of {', '.join(SETTINGS)}")
        if len(self.lines) >= _MOST_LINES:
            raise InputError(f"there are more lines than the limit of {_MOST_LINES:,}")
        if self._headed and not label:
            if self._headed.text and self._headed.block != self._block:
                self._headed = None
            else:
                barred = "|" in notes and not self._headed.text.endswith("|") and notes[0] != "|"
                joint = " | " if barred and self._headed.text else " "
                self._headed.text += joint + notes.strip()
                self._headed.block = self._block
                return
        self.lines.append(TypedLine(number, notes.strip(), label, self._block))
        self._headed = self.lines[-1] if label and not words else None


def located(error: InputError, number: int, text: str) -> InputError:
    return InputError(f"line {number}: {error}") if "\n" in text else error


def _continued(lines: list[str]) -> Iterator[tuple[int, str]]:
    """A line that ends with a backslash goes on in the next."""
    pieces: list[str] = []
    for number, line in enumerate([*lines, ""], 1):
        pieces.append(line.rstrip().removesuffix("\\"))
        if not line.rstrip().endswith("\\"):
            yield number - len(pieces) + 1, " ".join(pieces)
            pieces = []


def _labelled(line: str) -> tuple[str | None, str]:
    """`B: D4` has a label, but `B:2` is a note with its length."""
    if found := _LABEL.fullmatch(line):
        label, body = found.groups()
        word = re.split(r"[\s|,;~^]|/(?![0-9])", body.strip())[0]
        timed = LENGTH.fullmatch(word) and (body[:1] != " " or not _is_note(word))
        notes = _is_note(label.split()[-1].split("-")[-1]) or label.isdigit()
        glued = body[:1] == "|" or (re.search(r"\D[0-9]$", label) and body[:1] != " ")
        named = setting_named(label) or _KNOWN_LABEL.fullmatch(label)
        if (named or not _is_note(label.split()[0])) and not (notes and (timed or glued)):
            return label.strip(), body
    if found := _BARE_LABEL.fullmatch(line):
        return found[1], found[2] or ""
    return None, line


def _free_text(text: str) -> tuple[str, str]:
    """Words end at a `;` only if a setting or notes come after it."""
    for found in list(re.finditer(";", text[:1000]))[:9]:
        rest = text[found.end() :].strip()
        label = _labelled(rest)[0] or ""
        if setting_named(label) or label.lower() in UNDER or (" " in rest and _has_notes(rest)):
            return text[: found.start()], rest
    return text, ""


def _is_note(word: str) -> bool:
    text = re.split(r"[:~^]", word.strip("|,;/"))[0]
    number = text.isascii() and text.isdigit() and HIGHEST_DEGREE < int(text[:4]) < 128
    return number or text.lower() in ("", "?", "*", *RESTS) or parse_name(text) is not None


def _has_notes(line: str) -> bool:
    words = re.findall(r"[^\s,|;/-]+", _labelled(line.strip()[:200])[1])
    return 2 * sum(map(_is_note, words)) > len(words) or words[:1] == ["(("]


def _is_heading(line: str) -> bool:
    """Whether the line is words, and not notes with a slip among them."""
    label = _labelled(line)[0]
    if line[0] in "#%(" or (label and (label.isalpha() or _KNOWN_LABEL.fullmatch(label))):
        return False
    if label and (setting_named(label) or _has_notes(line)):
        return False
    words = _COMMENT.split(line[:200])[0].split()
    prose = [
        w for w in words if not _is_note(w) and re.search(r"[^\W\d]{3}|[^ -ÿ]{2}|Ex\.|N[or]\.", w)
    ]
    notes = [word for word in words if _is_note(word) and re.search(r"\D[0-9']", word)]
    numbers = sum(word.isdigit() for word in words)
    return bool(prose) and len(notes) < 2 and 4 * len(prose) >= len(words) and numbers < 3
