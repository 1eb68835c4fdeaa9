"""Turns a section into the plan of a phrase, in one of the four textures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from random import Random

from anton_live.rulebooks.palestrina.form import cadences
from anton_live.rulebooks.palestrina.form.imitation import Point, concord, expose
from anton_live.rulebooks.palestrina.form.piece import CADENCE_DEGREES
from anton_live.rulebooks.palestrina.form.plan import (
    PULSE,
    Cadence,
    Canon,
    Choir,
    Entry,
    Plan,
    Rest,
    Section,
    Theme,
)
from anton_live.rulebooks.palestrina.form.subjects import invent, transposed

_SHORTEST = {"imitative": 6, "duos": 10, "canon": 7, "chordal": 4}
_SUBJECTS_TRIED = 5
_DECLAMATION = {
    4: ((4, 2, 2), (2, 2, 2, 2), (6, 2), (2, 2, 4), (4, 4), (2, 2, 2, 2), (2, 4, 2)),
    6: ((4, 2), (2, 2, 2), (4, 2), (2, 4), (2, 2, 2), (6,)),
}


def canons(voices: int, bar: int) -> tuple[Canon, ...]:
    """Those on offer: neighbours follow at the fifth or fourth, and others at the octave."""
    slow = 2 * bar if bar == 2 * PULSE else bar
    if voices < 4:
        return (Canon(0, 1, slow, -4), Canon(1, 0, bar, 4), Canon(0, 1, bar, -3))[: 3 * voices - 3]
    return (Canon(0, 2, slow, -7), Canon(2, 0, slow, 7), Canon(1, 0, slow, 4), Canon(0, 1, bar, -4))


@dataclass(frozen=True)
class Planner:
    choir: Choir
    density: float
    random: Random
    position: int = 0
    """Bars since the piece began."""
    before: Plan | None = None
    """The phrase before, if it is still to be solved, so that this one can overlap its cadence."""
    opening: bool = False
    """Whether all voices are silent until they enter."""
    apart: bool = False
    """Whether the entries must not overlap each other."""

    def plan(self, section: Section, theme: Theme | None) -> tuple[Plan, Theme | None]:
        """The plan, and its subject. One is invented if none is given."""
        plan = self.plain(section)
        texture = section.texture
        if texture == "duos" and (len(self.voices) < 3 or section.bars < _SHORTEST["duos"]):
            texture = "imitative"
        if len(self.voices) == 1 or (texture == "chordal" and self.choir.mensurations):
            texture = "imitative"
        if section.bars < _SHORTEST[texture] and not (theme and theme.tones):
            return plan, theme
        if texture == "chordal":
            return self._chordal(plan, theme), theme
        if texture == "canon":
            plan = self._canon(plan, theme)
            return plan, theme or next((entry.theme for entry in plan.entries), None)
        lay_out = self._duos if texture == "duos" else self._imitative
        themes = [theme] * 3 if theme else [self._invent() for _ in range(_SUBJECTS_TRIED)]
        _, plan, theme = max(((*lay_out(plan, t), t) for t in themes), key=_merit)
        return plan, theme

    def plain(self, section: Section) -> Plan:
        """Free counterpoint that leads to the cadence."""
        cadence = cadences.closing_cadence(section, self.choir, self.random)
        return Plan(section, (cadence,), cadences.arches(section, cadence, self.choir, self.random))

    @property
    def voices(self) -> range:
        return range(len(self.choir.ranges))

    def _invent(self) -> Theme:
        """A piece opens on the final or its fifth. Later subjects begin on other degrees too."""
        mode = self.choir.mode
        pillars = (0, 3 if mode == "phrygian" else 4)
        degree = self.random.choice(pillars if self.opening else pillars + CADENCE_DEGREES[mode])
        return invent(self.choir, degree, self.density, self.random)

    def _point(self, plan: Plan, theme: Theme, order: Sequence[int]) -> Point:
        bar, ceilings = self.choir.bar, tuple(arch.peak for arch in plan.arches)
        last = plan.cadences[-1].arrival - (3 if theme.tones else 1) * PULSE
        spacing = 2 * PULSE if plan.section.intensity == 1 else 3 * PULSE
        # A subject on the final is answered on the fifth, and the other way round.
        answers = {0: (3,) if self.choir.mode == "phrygian" else (4,), 3: (4,), 4: (3,)}
        degrees = (0, *answers.get(theme.steps[0] % 7, (3, 4)))
        if theme.tones:
            shifts = (shift for shift in (3, 4) if _within_mode(transposed(theme, shift)))
            degrees = (0, *shifts)
        point = Point(theme, tuple(order), 0, last, degrees, spacing, ceilings)
        point = point._replace(position=self.position * bar, apart=self.apart)
        if self.before and order[0] in self._spare():
            return point._replace(first=-bar, chord=self.before.section.degree)
        return point if self.before or self.opening else point._replace(first=bar)

    def _spare(self) -> list[int]:
        if not self.before or self.before.chords or self.before.section.bars < 6:
            return []
        return cadences.spare_voices(self.before.cadences[-1], len(self.voices))

    def _order(self) -> list[int]:
        """The voices fan out from the first, so that each answers a neighbour."""
        order = [self.random.choice(self._spare() or self.voices)]
        while len(order) < len(self.voices):
            nearby = [voice for voice in (min(order) - 1, max(order) + 1) if voice in self.voices]
            order.append(self.random.choice(nearby))
        return order

    def _imitative(self, plan: Plan, theme: Theme) -> tuple[float, Plan]:
        order = self._order()
        again = order[:1] if self.random.random() < 0.5 or len(order) < 4 else []
        point = self._point(plan, theme, order + again)
        promise, entries = expose(point, self.choir, self.random)
        plan = replace(plan, entries=entries, rests=self._breaths(entries))
        return promise, self._with_passing_cadence(self._with_late_breath(plan))

    def _with_late_breath(self, plan: Plan) -> Plan:
        """A voice that entered early takes breath, and comes back freely for the cadence."""
        bar, voices = self.choir.bar, [entry.voice for entry in plan.entries]
        for entry in plan.entries:
            start = entry.end + bar + -entry.end % bar
            end = start + self.random.choice((1, 2, 3)) * PULSE
            if voices.count(entry.voice) == 1 and end <= plan.cadences[-1].arrival - 6 * PULSE:
                return replace(plan, rests=(*plan.rests, Rest(entry.voice, start, end)))
        return plan

    def _breaths(self, entries: Sequence[Entry]) -> tuple[Rest, ...]:
        """A voice rests before it enters, so that the entry is heard."""
        bar, rests = self.choir.bar, []
        for index, entry in enumerate(entries):
            earlier = [other.end for other in entries[:index] if other.voice == entry.voice]
            start = entry.start - self.random.choice((1, 2, 2, 3, 3)) * PULSE
            start -= start % bar if start % bar > PULSE else 0
            if earlier:
                start = max(start, earlier[-1] + PULSE)
            elif self.opening:
                start = 0
            elif entry.start >= 0:
                start = max(start, -PULSE if index == 0 and self.before else 0)
            if len(self.voices) < 3 and not self.opening:
                start = max(start, entry.start - PULSE)
            rests.append(Rest(entry.voice, start, entry.start))
        if self.opening and entries:
            absent = set(self.voices) - {entry.voice for entry in entries}
            rests += [Rest(voice, 0, entries[-1].start + bar) for voice in absent]
        return tuple(rests)

    def _with_passing_cadence(self, plan: Plan) -> Plan:
        """A light cadence between two voices that are free just then marks the way."""
        bar, last = self.choir.bar, plan.cadences[-1]
        spans: list[Entry | Rest] = [*plan.entries, *plan.rests]
        for arrival in range(last.arrival - 4 * bar, 3 * bar, -bar):
            busy = {
                span.voice
                for span in spans
                if span.start <= arrival and span.end > arrival - 3 * PULSE
            }
            if len(free := [voice for voice in self.voices if voice not in busy]) > 1:
                passing = self._light_cadence(arrival, free, last.degree)
                return replace(plan, cadences=(passing._replace(shape=""), last))
        return plan

    def _light_cadence(self, arrival: int, voices: Sequence[int], avoided: int) -> Cadence:
        mode = self.choir.mode
        degree = self.random.choice([d for d in CADENCE_DEGREES[mode] if d != avoided])
        return cadences.cast(arrival, degree, voices, mode, 0, self.random)

    def _duos(self, plan: Plan, theme: Theme) -> tuple[float, Plan]:
        """One pair sings the subject and cadences, the other answers, and then all join in."""
        bar, last = self.choir.bar, plan.cadences[-1]
        order = self._order()
        pairs = [list(self.voices[:2]), list(self.voices[-2:])]
        pairs.sort(key=lambda pair: order[0] not in pair)
        first, second = (sorted(pair, key=order.index) for pair in pairs)
        point = self._point(plan, theme, first)._replace(spacing=2 * PULSE)
        promise, entries = expose(point, self.choir, self.random)
        free = max((entry.end for entry in entries), default=0) + 2 * PULSE
        handover = max((last.arrival // bar - 1) // 2, -(-free // bar)) * bar
        handover = min(handover, last.arrival - 5 * bar)
        passing = self._light_cadence(handover, sorted(first), last.degree)
        answering = [voice for voice in second if voice not in first]
        reply = point._replace(order=tuple(answering), first=handover, chord=passing.degree)
        more, answers = expose(reply, self.choir, self.random)
        rests = list(self._breaths(entries))
        waits = {entry.voice: entry.start for entry in answers}
        rests += [Rest(voice, 0, waits.get(voice, handover)) for voice in answering]
        rejoin = last.arrival - 2 * bar
        rests += [
            Rest(voice, handover + bar, rejoin - PULSE * index)
            for index, voice in enumerate(voice for voice in first if voice not in second)
        ]
        made = replace(plan, entries=entries + answers, rests=tuple(rests))
        return promise + more, replace(made, cadences=(passing, last))

    def _chordal(self, plan: Plan, theme: Theme | None) -> Plan:
        """The voices declaim together, and part only for the cadence. A subject goes on top."""
        bar, end = self.choir.bar, plan.cadences[-1].arrival - 2 * PULSE
        entries: tuple[Entry, ...] = ()
        lengths: list[int] = []
        if theme:
            point = self._point(plan, theme, [0])._replace(first=0, chord=None)
            entries = expose(point, self.choir, self.random)[1]
            lengths = [*theme.lengths[:-1], theme.lengths[-1] + -theme.span % bar]
        while sum(lengths) < end:
            calm, busy = sorted(self.random.sample(_DECLAMATION[bar], 2), key=len)
            lengths += busy if self.random.random() < self.density else calm
        chords = tuple(tick for tick in accumulate(lengths, initial=0) if tick < end)
        return replace(plan, chords=chords, entries=entries)

    def _canon(self, plan: Plan, theme: Theme | None) -> Plan:
        """Two voices keep the canon up to the cadence. The others come in under it."""
        bar = self.choir.bar
        offers = canons(len(self.voices), bar)
        offers = tuple(offer for offer in offers if offer.leader in self._spare()) or offers
        themes = [theme or self._invent() for _ in range(_SUBJECTS_TRIED)]
        tried = (self._lead(plan, subject, offer) for subject in themes for offer in offers)
        _, canon, entries = max(tried, key=lambda made: made[0])
        start = entries[0].start if entries else 0
        answer = start + canon.delay
        rests = [*self._breaths(entries)[:1], Rest(canon.follower, min(0, answer - PULSE), answer)]
        others = [voice for voice in self.voices if voice not in canon[:2]]
        for index, voice in enumerate(reversed(others)):
            enters = answer + (index + 1) * bar + PULSE
            rests.append(Rest(voice, 0 if self.opening else max(0, enters - 2 * bar), enters))
        span = range(answer, plan.cadences[-1].arrival - 4 * PULSE)
        return replace(plan, entries=entries, rests=tuple(rests), canon=canon, canon_span=span)

    def _lead(
        self, plan: Plan, theme: Theme, canon: Canon
    ) -> tuple[float, Canon, tuple[Entry, ...]]:
        """The leader's entry, within reach of both voices, and how well the follower's fits it."""
        ranges = list(self.choir.ranges)
        leader, follower = ranges[canon.leader], ranges[canon.follower]
        ranges[canon.leader] = range(
            max(leader.start, follower.start - canon.interval),
            min(leader.stop, follower.stop - canon.interval),
        )
        choir = self.choir._replace(ranges=tuple(ranges), mensurations=())
        promise, entries = expose(self._point(plan, theme, [canon.leader]), choir, self.random)
        for entry in entries:
            promise += concord(canon.answer(entry), entry, choir)
        return promise, canon, entries


def _merit(made: tuple[float, Plan, Theme]) -> float:
    """A dull subject combines with itself most easily, so a varied one gets some credit."""
    promise, _, theme = made
    return promise + 0.35 * sum(before != after for before, after in pairwise(theme.steps))


def _within_mode(theme: Theme) -> bool:
    """Whether it needs no accidental but B flat."""
    return all(-2 <= tone <= 5 for tone in theme.tones) and not {-2, 5} <= set(theme.tones)
