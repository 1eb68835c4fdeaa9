"""Tells the search who sings when, with which subject, and how a section closes."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from anton_live.engine.grid.draft import Draft
from anton_live.engine.grid.guide import FORBIDDEN, FREE, RESTS, SINGS, Guide, Leaning, Statement
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina import cadences
from anton_live.rulebooks.palestrina.subjects import Theme, in_prolation, offers
from anton_live.taste.codes import REST
from anton_live.taste.outlook import Span

_CLOSE = 3 * PULSE
"""Before the last cadence, so many ticks are left for it alone."""
_SOLO = 8 * PULSE
"""For so long at most, the voice that opens a piece sings alone."""
_OVER_A_BREVE, _OVER_A_SEMIBREVE, _WITHIN_A_SEMIBREVE = -6.0, -3.0, -3.5
"""What `--mensurations` does to holding over a voice's own beats, and to striking within one."""
_APART = -4.0
"""What `--texture chordal` does to moving at another time than the bass."""


class Presence(NamedTuple):
    voice: int
    start: int
    end: int
    kind: int


class Point(NamedTuple):
    """A point of imitation: from `start` on, a voice that enters takes up the theme."""

    start: int
    theme: Theme | None
    origin: int
    """A strong pulse."""
    group: int
    variant: Theme | None = None
    """The theme in other note values, which may be taken up in its place."""


@dataclass(frozen=True)
class PolyphonyGuide(Guide):
    ranges: Sequence[range] = ()
    points: Sequence[Point] = ()
    presences: Sequence[Presence] = ()
    """Of two that overlap, the earlier in the list holds."""
    mensurations: Sequence[tuple[int, int]] = ()
    closes: bool = True
    """Whether the spans' cadences must be made. Given notes may leave no way to."""
    opening_tone: int | None = None
    """What the lowest voice begins on, where all begin together."""
    in_chords: bool = False

    def presence(self, voice: int, tick: int) -> int:
        kinds = (k for v, start, end, k in self.presences if v == voice and start <= tick < end)
        return next(kinds, FREE if len(self.singers) > 1 else SINGS)

    def statements(self, voice: int, tick: int) -> list[tuple[float, Statement]] | None:
        point = next((point for point in reversed(self.points) if point.start <= tick), None)
        if not (point and point.theme):
            return None
        steps, theme, group, origin = self.ranges[voice], point.theme, point.group, point.origin
        if self.mensurations and not theme.exact:
            minims = self.mensurations[voice][1]
            theme, group, origin = in_prolation(theme, minims), minims * PULSE, self.opening or 0
        place, centre = (tick - origin) % group, self.singers[voice].centre
        found = list(offers(theme, voice, tick, place, group, steps, centre))
        if point.variant:
            found += offers(point.variant, voice, tick, place, group, steps, centre)
        if tick == self.opening and theme.pillars:
            found = [each for each in found if each[1].notes[0].step % 7 in theme.pillars]
        for span in self.spans:
            limit = span.arrival - _CLOSE
            if span.kind == "last" and any(s.notes[s.head - 1].start >= limit for _, s in found):
                return None
            found = [(odds, s) for odds, s in found if cadences.fits(span, s.notes[: s.head])]
        if any(voice == each.leader and each.start <= tick < each.end for each in self.canons):
            # Few subjects go with themselves, so a canon's leader is free to change its own.
            return [(odds, statement._replace(head=0)) for odds, statement in found]
        return found

    def leaning(self, voice: int, tick: int) -> Leaning:
        for span in self.spans:
            if span.kind == "last" and tick > span.arrival:
                return Leaning(strike=FORBIDDEN)
            if span.kind == "last" and tick == span.arrival and self.closes:
                return Leaning(hold=FORBIDDEN)  # All sing the last syllable together.
        hold, strike, _ = super().leaning(voice, tick)
        is_closing = any(0 < span.arrival - tick <= _CLOSE for span in self.spans)
        if not self.mensurations:
            return Leaning(hold, strike, _APART * (self.in_chords and not is_closing))
        semibreves, minims = self.mensurations[voice]
        beat, within = divmod(tick - (self.opening or 0), minims * PULSE)
        if within:
            return Leaning(hold, strike + _WITHIN_A_SEMIBREVE * (minims > 2))
        if is_closing:
            return Leaning(hold, strike)  # A cadence needs its suspension.
        return Leaning(hold + (_OVER_A_SEMIBREVE if beat % semibreves else _OVER_A_BREVE), strike)

    def tones(self, voice: int, tick: int) -> Collection[int] | None:
        count = len(self.singers)
        if tick == self.opening and voice == count - 1 and self.opening_tone is not None:
            return [self.opening_tone]
        for span in self.spans:
            if span.kind == "last" and tick == span.arrival and self.closes:
                return cadences.home_tones(span.goal.tone, voice, count)
        return None

    def parts(self, span: Span) -> list[Statement]:
        """The lowest voice leads a plagal cadence, but has a suspension only if it has to."""
        if not span.suspended:
            plagal = cadences.plagal_parts(span, len(self.singers) - 1, self.ranges[-1])
            return [] if span.passing else list(plagal)
        voices = range(len(self.singers) - (len(self.singers) > 2))
        return [part for v in voices for part in cadences.cantus_parts(span, v, self.ranges[v])]

    def faults(self, draft: Draft, tick: int) -> int:
        """Counts the steps of cadences that are missed, and a choir's being too thin."""
        singing = len(self.singers) - draft.state.chord.count(REST)
        found = int(singing < 2 and singing < self._fewest_voices(tick))
        for span in self.spans if self.closes else ():
            found += cadences.faults(draft, span, span.arrival - tick)
        return found

    def _fewest_voices(self, tick: int) -> int:
        """Returns how many must sing. In a choir, a voice is alone only as it opens a piece."""
        if any(start <= tick < end for start, end in self.silences):
            return 0
        if len(self.singers) < 3:
            return len(self.singers) - 1
        has_opened = self.opening is None or tick >= self.opening + _SOLO
        wanted = sum(self.presence(voice, tick) > RESTS for voice in range(len(self.singers)))
        return 2 if has_opened and wanted > 1 else 1
