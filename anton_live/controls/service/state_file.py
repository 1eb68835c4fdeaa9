"""The file that carries settings over a restart or a power cut."""

import json
import os
import sys
from contextlib import suppress
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any, BinaryIO

from anton_live.errors import InputError, SetupError
from anton_live.resources import user_folder
from anton_live.textfile import read_bytes, replacing, unused_path

FORMAT = "anton-live-state/1"


@dataclass(frozen=True)
class Saved:
    settings: dict[str, Any] = field(default_factory=dict)
    """The value of each command that has been given, and `playing`."""
    configured: dict[str, Any] = field(default_factory=dict)
    """What the flags and the config said of those settings, to tell later edits by."""
    preset: dict[str, Any] = field(default_factory=dict)
    """What the chosen preset said, likewise."""
    schedule: dict[str, str] = field(default_factory=dict)
    """The turns of the schedule that have been carried out."""


def default_path(name: str) -> Path:
    return user_folder("XDG_STATE_HOME", ".local/state") / f"{name}.json"


def read_state(path: Path) -> Saved:
    """Raises InputError if the file is damaged."""
    try:
        content = json.loads(read_bytes(path))
    except InputError:
        raise
    except ValueError, RecursionError:
        raise InputError("it is not valid JSON") from None
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"its format is not {FORMAT}")
    parts = {part.name: content.get(part.name, {}) for part in fields(Saved)}
    for name, part in parts.items():
        plain = str if name == "schedule" else str | int | float
        if not isinstance(part, dict) or not all(isinstance(v, plain) for v in part.values()):
            raise InputError(f"its `{name}` is not a table of plain values")
    return Saved(**parts)


def set_aside(path: Path) -> Path:
    return path.rename(unused_path(path.parent, f"{path.name}.damaged"))


class StateLock:
    """Lets one daemon at a time write a state file. It ends with its process."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._file: BinaryIO | None = None

    def take(self) -> None:
        """Raises SetupError if another daemon has it."""
        if self._file:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            file = self._path.with_name(f".{self._path.name}.lock").open("ab")
        except OSError as error:
            raise SetupError(f"cannot write {self._path}: {error.strerror}") from None
        try:
            _lock(file)
        except BlockingIOError, PermissionError:
            file.close()
            raise SetupError(f"another daemon of this name is using {self._path}") from None
        except OSError:
            pass  # Some network file systems have no locks.
        self._file = file

    def release(self) -> None:
        if self._file:
            self._file.close()
            self._file = None


def _lock(file: BinaryIO) -> None:
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)


def write_state(path: Path, saved: Saved) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(f"cannot write {path}: {error.strerror}") from None
    with replacing(path) as draft:
        draft.write_text(json.dumps({"format": FORMAT, **asdict(saved)}, indent=2) + "\n")
    with suppress(OSError):  # The new name must reach the disk too, where a folder can be synced.
        folder = os.open(path.resolve().parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
