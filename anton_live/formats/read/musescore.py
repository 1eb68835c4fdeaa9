"""MuseScore's own files, which an installed MuseScore turns into MusicXML."""

import io
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.draft import Draft, Hints
from anton_live.formats.read.musicxml import read_musicxml
from anton_live.textfile import read_bytes

HOW_TO_EXPORT = "export MusicXML from MuseScore with File > Export, and give that file"
_PROGRAMS = (
    *("mscore4portable", "musescore4", "mscore4", "MuseScore4", "mscore", "musescore"),
    "/Applications/MuseScore 4.app/Contents/MacOS/mscore",
    r"C:\Program Files\MuseScore 4\bin\MuseScore4.exe",
    *("musescore3", "mscore3", "MuseScore3"),
    "/Applications/MuseScore 3.app/Contents/MacOS/mscore",
    r"C:\Program Files\MuseScore 3\bin\MuseScore3.exe",
)
"""The newest first, since none opens a later version's files."""
_PATIENCE = 60


def read_musescore(data: bytes, hints: Hints) -> list[Draft]:
    try:
        drafts = read_musicxml(_exported(data), hints)
        if not any(any(draft.voices) for draft in drafts):
            raise InputError("MuseScore found no notes in it")
    except InputError as error:
        raise InputError(f"{error}; {HOW_TO_EXPORT}") from None
    return drafts


def _exported(data: bytes) -> bytes:
    zipped = data.startswith(b"PK")
    if zipped:
        _check_archive(data)
    with TemporaryDirectory(prefix="anton-") as folder:
        given = Path(folder, "score.mscz" if zipped else "score.mscx")
        given.write_bytes(data)
        _run([_program(), "-o", str(exported := Path(folder, "out.musicxml")), str(given)])
        if not exported.exists():
            raise InputError("the installed MuseScore cannot open it, and may be too old")
        return read_bytes(exported, limits.BYTES["musicxml"])


def _check_archive(data: bytes) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
    except (zipfile.BadZipFile, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the archive is damaged: {error}") from None
    limits.check_bytes(size, "musescore")


def _program() -> str:
    named = os.environ.get("ANTON_MUSESCORE")
    for name in [named] if named else _PROGRAMS:
        if found := shutil.which(name):
            return found
    raise InputError("a MuseScore file needs MuseScore, which was not found (set ANTON_MUSESCORE)")


def _run(command: list[str]) -> None:
    headless = {"QT_QPA_PLATFORM": "offscreen"} if sys.platform == "linux" else {}
    quiet = subprocess.DEVNULL
    try:
        subprocess.run(
            command,
            stdin=quiet,
            stdout=quiet,
            stderr=quiet,
            env=os.environ | headless,
            timeout=_PATIENCE,
        )
    except subprocess.TimeoutExpired:
        raise InputError(f"MuseScore did not finish within {_PATIENCE} s") from None
    except OSError as error:
        raise InputError(f"MuseScore cannot be started: {error.strerror}") from None
