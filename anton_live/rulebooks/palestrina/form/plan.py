"""What a phrase should be. Times are ticks (half pulses) from its start; pitches are scale steps.

A plan holds wishes, not rules: the solver grants as many as the counterpoint allows.
"""

from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

PULSE = 2
"""Ticks in a pulse."""


class Choir(NamedTuple):
    """All that planning needs to know of the set-up."""

    mode: str
    bar: int
    """Ticks in a bar."""
    ranges: tuple[range, ...]
    """The steps of each voice, from the top down."""
    mensurations: tuple[tuple[int, int], ...] = ()
    """For each voice, semibreves in a breve and minims in a semibreve."""


class Theme(NamedTuple):
    steps: tuple[int, ...]
    lengths: tuple[int, ...]
    tones: tuple[int, ...] = ()
    """A user's theme keeps its exact intervals, so it has tones as well as steps."""

    @property
    def span(self) -> int:
        return sum(self.lengths)

    @property
    def onsets(self) -> tuple[int, ...]:
        return tuple(accumulate(self.lengths[:-1], initial=0))


class Entry(NamedTuple):
    voice: int
    start: int
    theme: Theme
    """Already transposed."""

    @property
    def end(self) -> int:
        return self.start + self.theme.span


class Rest(NamedTuple):
    voice: int
    start: int
    end: int


class Cadence(NamedTuple):
    arrival: int
    degree: int
    shape: str
    """`authentic`, `stepwise` or `evaded`, as in `encodings/palestrina/cadence.lp`."""
    cantus: int
    """The voice that has the suspension."""
    tenor: int
    ornate: bool = False
    """Whether the suspension resolves early, on a quick note that is then repeated."""


class Landmark(NamedTuple):
    """A note that a voice should be able to reach in time."""

    voice: int
    tick: int
    step: int


class Canon(NamedTuple):
    leader: int
    follower: int
    delay: int
    interval: int

    def answer(self, entry: Entry) -> Entry:
        steps = tuple(step + self.interval for step in entry.theme.steps)
        return Entry(self.follower, entry.start + self.delay, Theme(steps, entry.theme.lengths))


class Arch(NamedTuple):
    """The course of one voice through the phrase: up to one high point, and down again."""

    first: float
    peak: int
    peak_at: int
    last: float


class Section(NamedTuple):
    """A phrase's place in its piece."""

    texture: str
    bars: int
    theme: int
    """Sections with the same number have the same subject."""
    degree: int
    """Where it cadences."""
    intensity: float
    """From 0 to 1, which is the climax. It raises the voices and quickens them."""
    last: bool = False


@dataclass(frozen=True)
class Plan:
    """Entries and rests may begin before 0, under the cadence of the phrase before."""

    section: Section
    cadences: tuple[Cadence, ...]
    arches: tuple[Arch, ...]
    entries: tuple[Entry, ...] = ()
    rests: tuple[Rest, ...] = ()
    chords: tuple[int, ...] = ()
    """Where all voices strike together. Between the first and the last, none strikes elsewhere."""
    canon: Canon | None = None
    canon_span: range = range(0)
    """The ticks in which the follower keeps to the canon."""

    def after(self, bars: int, bar: int) -> "Plan":
        """The same plan, seen from that many bars later."""
        by = bars * bar
        return replace(
            self,
            section=self.section._replace(bars=self.section.bars - bars),
            cadences=tuple(c._replace(arrival=c.arrival - by) for c in self.cadences),
            arches=tuple(arch._replace(peak_at=arch.peak_at - by) for arch in self.arches),
            entries=tuple(entry._replace(start=entry.start - by) for entry in self.entries),
            rests=tuple(Rest(voice, start - by, end - by) for voice, start, end in self.rests),
            chords=tuple(tick - by for tick in self.chords),
            canon_span=range(self.canon_span.start - by, self.canon_span.stop - by),
        )
