"""The MusicXML and kern rows of `readers`: music21's Palestrina, Bach and Monteverdi.

music21 needs half an hour for them, so what it finds is kept in a temporary folder.
"""

import json
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from anton_live.formats.read import read_file
from benchmarks.readers import UNEXPLAINED, Case, Contents, Notes, is_undivided, ours, theirs

_CACHE = Path(tempfile.gettempdir(), f"anton-live-music21-{version('music21')}")


def corpus(composer: str) -> list[Path]:
    folder = Path(find_spec("music21").origin).parent / "corpus" / composer
    return sorted(path for path in folder.iterdir() if path.suffix in (".krn", ".mxl", ".xml"))


def parsed(path: Path):
    from music21 import converter

    return converter.parse(path, forceSource=True, storePickle=False)


def by_music21(path: Path, in_step: bool = False) -> Contents:
    kept = _CACHE / f"{path.parent.name}-{path.name}{'-in-step' * in_step}.json"
    if not kept.exists():
        _CACHE.mkdir(exist_ok=True)
        stream = _in_step(parsed(path)) if in_step else parsed(path)
        kept.write_text(json.dumps(theirs(stream), default=str))
    notes, meters = json.loads(kept.read_text())
    return Contents([(Fraction(at), pitch, Fraction(held)) for at, pitch, held in notes], meters)


def _in_step(stream):
    """Starts each bar at once in all parts, where the last bar's sung parts ended."""
    start = 0
    for bars in zip(
        *(list(part.getElementsByClass("Measure")) for part in stream.parts), strict=True
    ):
        sung = [bar.highestTime for bar in bars if bar.recurse().notes]
        for part, bar in zip(stream.parts, bars, strict=True):
            part.setElementOffset(bar, start)
        start += min(sung or [bar.highestTime for bar in bars])
    for part in stream.parts:
        part.coreElementsChanged()
    return stream


def _sound(notes: Notes) -> list[tuple[int, Fraction, Fraction]]:
    """When each pitch is heard, however that time is cut into notes."""
    heard: list[tuple[int, Fraction, Fraction]] = []
    for pitch, start, end in sorted((pitch, at, at + length) for at, pitch, length in notes):
        if heard and heard[-1][0] == pitch and start <= heard[-1][2]:
            _, start, before = heard.pop()
            end = max(end, before)
        heard.append((pitch, start, end))
    return heard


def _causes(path: Path) -> list[str]:
    score = read_file(path)[0].score
    found, other, causes = ours(score), by_music21(path), []
    if found.meters != other.meters:
        causes.append(f"{UNEXPLAINED}: metres")
    if not set(found.notes) <= set(other.notes) and _sound(found.notes) != _sound(other.notes):
        other = by_music21(path, in_step=True)
        causes.append("a silent part's bar is longer than the others', and music21 lets it drift")
    if is_undivided(score, found.notes, other.notes):
        causes.append("we read one of a voice's divided notes")
    elif found.notes != other.notes:
        same = _sound(found.notes) == _sound(other.notes) and _onsets(found) == _onsets(other)
        causes.append(
            "two voices of a staff tie one pitch, and we keep each tie in its voice"
            if same
            else UNEXPLAINED
        )
    return causes


def _onsets(contents: Contents) -> set[tuple[Fraction, int]]:
    return {note[:2] for note in contents.notes}


def cases(composer: str, quick: bool) -> Iterator[Case]:
    paths = corpus(composer)
    for path in paths[:: len(paths) // 4] if quick else paths:
        yield Case(path.name, partial(_causes, path))
