"""Chooses when, and on which note, each voice takes up a subject.

It only looks for entries that promise to sound well together. The solver is the judge.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from random import Random
from typing import NamedTuple

from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.form.plan import PULSE, Choir, Entry, Theme
from anton_live.rulebooks.palestrina.form.subjects import in_prolation, transposed

# By the number of steps between two voices, within the octave.
_SWEETNESS = (0.0, -6.0, 0.6, -3.0, 0.1, 0.5, -6.0)
_TRITONE = 6
_HOPELESS = -5.0


class Point(NamedTuple):
    """A point of imitation, as the phrase wants it."""

    theme: Theme
    order: tuple[int, ...]
    first: int
    """The earliest tick of the first entry."""
    last: int
    """The tick by which the entries should be over."""
    degrees: tuple[int, ...]
    """How far from the theme's own pitch the entries may lie, within the octave."""
    spacing: int
    """The ideal distance between entries."""
    ceilings: tuple[int, ...]
    chord: int | None = None
    """The degree of the cadence that the first entry sounds against."""
    position: int = 0
    """Ticks from the start of the piece, which mensurations count from."""
    apart: bool = False
    """Each entry waits for the end of the one before, so that any subject can be stated."""


def expose(point: Point, choir: Choir, random: Random) -> tuple[float, tuple[Entry, ...]]:
    """The entries, and their average promise. A voice that fits nowhere is left out."""
    entries: list[Entry] = []
    total = 0.0
    for voice in point.order:
        offers = [
            (_promise(entry, entries, point, choir) + random.random() * 0.6, entry)
            for entry in _candidates(voice, entries, point, choir)
        ]
        promise, entry = max(offers, default=(_HOPELESS, None))
        if entry and (promise > _HOPELESS or len(entries) < 2):
            entries.append(entry)
        total += max(promise, _HOPELESS)
    return total / len(point.order), tuple(entries)


def _candidates(
    voice: int, entries: Sequence[Entry], point: Point, choir: Choir
) -> Iterator[Entry]:
    theme = point.theme
    if choir.mensurations:
        theme = in_prolation(theme, choir.mensurations[voice][1])
    steps = choir.ranges[voice]
    shifts = range(steps.start - min(theme.steps), steps.stop - max(theme.steps))
    earliest = point.first
    if entries:
        earliest = entries[-1].end if point.apart else entries[-1].start + 2 * PULSE
    earliest = max([earliest, *(e.end + 2 * PULSE for e in entries if e.voice == voice)])
    # Moved by a minim, dotted and quick notes keep their sense. In triple time they do not.
    stride = PULSE if entries and choir.bar == 2 * PULSE and not theme.tones else choir.bar
    if choir.mensurations and not theme.tones:
        stride = choir.mensurations[voice][1] * PULSE
    earliest += -(earliest + point.position) % stride
    latest = earliest + (max(point.spacing, theme.span) if entries else 0)
    for shift in shifts:
        if shift % 7 in point.degrees:
            moved = transposed(theme, shift)
            for start in range(earliest, min(latest, point.last - theme.span) + 1, stride):
                yield Entry(voice, start, moved)


def _promise(entry: Entry, entries: Sequence[Entry], point: Point, choir: Choir) -> float:
    steps, singer = entry.theme.steps, choir.ranges[entry.voice]
    middle = (singer.start + point.ceilings[entry.voice]) / 2 + 0.5
    promise = -0.35 * abs((max(steps) + min(steps)) / 2 - middle)
    promise -= 2.5 * max(0, max(steps) - point.ceilings[entry.voice])
    if not entry.theme.tones:
        promise -= 4 * _tritones(steps, choir.mode)
    if not entries:
        if entry.theme.tones:
            # A user's subject is first heard as it was given, or else in another octave.
            shift = steps[0] - point.theme.steps[0]
            promise += 4 * (shift == 0) + 12 * (shift % 7 == 0)
        fits = point.chord is None or (steps[0] - point.chord) % 7 in (0, 2, 4)
        return promise - 4 * (not fits)
    before = entries[-1]
    waiting = len(point.order) - len(entries) - 1
    crowding = entry.end + waiting * 2 * PULSE - point.last
    promise -= 0.32 * abs(entry.start - before.start - point.spacing) + 0.3 * max(0, crowding)
    promise -= 0.7 * (entry.start % choir.bar != 0)
    distance = steps[0] - before.theme.steps[0]
    promise += 2.3 * (distance % 7 != 0) - 0.5 * (distance == 0)
    return promise + sum(concord(entry, other, choir) for other in entries)


def _semitones(step: int, mode: str) -> int:
    return 12 * (step // 7) + MODES[mode].scale[step % 7]


def _tritones(steps: Sequence[int], mode: str) -> int:
    """Tritones between neighbouring notes, and between the turns of the line."""
    line = [steps[0], *(after for before, after in pairwise(steps) if after != before)]
    turns = [b for a, b, c in zip(line, line[1:], line[2:], strict=False) if (b - a) * (c - b) < 0]
    spans = [*pairwise(line), *pairwise([line[0], *turns, line[-1]])]
    return sum(abs(_semitones(a, mode) - _semitones(b, mode)) == _TRITONE for a, b in spans)


def concord(entry: Entry, other: Entry, choir: Choir) -> float:
    """Thirds and sixths where the two overlap are good, and crossing or clashing is not."""
    if other.end <= entry.start:
        return 0.0
    upper, lower = sorted((entry, other))
    above, below = _by_tick(upper), _by_tick(lower)
    total, before = 0.0, None
    for tick in range(entry.start, min(entry.end, other.end), PULSE):
        high, low = above[tick], below[tick]
        size = abs(high - low) % 7
        sweetness = _SWEETNESS[size] - 2 * (high <= low)
        if abs(_semitones(high, choir.mode) - _semitones(low, choir.mode)) % 12 == _TRITONE:
            sweetness = _HOPELESS
        if before and size in (0, 4) and high - before[0] == low - before[1] != 0:
            sweetness = _HOPELESS
        total, before = total + sweetness, (high, low)
    return total


def _by_tick(entry: Entry) -> dict[int, int]:
    theme = entry.theme
    steps = (s for s, length in zip(theme.steps, theme.lengths, strict=True) for _ in range(length))
    return dict(enumerate(steps, entry.start))
