"""What the chooser of notes is told: where the lines close and rest, and how busy to be."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import log
from random import Random

from anton_live.engine.grid.guide import FREE, RESTS, SINGS, Guide
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.music.pulse import PULSE

MANNERLY = Predicate("mannerly(block)", switch=True)
CAREFUL = Predicate("careful(block)", switch=True)
STRICT = Predicate("strict(block)", switch=True)
USUAL = Predicate("usual(time)", switch=True)
PAUSE = Predicate("pause(time)", switch=True)
IN_BASS = Predicate("in_bass(time, tone)")
PRESENT = Predicate("present(time, tone)")
TONIC_CHORD = (0, 2, 4)
"""Its steps."""
_B = 5
_SURELY, _BLOCK_CHORDS = 30.0, 0.05
_STRICT_SHARE = 0.45
_CALMING, _QUICKENING, _DOTTED = 2.0, 3.5, 2.4


@dataclass(frozen=True)
class ChoraleGuide(Guide):
    holds: Mapping[int, int] = field(default_factory=dict)
    """The chords that all voices strike and hold: the tick on which each ends, by its start."""
    silences: Sequence[tuple[int, int]] = ()
    beats: Sequence[int] = ()
    """The pulses on which the given line has a note, which block chords go with."""
    settled: Mapping[tuple[int, int], int] = field(default_factory=dict)
    """The lengths that are given, by voice and tick."""
    compound: int | None = None
    """Where the pulse is a third of the beat: any tick on a beat."""

    @cached_property
    def _stops(self) -> list[int]:
        return sorted({*self.holds, *self.holds.values(), *(start for start, _ in self.silences)})

    @cached_property
    def _openings(self) -> set[int]:
        return {*self.holds.values(), *(end for _, end in self.silences)}

    def _ends_singing(self, tick: int) -> bool:
        return any(self.holds.get(tick) == start for start, _ in self.silences)

    def presence(self, voice: int, tick: int) -> int:
        if any(start <= tick < end for start, end in self.silences):
            return RESTS
        # The chooser looks two pulses on to learn whether a note may be the last of its line.
        return FREE if self._ends_singing(tick - 2 * PULSE) else SINGS

    def entry_bias(self, tick: int) -> float:
        return _SURELY

    def ending_bias(self, since: int, tick: int) -> float:
        return _SURELY if self._ends_singing(tick) else -_SURELY

    def length_bias(self, voice: int, tick: int, length: int) -> float:
        end = tick + length
        if due := self.settled.get((voice, tick)):
            return -_SURELY * (length != due)
        if tick in self.holds:
            return -_SURELY * (end != self.holds[tick])
        if end > _next(self._stops, tick, end):
            return -_SURELY
        if tick % PULSE and tick in self._openings:
            return -_SURELY * (length != -tick % PULSE)
        bias = 0.0
        if self.compound is not None:
            bias = (_DOTTED, -_DOTTED, 0)[(end - self.compound) // PULSE % 3] - _SURELY * (
                end % PULSE > 0
            )
        if self.density >= 0.5:
            return bias + _QUICKENING * (self.density - 0.5) * (end % PULSE > 0)
        together = end == _next(self.beats, tick, end) and not end % PULSE
        return bias + _CALMING * log(2 * self.density + 1e-4) * (not together)


def _next(ticks: Sequence[int], after: int, otherwise: int) -> int:
    index = bisect_right(ticks, after)
    return ticks[index] if index < len(ticks) else otherwise


def manners(view: View) -> Iterator[Preference]:
    for switch, rank in ((CAREFUL, ESSENTIAL), (MANNERLY, MANNERS), (USUAL, MANNERS)):
        yield from (
            Preference(rank, [each]) for each in view.stretch.control.table(switch).values()
        )


def without_makeshifts(view: View, random: Random) -> Iterator[Preference]:
    blocks = view.stretch.control.table(STRICT).values()
    return (Preference(WHIM, [literal]) for literal in blocks if random.random() < _STRICT_SHARE)


def held_chords(view: View, guide: ChoraleGuide) -> Iterator[Preference]:
    """Asked beforehand, so that no voice comes to a plain chord still owing a resolution."""
    for start, end in guide.holds.items():
        for struck, held in zip(view.stretch.struck, view.stretch.held, strict=True):
            yield Preference(MANNERS, [struck[cell] for cell in view.cells(start, start + 1)])
            yield Preference(MANNERS, [held[cell] for cell in view.cells(start + 1, end)])
    beats = set(guide.beats)
    for cell in view.fresh if guide.density < _BLOCK_CHORDS else ():
        table = view.stretch.struck if view.ticks[cell] in beats else view.stretch.held
        yield from (Preference(MANNERS - 2, [own[cell]]) for own in table)


def full_close(view: View, tone: int, arrival: int, end: int) -> Iterator[Preference]:
    """From the dominant, with its leading note, unless that chord would be diminished."""
    yield close_on(view, tone, arrival, end)
    for cell in view.cells(arrival - PULSE, arrival)[-1:] if tone + 1 != _B else ():
        dominant = view.literal(IN_BASS, cell, tone + 1)
        yield Preference(MANNERS - 1, [view.literal(PRESENT, cell, tone + 5), dominant])


def opening(view: View, start: int) -> Preference:
    """The tonic chord, on its root."""
    tone, cell = view.gamut.final_tone, view.cell(start)
    return Preference(MANNERS - 1, [view.literal(IN_BASS, cell, tone)])


def close_on(view: View, tone: int, start: int, end: int) -> Preference:
    """The lowest voice has this tone throughout."""
    return Preference(
        MANNERS, [view.literal(IN_BASS, cell, tone) for cell in view.cells(start, end)]
    )
