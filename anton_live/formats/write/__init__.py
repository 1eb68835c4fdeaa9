"""The table of output formats. A writer's module is imported only when it is used."""

import json
import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats.json_score import score_to_json
from anton_live.formats.write.options import Options
from anton_live.music.score import Score
from anton_live.textfile import replacing


class Writer(NamedTuple):
    suffixes: tuple[str, ...]
    module: str
    """Empty for this one."""
    function: str
    """Takes a score and options, and returns text or bytes."""
    text: bool = True


AUDIO = ("wav", "mp3", "flac")
"""They have names and suffixes here, but only `outputs.score_files` can write them."""
FORMATS = {
    "human": Writer((".txt",), "human", "to_human"),
    "facts": Writer((".lp",), "facts", "to_facts"),
    "json": Writer((".json", ".jsonl"), "", "_to_json"),
    "midi": Writer((".mid", ".midi"), "midi", "to_midi", text=False),
    "musicxml": Writer((".musicxml", ".xml"), "musicxml", "to_musicxml"),
    "mxl": Writer((".mxl",), "musicxml", "to_mxl", text=False),
    "lilypond": Writer((".ly",), "lilypond", "to_lilypond"),
    "csound": Writer((".csd",), "csound", "to_csound"),
    **{name: Writer((f".{name}",), "", "", text=False) for name in AUDIO},
    "svg": Writer((".svg",), "svg", "to_svg"),
}
_BY_SUFFIX = {suffix: name for name, writer in FORMATS.items() for suffix in writer.suffixes}
_OTHER_NAMES = {"example": "facts"} | {suffix[1:]: name for suffix, name in _BY_SUFFIX.items()}


def format_named(name: str) -> str:
    word = str(name).strip().lower()
    word = _OTHER_NAMES.get(word, word)
    if word not in FORMATS:
        raise InputError(f"{values.shown(name)} is not a format; choose from {', '.join(FORMATS)}")
    return word


def format_of(path: str | os.PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in _BY_SUFFIX:
        raise InputError(
            f"cannot tell a format from the name {path}; end it in one of {' '.join(_BY_SUFFIX)}"
        )
    return _BY_SUFFIX[suffix]


def is_text(format: str) -> bool:
    return FORMATS[format_named(format)].text


def render(
    score: Score,
    format: str,
    *,
    highlight: Iterable[tuple[int, int]] = (),
    instrument: str | None = None,
    labels: bool = True,
) -> bytes:
    """`highlight` holds the (voice, note) pairs to colour, counted from 1. Text is UTF-8."""
    writer = FORMATS[format_named(format)]
    if not writer.function:
        raise InputError(f"{format} is audio, which cannot be written here")
    options = Options(frozenset((voice, note) for voice, note in highlight), instrument, labels)
    module = import_module(f".{writer.module}", __name__)
    result: str | bytes = getattr(module, writer.function)(score, options)
    return result.encode(errors="replace") if isinstance(result, str) else result


def write(
    score: Score,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    highlight: Iterable[tuple[int, int]] = (),
    instrument: str | None = None,
    labels: bool = True,
) -> None:
    """The suffix picks the format unless one is named. A failure leaves an old file as it was."""
    name = format_of(path) if format is None else format_named(format)
    if name == "musicxml" and Path(path).suffix.lower() == ".mxl":
        name = "mxl"
    data = render(score, name, highlight=highlight, instrument=instrument, labels=labels)
    with replacing(Path(path)) as draft:
        draft.write_bytes(data)


def _to_json(score: Score, options: Options) -> str:
    return json.dumps(score_to_json(score)) + "\n"
