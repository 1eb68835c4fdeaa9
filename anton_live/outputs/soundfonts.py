"""Finds SoundFonts and FluidSynth, without loading either."""

import os
import re
import struct
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import BinaryIO

from anton_live.errors import InputError
from anton_live.values import shown

SUFFIXES = (".sf2", ".sf3")
FLUIDSYNTH_ADVICE = {
    "darwin": "`brew install fluid-synth` adds it",
    "win32": "put the folder with libfluidsynth-3.dll on the PATH",
}.get(sys.platform, "`sudo apt install libfluidsynth3` adds it")
SOUNDFONT_ADVICE = (
    "`sudo apt install fluidr3mono-gm-soundfont` adds one, or name yours"
    if sys.platform == "linux"
    else "name a General MIDI one"
) + " as `soundfont` under [synth]"
_LIBRARY_NAMES = ("fluidsynth", "libfluidsynth-3", "libfluidsynth")
_HOMEBREW = Path("/opt/homebrew")
_SYSTEM_DATA = "/usr/local/share:/usr/share"
_FOLDERS = ("soundfonts", "sounds/sf2", "sounds/sf3")
_PREFERRED = ("default", "musescore", "fluidr3", "generaluser", "gm")
_TABLES = frozenset(b"phdr pbag pgen inst ibag igen shdr".split())
_MOST_CHUNKS = 200
_HEADER = struct.Struct("<4sI4s")


@cache
def find_fluidsynth() -> str:
    from ctypes.util import find_library

    brewed = _HOMEBREW / "lib" / "libfluidsynth.dylib"
    if found := next(filter(None, map(find_library, _LIBRARY_NAMES)), None):
        return found
    if brewed.exists():
        return str(brewed)
    raise InputError(f"a SoundFont needs FluidSynth; {FLUIDSYNTH_ADVICE}")


def system_soundfonts() -> list[Path]:
    """Each once, and the likeliest to be a good General MIDI set first."""
    own = os.environ.get("XDG_DATA_HOME") or os.path.expanduser("~/.local/share")
    shared = (os.environ.get("XDG_DATA_DIRS") or _SYSTEM_DATA).split(":")
    folders = [Path(root, folder) for root in (own, *shared) for folder in _FOLDERS]
    if sys.platform == "darwin":
        folders += [Path.home() / "Library/Audio/Sounds/Banks", _HOMEBREW / "share/soundfonts"]
    elif sys.platform == "win32":
        folders.append(Path("C:/ProgramData/soundfonts"))
    found = [
        path
        for folder in folders
        for path in sorted(folder.glob("*"))
        if is_soundfont(path) and os.path.isfile(path)
    ]

    def rank(path: Path) -> tuple[int, int]:
        name = path.stem.lower()
        liked = next((n for n, word in enumerate(_PREFERRED) if word in name), len(_PREFERRED))
        return liked, -path.stat().st_size

    return list(dict.fromkeys(path.resolve() for path in sorted(found, key=rank)))


def is_soundfont(name: str | Path) -> bool:
    return Path(name).suffix.lower() in SUFFIXES


def checked_soundfont(path: Path) -> Path:
    """Catches the wrong file and the broken download, before any process has started."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a file; give the path of a .sf2 or .sf3 file")
        with path.open("rb") as file:
            start, size = file.read(_HEADER.size), os.fstat(file.fileno()).st_size
            whole = _TABLES.issubset(_chunk_names(file))
    except OSError as error:
        advice = "give the path of a .sf2 or .sf3 file; `anton doctor` lists the system's"
        raise InputError(f"cannot read {path}: {error.strerror}; {advice}") from None
    riff, length, kind = _HEADER.unpack(start.ljust(_HEADER.size))
    if (riff, kind) != (b"RIFF", b"sfbk"):
        raise InputError(
            f"{path} is not a SoundFont; unpack it if it is an archive, or take another"
        )
    if size < length + 8:
        raise damaged(path, "it is cut short")
    if not whole:
        raise damaged(path, "its tables are broken")
    return path.resolve()


def _chunk_names(file: BinaryIO) -> Iterator[bytes]:
    """Of those inside its lists, as far as each length leads to another."""
    for _ in range(_MOST_CHUNKS):
        if len(head := file.read(8)) < 8:
            return
        name, length = head[:4], int.from_bytes(head[4:], "little")
        yield name
        file.seek(4 if name == b"LIST" else length, os.SEEK_CUR)


def damaged(path: Path, reason: str) -> InputError:
    return InputError(f"the SoundFont {path} is damaged: {reason}; get it again, or take another")


def parse_program(value: object) -> int:
    """From 1, and 128 more for each bank."""
    match = re.fullmatch(r"(?:([0-9]{1,3}):)?([0-9]{1,3})", str(value).strip())
    if not match or not 1 <= int(match[2]) <= 128:
        raise InputError(f'{shown(value)} is not a program from 1 to 128, or "BANK:PROGRAM"')
    return 128 * int(match[1] or 0) + int(match[2])


def program_name(number: int) -> str:
    bank, program = divmod(number - 1, 128)
    return f"{bank}:{program + 1}" if bank else str(program + 1)
