"""Labels a finished exercise: its cantus firmus, suspensions and cadence."""

from bisect import bisect_right
from collections.abc import Iterable
from fractions import Fraction

from anton_live.music.gamut import Gamut
from anton_live.music.score import Mark, Note, Voice, Voices


def marks(
    voices: Voices,
    gamut: Gamut,
    cantus: int,
    span: tuple[Fraction, Fraction],
    suspensions: Iterable[Mark],
    closes: bool = True,
) -> list[Mark]:
    start, end = span
    found = [Mark("cantus", start, end - start, cantus, "c.f.")]
    found += [mark._replace(text=_figures(voices, gamut, mark)) for mark in suspensions]
    index = bisect_right(voices[cantus], end, key=lambda note: note.end)
    if closes and index:
        last = voices[cantus][index - 1]
        name = last.spelling or gamut.spelling(gamut.pitch(last.pitch))
        found.append(Mark("cadence", last.start, last.length, None, name))
    return found


def _sounding(line: Voice, position: Fraction) -> Note | None:
    index = bisect_right(line, position, key=lambda note: note.start)
    return line[index - 1] if index and line[index - 1].end > position else None


def _figures(voices: Voices, gamut: Gamut, suspension: Mark) -> str:
    """Such as `7-6`, counted from the bass, or `2-3` where the bass itself is held."""
    steps = {
        number: gamut.pitch(note.pitch).step
        for number, line in enumerate(voices)
        if (note := _sounding(line, suspension.start))
    }
    own = steps.pop(suspension.voice or 0)
    bass = min(steps.values())
    if own < bass:
        sizes = {(step - own) % 7 + 1 for step in steps.values()}
        size = next((size for size in (2, 4) if size in sizes), min(sizes))
        return f"{size}-{size + 1}"
    size = 2 if own - bass == 1 else (own - bass - 2) % 7 + 3
    return f"{size}-{size - 1}"
