"""What one search is to write, and what its plan allows each voice at each tick."""

from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import exp
from typing import NamedTuple

from anton_live.engine.grid.guide import FORBIDDEN, RESTS, SILENT, SINGS, Guide, Leaning, Statement
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE, Place
from anton_live.taste import codes
from anton_live.taste.codes import Codes
from anton_live.taste.facts import LOOKS_AHEAD
from anton_live.taste.odds import Palette, palette_of
from anton_live.taste.scene import Sung
from anton_live.taste.situation import Situation
from anton_live.taste.viewpoints import REACH

EXPECTED, BOUND = 20.0, 300.0
"""Factors for the odds: of a subject's later notes, and of a bound note or a rest that is due."""
_REMEMBERED = 18 * PULSE
type Offered = list[tuple[float, Statement]] | None


class Offer(NamedTuple):
    """What the solver lets a voice do at a tick."""

    pitches: frozenset[Pitch] | None = None
    """None offers all that the voice has."""
    may_hold: bool = True
    may_rest: bool = True


class Terms(NamedTuple):
    """What the plan makes of a voice's options at one tick. The lists are by option."""

    factors: Sequence[float]
    allowed: Sequence[bool]
    splitting: float
    """What is added to the logarithm of the odds that a note is struck, and not held."""
    apart: float
    """The factor for not striking together with the lowest voice that sings."""
    tones: Collection[int] | None
    """If there are any, a note that is held must have one of them too."""
    may_change: bool
    must_change: bool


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
        """The tick that is time 0 in a draft."""
        earliest = min([notes[0].start for notes in self.sung if notes], default=self.now)
        return min(max(earliest, self.now - _REMEMBERED), self.now) // PULSE * PULSE

    @cached_property
    def fixed_lines(self) -> list[list[Sung]]:
        found = [*self.guide.fixed, *self.given]
        voices = range(len(self.pitches))
        return [sorted(n for each in found if each.voice == v for n in each.notes) for v in voices]

    @cached_property
    def fixed(self) -> Sequence[Codes]:
        """Codes by voice and time: all that has been sung, and all that is settled beforehand."""
        return [self._fixed_codes(voice) for voice in range(len(self.pitches))]

    def _fixed_codes(self, voice: int) -> Codes:
        first = self.first
        line = [codes.UNKNOWN] * (self.end - first + PULSE + LOOKS_AHEAD)
        for tick in range(first, self.end) if self.blanks is not None else ():
            if (voice, tick) not in (self.blanks or ()):
                line[tick - first] = codes.REST
        for start, end in self.guide.silences:
            codes.fill(line, start - first, end - first, codes.REST)
        codes.write_line(line, self.fixed_lines[voice], first, self.final_tone)
        past = [codes.REST] * (self.now - first)
        codes.write_line(past, self.sung[voice] if self.sung else (), first, self.final_tone)
        return past + line[len(past) :]

    @cached_property
    def situation(self) -> Situation:
        guide, ticks = self.guide, range(self.first, self.first + len(self.fixed[0]))
        return Situation.of(
            ticks, self.place, self.final_tone, guide.singers, guide.spans, guide.opening
        )

    @cached_property
    def palettes(self) -> list[Palette]:
        """By voice. One has no pitch that the network cannot score, unless it has no others."""
        found = []
        for pitches, (_, centre) in zip(self.pitches, self.guide.singers, strict=True):
            near = [pitch for pitch in pitches if abs(pitch.step - round(centre)) <= REACH]
            plain = near or pitches or [Pitch(0, self.final_tone)]
            found.append(palette_of(tuple(plain), round(centre), self.final_tone))
        return found

    def is_free(self, voice: int, tick: int) -> bool:
        return self.fixed[voice][tick - self.first] == codes.UNKNOWN

    def has_onset(self, tick: int) -> bool:
        """Says whether a note that is not fixed could begin at this tick."""
        if self.blanks is None:
            return tick % PULSE in self.onsets
        offers = (self.blanks.get((voice, tick)) for voice in range(len(self.pitches)))
        return any(offer and offer.pitches for offer in offers)

    def terms(self, voice: int, tick: int, is_resting: bool) -> Terms:
        if (found := self._terms.get((voice, tick, is_resting))) is None:
            guide, tones = self.guide, self.guide.tones(voice, tick)
            asked = (
                (voice, is_resting, bool(tick % PULSE), self._offer(voice, tick)),
                (guide.presence(voice, tick), guide.leaning(voice, tick)),
                tones if tones is None else frozenset(tones),
            )
            # Most ticks ask the same.
            if (found := self._terms.get(asked)) is None:
                found = self._terms[asked] = self._worked_out(*asked[0], *asked[1], asked[2])
            self._terms[voice, tick, is_resting] = found
        return found

    def statements(self, voice: int, tick: int) -> Offered:
        """Returns those of the guide, which are asked for again and again."""
        if (voice, tick) not in self._statements:
            self._statements[voice, tick] = (
                None if tick % PULSE else self.guide.statements(voice, tick)
            )
        return self._statements[voice, tick]

    def _worked_out(
        self,
        voice: int,
        is_resting: bool,
        between_pulses: bool,
        offer: Offer,
        presence: int,
        leaning: Leaning,
        tones: Collection[int] | None,
    ) -> Terms:
        offered = [
            presence != SILENT and (offer.pitches is None or pitch in offer.pitches)
            for pitch in self.palettes[voice].pitches
        ]
        may_rest = presence != SINGS and offer.may_rest
        if is_resting:
            may_rest, may_hold = may_rest or not any(offered), False
            may_strike = presence != RESTS and not (between_pulses and may_rest)
            rest, hold, strike = 1.0, 0.0, 1.0
        else:
            must_strike = leaning.hold == FORBIDDEN and any(offered)
            may_hold = offer.may_hold and not must_strike and presence != SILENT
            may_strike = leaning.strike != FORBIDDEN
            rest = BOUND if presence == RESTS else 1
            hold, strike = exp(leaning.hold) or 1, exp(leaning.strike) or 1
        strikes = [
            may_strike and is_offered and (tones is None or pitch.tone in tones)
            for is_offered, pitch in zip(offered, self.palettes[voice].pitches, strict=True)
        ]
        return Terms(
            factors=[rest, hold, *[strike] * len(strikes)],
            allowed=[may_rest, may_hold, *strikes],
            splitting=leaning.strike - leaning.hold if any(strikes) else FORBIDDEN,
            apart=exp(leaning.apart),
            tones=tones,
            may_change=any(strikes) or (may_rest and not (is_resting or between_pulses)),
            must_change=not (may_rest if is_resting else may_hold),
        )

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
