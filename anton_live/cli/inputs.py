"""How the offline commands take their options and their music."""

import argparse
import os
import re
import sys
from collections.abc import Sequence

from anton_live.cli.options import flag_choices
from anton_live.cli.progress import tell
from anton_live.config import music_of
from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read import Hints, Reading, read_data
from anton_live.jobs.options import JobOptions
from anton_live.jobs.sources import read_source
from anton_live.music.score import Score

SOURCE_HELP = 'a file, - for standard input, or notes such as "D4 F4 E4 D4"'
_NOTE_WORD = re.compile(r"([A-Ga-g][#b♯♭]?[0-9]|[0-9]{2,3}|[?r/|])(:\S+)?~?")


def job_options(arguments: argparse.Namespace) -> JobOptions:
    said: set[str] = set()

    def say_once(sentence: str) -> None:
        if sentence not in said:
            said.add(sentence)
            tell(sentence)

    return JobOptions(flag_choices(arguments), music_of(arguments.config), say_once)


def sources(words: Sequence[str]) -> list[str]:
    """Notes that were typed without quotation marks are one piece, not many files."""
    typed = all(_NOTE_WORD.fullmatch(w) and (w == "/" or not os.path.exists(w)) for w in words)
    return [" ".join(words)] if typed and len(words) > 1 else list(words)


def readings(source: str, hints: Hints) -> list[Reading]:
    if source != "-":
        return read_source(source, hints)
    if sys.stdin.isatty():
        tell("type the notes, a voice a line, and end with Ctrl-D")
    data = sys.stdin.buffer.read(max(limits.BYTES.values()) + 1)
    return read_data(data, "standard input", hints)


def one_piece(source: str, job: JobOptions) -> Score:
    found = readings(source, job.hints)
    if len(found) > 1:
        raise InputError(f"{source} holds {len(found)} pieces; pick one, as in {source}#2")
    for sentence in found[0].assumed:
        job.say(sentence)
    return found[0].score
