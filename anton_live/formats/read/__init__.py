"""Reads a piece in any format. The contents, not the name, say which format it is."""

import os
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.settle import check_size, overridden, settle
from anton_live.music.score import Score
from anton_live.textfile import decode, read_bytes

__all__ = ["Hints", "Reading", "read", "read_data", "read_file"]

_READERS = {
    "facts": "facts",
    "json": "json",
    "kern": "kern",
    "midi": "midi",
    "musicxml": "musicxml",
    "mxl": "musicxml",
    "typed": "typed",
}
_BINARY = ("midi", "musicxml", "mxl")
_SUFFIXES = {
    **dict.fromkeys((".mid", ".midi"), "midi"),
    **dict.fromkeys((".musicxml", ".xml"), "musicxml"),
    **dict.fromkeys((".json", ".jsonl"), "json"),
    ".mxl": "mxl",
    ".krn": "kern",
    ".lp": "facts",
}
_FOREIGN = {
    "LilyPond": r"\\version\s",
    "Csound": r"<CsoundSynthesizer>",
    "SVG": r"<svg\b",
    "WAV": r"\ARIFF....WAVE",
    "PDF": r"\A%PDF-",
    "ABC": r"(?m)^X:\s*[0-9]+\s*$",
}
_HEAD = 65536
_FACT = re.compile(r"(?m)^[^%#\n]{0,200}?(?:[a-z]\w\w\( {0,9}[\w\"]|:-)|^ *#(const|script|include)")


class Reading(NamedTuple):
    score: Score
    assumed: tuple[str, ...]
    """A sentence for each thing that the file left unsaid."""


def read(path: str | os.PathLike[str], hints: Hints | None = None) -> Score:
    """The file's first piece."""
    return read_file(Path(path), hints)[0].score


def read_file(path: Path, hints: Hints | None = None) -> list[Reading]:
    return read_data(read_bytes(path, max(limits.BYTES.values())), str(path), hints)


def read_data(data: bytes, name: str, hints: Hints | None = None) -> list[Reading]:
    """Every piece in the data, and at least one. The name starts any error."""
    hints = hints or Hints()
    try:
        format = detect(data, name)
        limits.check_bytes(len(data), format)
        module = import_module(f"{__name__}.{_READERS[format]}")
        reader: Callable[..., Sequence[Draft | Score]] = getattr(module, f"read_{format}")
        pieces = reader(data if format in _BINARY else decode(data), hints)
        return [_reading(piece, hints) for piece in pieces]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _reading(piece: Draft | Score, hints: Hints) -> Reading:
    if isinstance(piece, Score):
        check_size(piece)
        return Reading(overridden(piece, hints), ())
    score = settle(piece, hints)
    return Reading(score, tuple(piece.assumed))


def detect(data: bytes, name: str) -> str:
    if data.startswith(b"MThd") or (data.startswith(b"RIFF") and data[8:12] == b"RMID"):
        return "midi"
    if data.startswith(b"PK"):
        return "mxl"
    # Enough to tell formats apart in any encoding, even where a character is cut in half.
    head = data[:_HEAD].replace(b"\0", b"").decode("latin-1").lstrip("\xef\xbb\xbf\xff\xfe \t\r\n")
    head = head.replace("\r", "\n")
    if not head and len(data) <= _HEAD:
        raise InputError("the file is empty")
    for format, pattern in _FOREIGN.items():
        if re.search(pattern, head[:400]) and not head.startswith(("{", "[")):
            raise InputError(f"{format} is not read; use MusicXML, MIDI, **kern, JSON or facts")
    if head.startswith("<"):
        return "musicxml"
    if re.match(r'\{\s*["}]|\[\s*[{\]]', head):
        return "json"
    if re.search(r"(?im)^\*\*[a-z]", head):
        return "kern"
    if _FACT.search(head.lower()):
        return "facts"
    named = _SUFFIXES.get(Path(name).suffix.lower(), "typed")
    return "typed" if named == "facts" and not head.startswith("%") else named
