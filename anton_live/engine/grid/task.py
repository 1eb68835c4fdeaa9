"""What one search is to write, and what its plan allows each voice at each tick."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import exp
from typing import NamedTuple

import numpy as np

from anton_live.engine.grid.guide import FORBIDDEN, RESTS, SILENT, SINGS, Guide, Leaning, Statement
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste import codes, facts
from anton_live.taste.codes import Array
from anton_live.taste.drafts import LOOKS_AHEAD
from anton_live.taste.facts import HOLD, REST, STRIKES
from anton_live.taste.odds import Palette
from anton_live.taste.scene import Sung
from anton_live.taste.situation import Situation

EXPECTED = 20.0
"""The odds of what the plan expects are so many times greater: a subject's next note, or a rest."""
FORBIDDEN_FAULTS = 6
"""What it counts to do what the plan forbids, or what the solver does not offer."""
_REMEMBERED = 18 * PULSE
SOUNDING, RESTING = range(2)
Offered = list[tuple[float, Statement]] | None


class Offer(NamedTuple):
    """What the solver lets a voice do at a tick."""

    pitches: frozenset[Pitch] | None = None
    """None offers all that the voice has."""
    may_hold: bool = True
    may_rest: bool = True


class Terms(NamedTuple):
    """What the plan makes of a voice's options. The arrays are by `SOUNDING` or `RESTING`."""

    factors: Array
    faults: Array
    splitting: float
    """What is added to the logarithm of the odds that a note is struck, and not held."""
    is_usual: bool
    """Whether the voice may always go on, and may change wherever a note or a line can begin."""
    may_change: tuple[bool, bool]
    must_change: tuple[bool, bool]


@dataclass(frozen=True)
class Task:
    guide: Guide
    final_tone: int
    place: Callable[[int], Place]
    pitches: Sequence[Sequence[Pitch]]
    """By voice, all that it ever chooses from."""
    now: int
    end: int
    """The ticks between which notes may be drafted."""
    onsets: tuple[int, ...] = (0, 2, 3)
    sung: Sequence[Sequence[Sung]] = ()
    """The notes before `now`."""
    given: Sequence[Statement] = ()
    """Notes that are fixed, besides those of the guide."""
    begun: Sequence[Statement] = ()
    """Statements whose later notes may still be to come."""
    blanks: Mapping[tuple[int, int], Offer] | None = None
    """In a given piece, the offer for each voice and tick that is still to be written."""
    _terms: dict[Hashable, Terms] = field(default_factory=dict, init=False, repr=False)
    _statements: dict[tuple[int, int], Offered] = field(
        default_factory=dict, init=False, repr=False
    )

    @cached_property
    def first(self) -> int:
        """The tick that is time 0 in the drafts."""
        earliest = min([notes[0].start for notes in self.sung if notes], default=self.now)
        return min(max(earliest, self.now - _REMEMBERED), self.now) // PULSE * PULSE

    @cached_property
    def fixed_lines(self) -> list[list[Sung]]:
        found = [*self.guide.fixed, *self.given]
        voices = range(len(self.pitches))
        return [sorted(n for each in found if each.voice == v for n in each.notes) for v in voices]

    @cached_property
    def fixed(self) -> Array:
        """Codes by time and voice: all that has been sung, and all that is settled beforehand."""
        first, length = self.first, self.end - self.first + PULSE + LOOKS_AHEAD
        grid = np.full((length, len(self.pitches)), codes.UNKNOWN, np.int16)
        if self.blanks is not None:
            grid[: self.end - first] = codes.REST
            for voice, tick in self.blanks:
                grid[tick - first, voice] = codes.UNKNOWN
        for start, end in self.guide.silences:
            grid[max(start - first, 0) : max(end - first, 0)] = codes.REST
        for voice, notes in enumerate(self.fixed_lines):
            codes.write_line(grid[:, voice], notes, first, self.final_tone)
        past = grid[: self.now - first]
        past[:] = codes.REST
        for voice, sung in enumerate(self.sung):
            codes.write_line(past[:, voice], sung, first, self.final_tone)
        return grid

    @cached_property
    def situation(self) -> Situation:
        guide, ticks = self.guide, range(self.first, self.first + len(self.fixed))
        return Situation.of(
            ticks, self.place, self.final_tone, guide.singers, guide.spans, guide.opening
        )

    @cached_property
    def palettes(self) -> list[Palette]:
        """By voice. One has no pitch that the network cannot score, unless it has no others."""
        found = []
        for pitches, (_, centre) in zip(self.pitches, self.guide.singers, strict=True):
            near = [pitch for pitch in pitches if abs(pitch.step - round(centre)) <= facts.REACH]
            plain = near or pitches or [Pitch(0, self.final_tone)]
            found.append(Palette.of(plain, centre, self.final_tone))
        return found

    @cached_property
    def _free_voices(self) -> list[list[int]]:
        is_free = (self.fixed == codes.UNKNOWN).tolist()
        return [[voice for voice in reversed(range(len(own))) if own[voice]] for own in is_free]

    @cached_property
    def _fixed_changes(self) -> list[bool]:
        going_on = np.roll(self.fixed, 1, axis=0) & ~codes.STRUCK
        return list(((self.fixed != going_on) & (self.fixed != codes.UNKNOWN)).any(axis=1).tolist())

    def free_voices(self, tick: int) -> list[int]:
        """Returns those that are not fixed at this tick, from the bass up."""
        return self._free_voices[tick - self.first]

    def has_fixed_change(self, tick: int) -> bool:
        return self._fixed_changes[tick - self.first]

    def has_onset(self, tick: int) -> bool:
        """Says whether a note that is not fixed could begin at this tick."""
        if self.blanks is None:
            return tick % PULSE in self.onsets
        offers = (self.blanks.get((voice, tick)) for voice in range(len(self.pitches)))
        return any(offer and offer.pitches for offer in offers)

    def terms(self, voice: int, tick: int) -> Terms:
        if (found := self._terms.get((voice, tick))) is None:
            guide = self.guide
            asked = (
                self._offer(voice, tick),
                guide.presence(voice, tick),
                guide.leaning(voice, tick),
            )
            key = voice, bool(tick % PULSE), *asked
            if (found := self._terms.get(key)) is None:
                found = self._terms[key] = self._worked_out(*key)
            self._terms[voice, tick] = found
        return found

    def statements(self, voice: int, tick: int) -> Offered:
        """Returns those of the guide, which are asked for again and again."""
        if (voice, tick) not in self._statements:
            self._statements[voice, tick] = (
                None if tick % PULSE else self.guide.statements(voice, tick)
            )
        return self._statements[voice, tick]

    def _worked_out(
        self, voice: int, between_pulses: bool, offer: Offer, presence: int, leaning: Leaning
    ) -> Terms:
        palette = self.palettes[voice]
        factors, forbidden = (
            np.ones((2, len(palette.codes))),
            np.zeros((2, len(palette.codes)), bool),
        )
        if offer.pitches is not None:
            forbidden[:, STRIKES] = [pitch not in offer.pitches for pitch in palette.pitches]
        forbidden[SOUNDING, REST] = presence == SINGS or not offer.may_rest
        forbidden[RESTING, REST] = (
            not forbidden[RESTING, STRIKES].all() and forbidden[SOUNDING, REST]
        )
        forbidden[SOUNDING, HOLD] = leaning.hold == FORBIDDEN or not offer.may_hold
        if leaning.strike == FORBIDDEN:
            forbidden[SOUNDING, STRIKES] = True
        else:
            factors[SOUNDING, STRIKES] = exp(leaning.strike)
        factors[SOUNDING, HOLD] = exp(leaning.hold) or 1
        if presence == SILENT:
            forbidden[:, HOLD:] = True
        elif presence == RESTS:
            forbidden[RESTING, STRIKES], factors[SOUNDING, REST] = True, EXPECTED
        if between_pulses and not forbidden[RESTING, REST]:
            forbidden[RESTING, STRIKES] = True
        factors[RESTING, HOLD] = 0
        may_strike: Array = ~forbidden[:, STRIKES].all(axis=1)
        may = (
            bool(may_strike[SOUNDING] or not (between_pulses or forbidden[SOUNDING, REST])),
            bool(may_strike[RESTING]),
        )
        must = bool(forbidden[SOUNDING, HOLD]), bool(forbidden[RESTING, REST])
        is_usual = may == (True, not between_pulses) and not any(must)
        splitting = leaning.strike - leaning.hold if may[SOUNDING] else FORBIDDEN
        return Terms(factors, forbidden * FORBIDDEN_FAULTS, splitting, is_usual, may, must)

    def _offer(self, voice: int, tick: int) -> Offer:
        if self.blanks is not None:
            return self.blanks.get((voice, tick), Offer())
        if not self.has_onset(tick):
            return Offer(frozenset())
        pitches = self.palettes[voice].pitches
        for canon in self.guide.canons:
            if voice == canon.leader and canon.start <= tick < canon.end - canon.delay:
                answered = {pitch.step for pitch in self.palettes[canon.follower].pitches}
                return Offer(frozenset(p for p in pitches if p.step + canon.interval in answered))
        return Offer()
