"""What all recordings share."""

import errno
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from io import FileIO
from itertools import count
from pathlib import Path

from anton_live.music.score import PhraseHead
from anton_live.textfile import unused_path


def require_ordinary(path: Path) -> None:
    """A recording is rewritten in place, which a pipe or device does not allow."""
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it is a folder" if path.is_dir() else "it is not a plain file")


def move_aside(path: Path, sparing: Iterable[Path] = ()) -> Path | None:
    """Renames a file that holds anything to `NAME-1`, or to one above the highest such number."""
    target = path.resolve() if path.is_symlink() else path
    if not target.is_file() or not target.stat().st_size:
        return None
    pattern = re.compile(rf"{re.escape(target.stem)}-([0-9]{{1,6}}){re.escape(target.suffix)}")
    others = (*target.parent.iterdir(), *sparing)
    taken = [int(found[1]) for other in others if (found := pattern.fullmatch(other.name))]
    names = (target.with_stem(f"{target.stem}-{n}") for n in count(max(taken, default=0) + 1))
    return target.rename(next(name for name in names if not os.path.lexists(name)))


def present_path(file: FileIO, path: Path) -> Path:
    """Where an open recording is now. Another performance may have moved it aside."""
    own = os.fstat(file.fileno())

    def is_own(other: Path) -> bool:
        with suppress(OSError):
            return os.path.samestat(own, other.stat())
        return False

    if is_own(path):
        return path
    folder = path.resolve().parent
    return next(filter(is_own, folder.iterdir()), unused_path(folder, path.stem, path.suffix))


def with_cuts(heads: list[PhraseHead], cuts: tuple[Fraction, ...]) -> list[PhraseHead]:
    return [replace(head, cut=True) if head.start in cuts else head for head in heads]


def write_at(file: FileIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]
