"""Lays a section out in one of the four textures: its cadences, its subject, and who sings when."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from anton_live.engine.grid.guide import RESTS, SILENT, SINGS, Canon, Guide, Statement
from anton_live.engine.grid.plan import Occasion
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.guide import Point, Presence
from anton_live.rulebooks.palestrina.piece import CADENCE_DEGREES, Section
from anton_live.rulebooks.palestrina.singers import mensurations, singers_of
from anton_live.rulebooks.palestrina.subjects import Theme, invent, offers
from anton_live.taste.outlook import LEVELS, Span
from anton_live.taste.scene import Sung
from anton_live.taste.time_traits import SectionQuestion
from anton_live.taste.weights import drawn

TRIPLE = Meter(3, 2)
_SHORTEST = {"imitative": 6, "duos": 11, "canon": 8, "chordal": 4}
_Groupings = Sequence[Sequence[Sequence[int]]]
_GROUPS: dict[int, _Groupings] = {
    3: [((0, 1), (1, 2))],
    4: [((0, 1), (2, 3)), ((0, 1), (2, 3)), ((0, 1, 2), (1, 2, 3))],
    5: [((0, 1, 2), (2, 3, 4)), ((0, 1, 2), (1, 3, 4))],
    6: [((0, 1, 2), (3, 4, 5)), ((0, 2, 3), (1, 4, 5))],
}
_CHOIRS = {
    5: [((0, 1, 2, 3), (1, 2, 3, 4))],
    6: [((0, 1, 2, 3), (2, 3, 4, 5)), ((0, 2, 3, 5), (1, 2, 4, 5))],
}
"""The groups that answer each other: in imitation, and in chords."""
_CLOSE = 3 * PULSE
"""A cadence begins so long before it arrives."""
_ROOM_FOR_TWO = 13
"""The bars that two cadences need. Palestrina has one in about every ten."""
_CODA_BARS, _CODAS = 4, 0.55


def _canons(voices: int, bar: int) -> tuple[Canon, ...]:
    """Those on offer. Each follower's voice lies about as far from the leader's as its interval."""
    slow, alto = 2 * bar if bar == 2 * PULSE else bar, 1 + (voices > 5)
    near = (Canon(0, alto, slow, -4), Canon(alto, 0, bar, 3))
    return (*near, Canon(0, alto + 1, slow, -7))[: 0 if voices < 2 else 2 if voices < 4 else 3]


class Layout(NamedTuple):
    section: Section
    start: int
    bar: int
    cadences: tuple[Span, ...]
    point: Point
    presences: tuple[Presence, ...] = ()
    given: tuple[Statement, ...] = ()
    canon: Canon | None = None
    pedal: tuple[Statement, ...] = ()
    """A voice that holds the final from the last cadence but one."""

    @property
    def end(self) -> int:
        return self.start + self.section.bars * self.bar


@dataclass(frozen=True)
class Planner:
    occasion: Occasion
    start: int
    before: Layout | None = None
    opening: bool = False
    """Whether all voices are silent until they enter."""
    apart: bool = False
    """Whether a user's theme is answered only at its end, so that any can be stated."""

    @property
    def voices(self) -> range:
        return range(self.occasion.setup.voices)

    def layout(self, section: Section, theme: Theme | None, plain: bool = False) -> Layout:
        """A subject is invented if the texture needs one and none is given."""
        made = self._in_texture(section, theme, plain)
        if self.before and len(self.voices) == 1:
            return self._with(made, Presence(0, self.start, self.start + PULSE, RESTS))
        return made

    def _in_texture(self, section: Section, theme: Theme | None, plain: bool) -> Layout:
        setup, texture = self.occasion.setup, section.texture
        if texture == "duos" and (setup.voices < 3 or section.bars < _SHORTEST["duos"]):
            texture = "imitative"
        if setup.voices == 1 or (texture == "chordal" and mensurations(setup)):
            texture = "imitative"
        made = self._plain(section, texture == "chordal")
        if theme and theme.exact:
            return self._stated(made._replace(point=made.point._replace(theme=theme)))
        if plain or section.bars < _SHORTEST[texture]:
            return self._together(made)
        if texture == "chordal":
            choirs = _CHOIRS.get(setup.voices) if section.bars > 10 else None
            return self._together(self._answering(made, choirs) if choirs else made)
        theme = theme or self._invented(made)
        made = made._replace(point=made.point._replace(theme=theme))
        if texture == "canon":
            return self._canon(made)
        if texture == "duos":
            return self._opened(self._answering(made, _GROUPS[setup.voices]))
        if made.cadences[0].arrival - self.start >= _ROOM_FOR_TWO * made.bar and not self.opening:
            made, _ = self._with_passing(made)
        return self._opened(made)

    def _plain(self, section: Section, chordal: bool) -> Layout:
        """Free counterpoint up to a cadence on the last bar line. A last chord has two bars."""
        random, bar = self.occasion.random, 3 * PULSE if section.triple else self.occasion.bar
        end = self.start + section.bars * bar
        arrival = end - bar * (2 if section.last and section.bars > 3 else 1)
        roomy = section.last and section.bars > 11 and len(self.voices) > 2
        coda = roomy and (random.random() < _CODAS or self.occasion.gamut.mode == "phrygian")
        busy, together = self._pace(section, chordal, bar)
        goal, early = self.occasion.gamut.natural(section.degree), arrival - _CODA_BARS * bar * coda
        cadences = [Span(early, goal, busy=busy, together=together, suspended=True)]
        cadences += [cadences[0]._replace(arrival=arrival, suspended=False)] * coda
        if section.last:
            cadences[-1] = cadences[-1]._replace(kind="last")
        tutti = [Presence(v, early - _CLOSE, end + bar, SINGS) for v in self.voices] * section.last
        point = Point(self.start - 2 * bar * (not self.opening), None, self.start, bar)
        pedal = (self._pedal(early, end),) if coda else ()
        return Layout(section, self.start, bar, tuple(cadences), point, tuple(tutti), pedal=pedal)

    def _pedal(self, start: int, end: int) -> Statement:
        """Returns the final, held by the upper voice in which it lies best."""
        gamut = self.occasion.gamut
        centres = [singer.centre for singer in singers_of(self.occasion.ensemble, gamut)[:-1]]
        finals = [7 * round(centre / 7) for centre in centres]
        voice = min(range(len(centres)), key=lambda v: abs(finals[v] - centres[v]) + v / 2)
        return Statement(voice, (Sung(start, end, finals[voice], gamut.final_tone),), 0)

    def _pace(self, section: Section, chordal: bool, bar: int) -> tuple[int, int]:
        occasion, before = self.occasion, self.before and self.before.cadences[-1]
        assert occasion.taste
        question = SectionQuestion(len(self.voices), before, bar != 2 * PULSE)
        tilt = 4 * (occasion.request.density - 0.5) + 0.6 * (section.intensity - 0.45)
        odds = zip(occasion.taste.odds("section", question), question.paces, strict=True)
        fitting = {
            pace: own + tilt * pace[0] for own, pace in odds if (pace[1] == LEVELS[-1]) == chordal
        }
        busy, together = [*fitting][drawn([*fitting.values()], occasion.random.random)[0]]
        return busy, together

    def _invented(self, made: Layout) -> Theme:
        occasion, pace = self.occasion, made.cadences[-1]
        assert occasion.taste
        guide = Guide(
            occasion.taste.for_subjects,
            singers_of(occasion.ensemble, occasion.gamut)[:1],
            [Span(0, pace.goal, "open", busy=pace.busy, together=pace.together)],
            occasion.request.density,
        )
        pulses, effort = made.bar // PULSE, occasion.request.effort
        return invent(guide, occasion.gamut, pulses, self.opening, effort, occasion.random)

    def _with(self, made: Layout, *presences: Presence) -> Layout:
        return made._replace(presences=(*made.presences, *presences))

    def _together(self, made: Layout) -> Layout:
        """Without a subject, all who are not told to rest begin at once."""
        entering = (Presence(voice, self.start, self.start + 1, SINGS) for voice in self.voices)
        return self._with(made, *entering) if self.opening else made

    def _opened(self, made: Layout, first: int | None = None) -> Layout:
        """One voice begins a piece alone."""
        if not self.opening:
            return made
        resting = {
            v
            for v, start, end, kind in made.presences
            if kind == RESTS and start <= self.start < end
        }
        random, free = (
            self.occasion.random,
            [voice for voice in self.voices if voice not in resting],
        )
        first = random.choice(free[:-1] or free) if first is None else first
        # Each answers a neighbour.
        _, *others = sorted(free, key=lambda voice: abs(voice - first) + random.random())
        turns = enumerate(others, 1)
        waiting = (
            Presence(v, self.start, self.start + (3 * turn - 1) * PULSE, RESTS) for turn, v in turns
        )
        return self._with(made, Presence(first, self.start, self.start + 1, SINGS), *waiting)

    def _with_passing(self, made: Layout) -> tuple[Layout, int]:
        """Adds a cadence about halfway, and on another degree. Also returns its tick."""
        gamut, bar, last = self.occasion.gamut, made.bar, made.cadences[0]
        arrival = self.start + max(4, (last.arrival - self.start) // bar // 2 + self.opening) * bar
        degrees = [degree for degree in CADENCE_DEGREES[gamut.mode] if degree != last.goal.step]
        goal = gamut.natural(self.occasion.random.choice(degrees))
        passing = last._replace(arrival=arrival, goal=goal, kind="inner", passing=True)
        return made._replace(cadences=(passing, *made.cadences)), arrival

    def _answering(self, made: Layout, groupings: _Groupings) -> Layout:
        """One group sings and cadences, the other answers, and then all may join in."""
        random, bar, last = self.occasion.random, made.bar, made.cadences[0]
        first, second = random.sample(random.choice(groupings), 2)
        made, handover = self._with_passing(made)
        rejoin, chordal = last.arrival - 3 * bar, last.together == LEVELS[-1]
        answer = handover + (PULSE if chordal else -PULSE)
        rests = [Presence(v, self.start, answer, RESTS) for v in self.voices if v not in first]
        rests += [
            Presence(v, handover + bar, rejoin, RESTS) for v in self.voices if v not in second
        ]
        if self.before and not chordal:
            rests.append(Presence(first[0], self.start, self.start + PULSE, RESTS))
        rests += [Presence(v, answer, answer + 1, SINGS) for v in second if chordal]
        return self._with(made, *rests)

    def _canon(self, made: Layout) -> Layout:
        """Two voices keep the canon through the cadence, if there are two others to make that."""
        canon = self.occasion.random.choice(_canons(len(self.voices), made.bar))
        entry, arrival = self.start + PULSE * (not self.opening), made.cadences[0].arrival
        is_free = len(self.voices) >= 4 and not made.section.last
        end = arrival + PULSE if is_free else arrival - _CLOSE
        canon = canon._replace(start=entry, end=end)
        turns = (canon.leader, entry), (canon.follower, entry + canon.delay)
        made = self._with(
            made._replace(canon=canon),
            *(Presence(voice, start - PULSE, start, SILENT) for voice, start in turns),
            *(Presence(voice, self.start - PULSE, start, RESTS) for voice, start in turns),
            Presence(canon.leader, entry, entry + 4 * made.bar, SINGS),
        )
        return self._opened(made, canon.leader)

    def _stated(self, made: Layout) -> Layout:
        """A user's theme is first heard as it was given, or else in another octave."""
        occasion, theme, bar = self.occasion, made.point.theme, made.bar
        assert theme
        singers, start = (
            singers_of(occasion.ensemble, occasion.gamut),
            self.start + bar * (not self.opening),
        )
        for _ in range(1 + self.apart):
            voices = [voice for voice in self.voices if voice not in (s.voice for s in made.given)]
            found = [
                (
                    odds
                    + 4 * ((shift := s.notes[0].step - theme.notes[0].step) == 0)
                    + 12 * (shift % 7 == 0),
                    s,
                )
                for v in voices
                for odds, s in offers(
                    theme, v, start, 0, bar, occasion.ranges[v], singers[v].centre
                )
                if s.notes[-1].end <= made.cadences[-1].arrival
            ]
            if found:
                _, statement = max(found, key=lambda offer: offer[0] + occasion.random.random())
                rest = Presence(statement.voice, start - PULSE, start, SILENT)
                made = self._with(made._replace(given=(*made.given, statement)), rest)
                start = statement.notes[-1].end + (self.start - statement.notes[-1].end) % bar
        breaths = (
            Presence(v, self.start, self.start + bar + 2 * PULSE, RESTS)
            for v in self.voices
            if not self.opening and v % 2
        )
        made = self._opened(made, made.given[0].voice if made.given else None)
        return self._with(made, *breaths)
