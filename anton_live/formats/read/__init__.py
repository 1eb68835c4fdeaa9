"""Reads a piece in any format. The contents, not the name, say which format it is."""

import os
import re
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.detect import detect
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.settle import check_size, overridden, settle
from anton_live.music.score import Score
from anton_live.textfile import decode, read_bytes

__all__ = ["Hints", "Reading", "read", "read_data", "read_file"]

_MODULES = {"mxl": "musicxml"}
"""Any other format's reader is in the module of its name."""
_BINARY = ("midi", "musicxml", "mxl", "mei", "musescore")
_CHOICE = re.compile(r"(.+)#([0-9]{1,9})")


class Reading(NamedTuple):
    score: Score
    assumed: tuple[str, ...]
    """A sentence for each thing that the file left unsaid."""


def read(path: str | os.PathLike[str], hints: Hints | None = None) -> Score:
    """The file's first piece."""
    return read_file(Path(path), hints)[0].score


def read_file(path: Path, hints: Hints | None = None) -> list[Reading]:
    """`book.abc#12` is the tune with `X:12`, and in any other format the twelfth piece."""
    number = None
    if (choice := _CHOICE.fullmatch(path.name)) and not os.path.exists(path):
        path, number = path.with_name(choice[1]), int(choice[2])
    data = read_bytes(path, max(limits.BYTES.values()))
    return _read(data, str(path), hints or Hints(), number, local=True)


def read_data(data: bytes, name: str, hints: Hints | None = None) -> list[Reading]:
    """Every piece in the data, and at least one. The name starts any error."""
    return _read(data, name, hints or Hints(), None, local=False)


def _read(data: bytes, name: str, hints: Hints, number: int | None, local: bool) -> list[Reading]:
    remarks: list[str] = []
    try:
        format = detect(data, name)
        limits.check_bytes(len(data), format)
        module = import_module(f"{__name__}.{_MODULES.get(format, format)}")
        if format == "musescore" and not local:  # An upload must not start a program.
            raise InputError(module.HOW_TO_EXPORT)
        contents = data if format in _BINARY else decode(data, remarks.append)
        if format == "abc" and number is not None:
            pieces, number = module.read_abc(contents, hints, number), None
        else:
            reader: Callable[..., Sequence[Draft | Score]] = getattr(module, f"read_{format}")
            pieces = reader(contents, hints)
        if number is not None and not 1 <= number <= len(pieces):
            raise InputError(f"there is no piece {number}; the file holds {len(pieces)}")
        chosen = pieces if number is None else [pieces[number - 1]]
        first, *others = (_reading(piece, hints) for piece in chosen)
        return [first._replace(assumed=(*remarks, *first.assumed)), *others]
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _reading(piece: Draft | Score, hints: Hints) -> Reading:
    if isinstance(piece, Score):
        check_size(piece)
        return Reading(overridden(piece, hints), ())
    score = settle(piece, hints)
    return Reading(score, tuple(piece.assumed))
