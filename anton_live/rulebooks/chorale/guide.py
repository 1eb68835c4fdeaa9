"""What the search is told of a chorale: where its lines close and rest, and how busy to be."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import log

from anton_live.engine.grid.guide import FORBIDDEN, Guide, Leaning
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.steering import MANNERS, Preference
from anton_live.music.pulse import PULSE

PAUSE = Predicate("pause(time)", switch=True)
IN_BASS = Predicate("in_bass(time, tone)")
PRESENT = Predicate("present(time, tone)")
TONIC_CHORD = (0, 2, 4)
"""Its steps."""
_B = 5
_BLOCK_CHORDS = 0.05
_CALMING, _QUICKENING = 2.0, 3.5
"""How far the density control moves the logarithm of the odds, below its middle and above."""
_IN_COMPOUND_TIME = (2.4, -2.4, 0)
"""For striking on each third of a dotted beat. The taste knows those only as the beats of 3/4."""


@dataclass(frozen=True)
class ChoraleGuide(Guide):
    holds: Mapping[int, int] = field(default_factory=dict)
    """The chords that all voices strike and hold: the tick on which each ends, by its start."""
    basses: Mapping[int, int] = field(default_factory=dict)
    """The tones that the lowest voice must have, by tick."""
    beats: Collection[int] = ()
    """The pulses on which the given line has a note, which block chords go with."""
    compound: int | None = None
    """Where the pulse is a third of the beat: any tick on a beat."""

    @cached_property
    def _held(self) -> set[int]:
        return {tick for start, end in self.holds.items() for tick in range(start + 1, end)}

    def leaning(self, voice: int, tick: int) -> Leaning:
        if tick in self.holds or tick in self.holds.values():
            return Leaning(hold=FORBIDDEN)
        if tick in self._held or (self.compound is not None and tick % PULSE):
            return Leaning(strike=FORBIDDEN)
        strike = (
            0 if self.compound is None else _IN_COMPOUND_TIME[(tick - self.compound) // PULSE % 3]
        )
        if self.density >= 0.5:
            return Leaning(strike=strike + _QUICKENING * (self.density - 0.5) * (tick % PULSE > 0))
        calm = FORBIDDEN if self.density < _BLOCK_CHORDS else _CALMING * log(2 * self.density)
        return Leaning(calm, strike) if tick in self.beats else Leaning(strike=strike + calm)

    def tones(self, voice: int, tick: int) -> Collection[int] | None:
        is_asked = tick in self.basses and voice == len(self.singers) - 1
        return [self.basses[tick]] if is_asked else None


def held_chords(view: View, guide: ChoraleGuide) -> Iterator[Preference]:
    """Asked beforehand, so that no voice comes to a plain chord still owing a resolution."""
    for start, end in guide.holds.items():
        for struck, held in zip(view.stretch.struck, view.stretch.held, strict=True):
            yield Preference(MANNERS, [struck[cell] for cell in view.cells(start, start + 1)])
            yield Preference(MANNERS, [held[cell] for cell in view.cells(start + 1, end)])
    for cell in view.fresh if guide.density < _BLOCK_CHORDS else ():
        table = view.stretch.struck if view.ticks[cell] in guide.beats else view.stretch.held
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
