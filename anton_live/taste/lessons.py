"""Presents a corpus as the search would have met it: each excerpt with a plan, and fixed notes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations, groupby
from random import Random
from typing import NamedTuple

import numpy as np

from anton_live.music.pulse import PULSE
from anton_live.taste.analysis import Excerpt, Line, spans
from anton_live.taste.outlook import CANTUS_TICKS, CAST_BEFORE, ENTRY_LEADS, Span
from anton_live.taste.scene import Singer, Sung, sounding_at

SUBJECT_NOTES = 7
_GIVEN_VOICES = {(): 0.76, (0,): 0.12, (-1,): 0.06, (1,): 0.06}
"""How often these voices are given, as they are to `harmonize` or by a live player."""
_IMITATIVE, _SUBJECTS = 0.5, 0.8
"""The share of lessons with subjects, and there the share of lines whose opening is foreseen."""
_FIXED_STRETCHES, _SOLOS = 0.03, 0.4
"""The shares of notes with which a fixed stretch begins, and of excerpts that give a solo too."""
_CAST = 0.8
"""The share of cadences whose suspension is known beforehand."""
_SHORTEST_DUET = 12 * PULSE


class Foreseen(NamedTuple):
    """Some ticks of a voice that are known from an earlier tick on, as those of a subject are."""

    voice: int
    ticks: Sequence[int]
    since: int


@dataclass(frozen=True)
class Lesson:
    excerpt: Excerpt
    singers: Sequence[Singer]
    spans: Sequence[Span]
    given: tuple[int, ...] = ()
    """The voices that are not chosen at all."""
    fixed: Sequence[Line] = ()
    """By voice, notes that are known from the start."""
    foreseen: Sequence[Foreseen] = ()
    plans_entries: bool = False
    """Whether the plan says when voices enter, so that their rests teach nothing."""
    opens: bool = True
    """Whether it is the start of a piece."""


def polyphony_lessons(excerpt: Excerpt, random: Random) -> Iterator[Lesson]:
    """Yields the excerpt whole, its duets, and at times one voice alone, as for a subject."""
    sections, singers, count = spans(excerpt), excerpt.singers, len(excerpt.voices)
    [given] = random.choices(list(_GIVEN_VOICES), list(_GIVEN_VOICES.values()))
    given = tuple(voice % count for voice in given if count > 1)
    yield _with_known_notes(Lesson(excerpt, singers, sections, given), random)
    for voices, start, end in _duets(excerpt) if count > 2 else ():
        duet = excerpt.of_voices(voices, start, end)
        centres = [singers[voice].centre for voice in voices]
        two = Singer("top", centres[0]), Singer("inner", centres[1])
        yield _with_known_notes(Lesson(duet, two, sections, opens=not start), random)
    if count > 1 and random.random() < _SOLOS:
        voice = random.randrange(count)
        yield Lesson(excerpt.of_voices([voice]), singers[voice : voice + 1], sections)


def _with_known_notes(lesson: Lesson, random: Random) -> Lesson:
    fixed, foreseen, is_imitative = [], [], random.random() < _IMITATIVE
    for voice, notes in enumerate(lesson.excerpt.voices):
        known: list[Sung] = []
        for line in _lines(notes):
            if is_imitative and random.random() < _SUBJECTS:
                subject = line[: random.randint(4, SUBJECT_NOTES + 2)]
                start, lead = subject[0].start, random.choice(ENTRY_LEADS)
                foreseen.append(
                    Foreseen(voice, range(start, subject[-1].start + 1), start - lead - 1)
                )
            if random.random() < _FIXED_STRETCHES * len(line) ** 0.5:
                known += line[random.randrange(len(line)) :][: random.randint(1, 12)]
        fixed.append(known)
        for span in lesson.spans:
            ticks = [span.arrival - before for before in CANTUS_TICKS]
            if is_cantus(notes, span) and random.random() < _CAST:
                foreseen.append(Foreseen(voice, ticks, span.arrival - CAST_BEFORE - 1))
    return replace(lesson, fixed=fixed, foreseen=foreseen, plans_entries=is_imitative)


def is_cantus(notes: Line, span: Span) -> bool:
    """Says whether a line has a cadence's suspension, leading note and goal."""
    tied, leading, goal = (sounding_at(notes, span.arrival - n * PULSE) for n in (2, 1, 0))
    if not (span.suspended and tied and leading and goal):
        return False
    return goal.tone == span.goal.tone and tied.step == goal.step == leading.step + 1


def _lines(notes: Line) -> Iterator[Line]:
    """Yields the notes between each two rests."""
    starts = [n for n in range(len(notes)) if not n or notes[n - 1].end < notes[n].start]
    for start, end in zip(starts, [*starts[1:], len(notes)], strict=False):
        yield notes[start:end]


def _duets(excerpt: Excerpt) -> Iterator[tuple[tuple[int, int], int, int]]:
    """Yields two voices, and the ticks between which all the others rest."""
    sings = np.zeros((len(excerpt.voices), excerpt.end), bool)
    for own, notes in zip(sings, excerpt.voices, strict=True):
        for note in notes:
            own[note.start : note.end] = True
    singing = sings.sum(axis=0)
    for upper, lower in combinations(range(len(sings)), 2):
        alone, start = singing == sings[[upper, lower]].sum(axis=0), 0
        for is_duet, ticks in groupby(alone.tolist()):
            end = start + len(list(ticks))
            together = (sings[upper] & sings[lower])[start:end].sum()
            if is_duet and 2 * together > end - start >= _SHORTEST_DUET:
                yield (upper, lower), start, end
            start = end
