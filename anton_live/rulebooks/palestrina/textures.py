"""Lays a section out in one of the four textures: its cadences, its subject, and who sings when."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from anton_live.engine.grid.guide import RESTS, SINGS, Guide, Statement
from anton_live.engine.grid.plan import Occasion
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.rulebooks.palestrina.cadences import Cadence, cast
from anton_live.rulebooks.palestrina.guide import Canon, Point, Presence
from anton_live.rulebooks.palestrina.piece import CADENCE_DEGREES, Section
from anton_live.rulebooks.palestrina.singers import mensurations, singers_of
from anton_live.rulebooks.palestrina.subjects import Theme, invent, offers
from anton_live.taste.outlook import LEVELS, Cue, Span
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
_NOTICE = 9 * PULSE
_ROOM_FOR_TWO, _PASSING = 13, 0.75
"""The bars that two cadences need, and the share of such sections that have both."""
_APART = 0.7
"""The rules push voices to strike together, so the plan leans the other way."""
_CODA_BARS, _CODAS = 3, 0.55


def canons(voices: int, bar: int) -> tuple[Canon, ...]:
    """Those on offer. Each follower's voice lies about as far from the leader's as its interval."""
    slow, alto = 2 * bar if bar == 2 * PULSE else bar, 1 + (voices > 5)
    near = (Canon(0, alto, slow, -4), Canon(alto, 0, bar, 3))
    return (*near, Canon(0, alto + 1, slow, -7))[: 0 if voices < 2 else 2 if voices < 4 else 3]


class Layout(NamedTuple):
    section: Section
    start: int
    bar: int
    cadences: tuple[Cadence, ...]
    point: Point
    presences: tuple[Presence, ...] = ()
    given: tuple[Statement, ...] = ()
    canon_start: int = 0
    """Where a canon's leader enters."""
    pedal: int | None = None
    """The voice that holds the final from the last cadence but one."""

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
        spans = [cadence.span for cadence in made.cadences]
        if self.before and made.point.theme:
            # The cantus and the tenor end with their cadence, and so are free for the subject.
            closing = list(self.before.cadences[-1].span.roles)[: min(2, len(self.voices) - 1)]
            made = self._with(
                made, *(Presence(v, self.start, self.start + PULSE, RESTS) for v in closing)
            )
        # A voice with a part in a cadence does not rest, only to come back for a few notes.
        notice = 0 if made.point.insists and section.bars < _ROOM_FOR_TWO else _NOTICE
        return self._with(
            made,
            *(Presence(v, s.arrival - notice, s.arrival, SINGS) for s in spans for v in s.roles),
        )

    def _in_texture(self, section: Section, theme: Theme | None, plain: bool) -> Layout:
        setup, random, texture = self.occasion.setup, self.occasion.random, section.texture
        if texture == "duos" and (setup.voices < 3 or section.bars < _SHORTEST["duos"]):
            texture = "imitative"
        if setup.voices == 1 or (texture == "chordal" and mensurations(setup)):
            texture = "imitative"
        made = self._plain(section, texture == "chordal")
        if theme and theme.exact:
            return self._stated(made._replace(point=made.point._replace(theme=theme, insists=True)))
        if plain or section.bars < _SHORTEST[texture]:
            return self._together(made)
        if texture == "chordal":
            choirs = _CHOIRS.get(setup.voices) if section.bars > 10 else None
            return self._together(self._answering(made, choirs) if choirs else made)
        theme = theme or self._invented(made)
        made = made._replace(point=made.point._replace(theme=theme, insists=self.opening))
        if texture == "canon":
            return self._canon(made)
        if texture == "duos":
            return self._opened(self._answering(made, _GROUPS[setup.voices]))
        roomy = made.cadences[0].span.arrival - self.start >= _ROOM_FOR_TWO * made.bar
        if roomy and not self.opening and random.random() < _PASSING:
            *upper, lowest = self.voices
            made, _ = self._with_passing(
                made, [*sorted(random.sample(upper, min(2, len(upper)))), lowest]
            )
        return self._opened(made)

    def _cast(self, arrival: int, degree: int, voices: Sequence[int], weight: float) -> Cadence:
        gamut = self.occasion.gamut
        singers = singers_of(self.occasion.ensemble, gamut)
        return cast(arrival, gamut.natural(degree), voices, singers, weight, self.occasion.random)

    def _plain(self, section: Section, chordal: bool) -> Layout:
        """Free counterpoint up to a cadence on the last bar line. A last chord has two bars."""
        random, bar = self.occasion.random, 3 * PULSE if section.triple else self.occasion.bar
        end = self.start + section.bars * bar
        arrival = end - bar * (2 if section.last and section.bars > 3 else 1)
        roomy = section.last and section.bars > 11 and len(self.voices) > 2
        coda = roomy and (random.random() < _CODAS or self.occasion.gamut.mode == "phrygian")
        weight = 2.0 if section.last else 0.5 + 0.3 * (section.degree == 0)
        cadences = [
            self._cast(arrival - _CODA_BARS * bar * coda, section.degree, self.voices, weight)
        ]
        pedal = next(iter(cadences[0].span.roles)) if coda else None
        if coda:
            cadences.append(Cadence(Span(arrival, cadences[0].span.goal), "plagal"))
        busy, together = self._pace(section, chordal, bar)
        paced = [c._replace(span=c.span._replace(busy=busy, together=together)) for c in cadences]
        if section.last:
            paced[-1] = paced[-1]._replace(span=paced[-1].span._replace(kind="last"))
        tutti = [
            Presence(v, cadences[0].span.arrival - 3 * PULSE, end + bar, SINGS) for v in self.voices
        ]
        point = Point(self.start - 2 * bar * (not self.opening), None, self.start, bar)
        return Layout(
            section, self.start, bar, tuple(paced), point, tuple(tutti * section.last), pedal=pedal
        )

    def _pace(self, section: Section, chordal: bool, bar: int) -> tuple[int, int]:
        occasion, before = self.occasion, self.before and self.before.cadences[-1].span
        assert occasion.taste
        question = SectionQuestion(len(self.voices), before, bar != 2 * PULSE)
        tilt = 4 * (occasion.request.density - 0.5) + 0.6 * (section.intensity - 0.45)
        odds = zip(occasion.taste.odds("section", question), question.paces, strict=True)
        fitting = {
            pace: own + tilt * pace[0] - _APART * pace[1]
            for own, pace in odds
            if (pace[1] == LEVELS[-1]) == chordal
        }
        busy, together = [*fitting][drawn([*fitting.values()], occasion.random.random)[0]]
        return busy, together

    def _invented(self, made: Layout) -> Theme:
        occasion, span = self.occasion, made.cadences[-1].span
        assert occasion.taste
        guide = Guide(
            occasion.taste,
            singers_of(occasion.ensemble, occasion.gamut),
            (),
            occasion.request.density,
        )
        cue = Cue(span.busy, span.together)
        return invent(guide, occasion.gamut, cue, made.bar // PULSE, self.opening, occasion.random)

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

    def _with_passing(self, made: Layout, voices: Sequence[int]) -> tuple[Layout, int]:
        """A light cadence of these voices, about halfway and on another degree. Also its tick."""
        random, bar, last = self.occasion.random, made.bar, made.cadences[0].span
        arrival = self.start + max(4, (last.arrival - self.start) // bar * 5 // 11) * bar
        degrees = [d for d in CADENCE_DEGREES[self.occasion.gamut.mode] if d != last.goal.step]
        passing = self._cast(arrival, random.choice(degrees), voices, 0.3)
        span = passing.span._replace(busy=last.busy, together=last.together)
        return made._replace(cadences=(passing._replace(span=span), *made.cadences)), arrival

    def _answering(self, made: Layout, groupings: _Groupings) -> Layout:
        """One group sings and cadences, the other answers, and then all may join in."""
        random, bar, last = self.occasion.random, made.bar, made.cadences[0].span
        first, second = random.sample(random.choice(groupings), 2)
        made, handover = self._with_passing(made, first)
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
        """Two voices keep the canon through the cadence, which the others make if they can."""
        canon = self.occasion.random.choice(canons(len(self.voices), made.bar))
        entry, last = self.start + PULSE * (not self.opening), made.cadences[0]
        others = [voice for voice in self.voices if voice not in canon[:2]]
        roles = (
            self._cast(0, made.section.degree, others, 1)
            if others[1:]
            else Cadence(last.span._replace(roles={}))
        )
        cadence = Cadence(last.span._replace(roles=roles.span.roles), roles.shape)
        turns = (canon.leader, entry), (canon.follower, entry + canon.delay)
        made = self._with(
            made._replace(
                point=made.point._replace(canon=canon),
                canon_start=entry,
                cadences=(cadence, *made.cadences[1:]),
                pedal=None,
            ),
            *(Presence(voice, self.start - PULSE, start, RESTS) for voice, start in turns),
            *(Presence(voice, start, start + 1, SINGS) for voice, start in turns),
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
                if s.notes[-1].end <= made.cadences[-1].span.arrival
            ]
            if found:
                _, statement = max(found, key=lambda offer: offer[0] + occasion.random.random())
                rest = Presence(statement.voice, start - PULSE, start, RESTS)
                made = self._with(made._replace(given=(*made.given, statement)), rest)
                start = statement.notes[-1].end + (self.start - statement.notes[-1].end) % bar
        breaths = (
            Presence(v, self.start, self.start + bar + 2 * PULSE, RESTS)
            for v in self.voices
            if not self.opening and v % 2
        )
        made = self._opened(made, made.given[0].voice if made.given else None)
        return self._with(made, *breaths)
