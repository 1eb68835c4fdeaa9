"""Bach's chorales as Verovio writes them in MEI, against music21's reading of their MusicXML."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

from music21 import common, converter

from anton_live.formats.read import read_data
from anton_live.formats.write.svg import new_toolkit
from benchmarks.readers import UNEXPLAINED, Case, is_undivided, ours, theirs


def cases(quick: bool) -> Iterator[Case]:
    paths = sorted(Path(common.getCorpusFilePath(), "bach").glob("*.mxl"))
    for path in paths[:: 40 if quick else 4]:
        yield Case(path.name, partial(_causes, path))


def _causes(path: Path) -> list[str]:
    toolkit = new_toolkit()
    toolkit.loadFile(str(path))
    score = read_data(toolkit.getMEI().encode(), path.stem)[0].score
    found, other = ours(score), theirs(converter.parse(path))
    if found.meters == other.meters and is_undivided(score, found.notes, other.notes):
        return ["we read one note where a voice divides, and say so"]
    return [] if found == other else [UNEXPLAINED]
