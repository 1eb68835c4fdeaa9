"""Presents a harmonised tune as a chorale's plan would have it: in lines, each with its cadence."""

from bisect import bisect_right
from collections.abc import Iterator
from random import Random
from statistics import fmean

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE
from anton_live.taste.analysis import Excerpt
from anton_live.taste.lessons import Lesson
from anton_live.taste.outlook import Role, Span
from anton_live.taste.scene import Sung, sounding_at

TUNE = "tune"
"""The role of the top voice."""
_BUSY = (0.42, 0.53, 0.62)
"""The shares of quick notes under the tune at which the levels change."""
_OTHER_JOBS = 0.3
"""The share of works that are seen once more for each other job, such as setting a given bass."""


def last_notes(excerpt: Excerpt) -> list[Sung]:
    """Returns the note with which each line of the tune ends."""
    tune = excerpt.voices[0]
    held = (sounding_at(tune, tick) for tick in excerpt.fermatas)
    return sorted({*filter(None, held), tune[-1]})


def line_spans(excerpt: Excerpt) -> list[Span]:
    """Returns a span for each line. Its goal is the bass under the line's last note."""
    tune, *others = excerpt.voices
    quick = fmean([n.end - n.start < PULSE for line in others for n in line] or [0])
    spans = []
    for note in last_notes(excerpt):
        bass = sounding_at(excerpt.voices[-1], note.end - 1) or note
        kind, roles = "last" if note == tune[-1] else "inner", {0: Role(TUNE, note.step)}
        spans.append(Span(note.start, Pitch(*bass[2:]), kind, roles, bisect_right(_BUSY, quick)))
    return spans


def tune_lessons(excerpt: Excerpt, random: Random) -> Iterator[Lesson]:
    """Yields the invention of the tune, whose line ends are drawn first, and then its settings."""
    singers, spans, ends = excerpt.singers, line_spans(excerpt), last_notes(excerpt)
    own = [span._replace(goal=Pitch(*note[2:])) for span, note in zip(spans, ends, strict=True)]
    yield Lesson(excerpt.of_voices([0]), singers[:1], own, fixed=[ends])
    for voice in {0, len(singers) - 1}:
        if random.random() < _OTHER_JOBS:  # A live player's line has no plan.
            yield Lesson(excerpt.of_voices([voice]), [singers[voice]], ())
    if not (lowest := len(singers) - 1):
        return
    yield Lesson(excerpt, singers, spans, (0,))
    for given in ((lowest,), ()):
        if random.random() < _OTHER_JOBS:
            yield Lesson(excerpt, singers, spans, given)
    for voices in ((0, lowest), (0, 1, lowest)) if lowest > 2 else ():
        if random.random() < _OTHER_JOBS:
            yield Lesson(excerpt.of_voices(voices), [singers[v] for v in voices], spans, (0,))
