"""File handling that all recordings share."""

import errno
from io import FileIO
from pathlib import Path


def require_ordinary(path: Path) -> None:
    """A recording is rewritten in place, which a pipe or device does not allow."""
    if path.exists() and not path.is_file():
        raise OSError(errno.EINVAL, "it is a folder" if path.is_dir() else "it is not a plain file")


def write_at(file: FileIO, offset: int, data: bytes) -> None:
    file.seek(offset)
    rest = memoryview(data)
    while rest:
        rest = rest[file.write(rest) :]
