"""What all recordings share."""

import errno
from dataclasses import replace
from fractions import Fraction
from io import FileIO
from pathlib import Path

from anton_live.music.score import PhraseHead


def require_ordinary(path: Path) -> None:
    """A recording is rewritten in place, which a pipe or device does not allow."""
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it is a folder" if path.is_dir() else "it is not a plain file")


def with_cuts(heads: list[PhraseHead], cuts: tuple[Fraction, ...]) -> list[PhraseHead]:
    return [replace(head, cut=True) if head.start in cuts else head for head in heads]


def write_at(file: FileIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]
