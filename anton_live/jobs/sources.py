"""Where a job's music comes from: a file, or text that is the music itself."""

import os
import re
from pathlib import Path

from anton_live.formats.read import Hints, Reading, read_data, read_file

TYPED_NAME = "the notes"
_FILE_NAME = re.compile(r"[^\n]*\.[A-Za-z][A-Za-z0-9]{0,9}")
_SEVERAL_WORDS = re.compile(r"\S[\s,;|]+\S|\)\.|[{(]")
_FOLDER = re.compile(r"[^\s,;:]*[A-Za-z.~]{2}[^\s,;:]*/|\.?/")


def is_music(source: str) -> bool:
    """Whether the text is notes, not the name of a file, be it a missing one."""
    if os.path.exists(source) or _FILE_NAME.fullmatch(source) or _FOLDER.match(source[:300]):
        return False
    return bool(_SEVERAL_WORDS.search(source))


def read_source(source: str | os.PathLike[str], hints: Hints) -> list[Reading]:
    if isinstance(source, str) and is_music(source):
        return read_data(source.encode(errors="replace"), TYPED_NAME, hints)
    return read_file(Path(source), hints)
