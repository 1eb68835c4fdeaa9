"""Reads users' files whatever their encoding, and replaces files without risking them."""

import codecs
import os
import shutil
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from anton_live.codepages import decode_legacy
from anton_live.errors import InputError, SetupError

_MEGABYTE = 2**20
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path, limit: int = _MEGABYTE) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > limit:
        raise InputError(f"{path} is larger than the limit of {limit / _MEGABYTE:g} MB")
    return data


def decode(data: bytes, remark: Callable[[str], None] | None = None) -> str:
    """UTF-8, UTF-16, UTF-32 or the likeliest code page, with any line ends turned into `\\n`."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if b"\0" in data:
            raise InputError("this is not a text file") from None
        text, assumed = decode_legacy(data)
        if remark:
            remark(f"assuming the encoding {assumed} (if letters look wrong, save as UTF-8)")
    if "\0" in text:
        raise InputError("this is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_text(path: Path, limit: int = _MEGABYTE) -> str:
    data = read_bytes(path, limit)
    try:
        return decode(data)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def unused_path(folder: Path, stem: str, suffix: str = "") -> Path:
    """The name itself if it is free, else with `-2`, `-3` and so on after the stem."""
    names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to. It takes the file's place only if the writing succeeds."""
    target = path.resolve()
    draft = target.with_name(f".{os.getpid()}-{target.name[-200:]}")
    try:
        if path.exists() and not stat.S_ISREG(path.stat().st_mode):
            yield path  # A pipe or device must be written to, never replaced.
            return
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror or error}") from None
