"""Turns the part of a plan that lies in the window into wishes, the weightiest first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from random import Random

from anton_live.engine.florid.gamut import Gamut, Pitch
from anton_live.rulebooks.palestrina.cells import NEVER, Cell, Row
from anton_live.rulebooks.palestrina.choice import Wish
from anton_live.rulebooks.palestrina.form.cadences import goal_step
from anton_live.rulebooks.palestrina.form.plan import PULSE, Cadence, Choir, Entry, Plan, Rest
from anton_live.rulebooks.palestrina.window import Window

HEAD = 4
"""The notes by which a subject is recognised."""
_NOTICE = 2 * PULSE
_TRIADS_ASKED, _SUSPENSIONS_ASKED, _ROOTS_ASKED = 0.36, 0.1, 0.6
_SMOOTH_BARS = {1: (0,), 2: (0.4, 0.3), 3: (0.4, 0.6, 0), 4: (0.45, 0.65, 0.6, 0.2)}
"""By the number of voices: in what share of its bars each is asked for no wide leap."""


def notes_stated(entry: Entry, row: Sequence[Cell], now: int) -> int:
    """How many of the entry's first notes a row that ends at `now` has, or may still have."""
    for count, (onset, step) in enumerate(zip(entry.theme.onsets, entry.theme.steps, strict=True)):
        ago = now - entry.start - onset
        if ago <= 0:
            break
        cell = row[-ago] if ago <= len(row) else None
        if not (cell and cell.struck and cell.pitch and cell.pitch.step == step):
            return count
    return len(entry.theme.steps)


@dataclass(frozen=True)
class Wishes:
    """`now` is the phrase's tick at which the window's new cells begin."""

    window: Window
    gamut: Gamut
    choir: Choir
    plans: Sequence[Plan]
    """The phrase's own, and the next one as seen from this phrase's start."""
    rows: Sequence[Row]
    now: int

    def _time(self, tick: int) -> int:
        return tick - self.now + self.window.first

    def _times(self, start: int, end: int) -> range:
        fresh = self.window.fresh
        return range(max(self._time(start), fresh.start), min(self._time(end), fresh.stop))

    @property
    def _end(self) -> int:
        return self.plans[0].section.bars * self.choir.bar

    def required(self) -> Iterator[int]:
        """What holds whatever it costs: the past, and an ending that can be one."""
        window = self.window
        yield from window.context(self.rows)
        if closed := window.closed.get((self._time(self._end),)):
            yield closed
        if self.plans[0].section.last and (home := window.home.get((self._time(self._end - 1),))):
            yield home
            for sounding in window.literals.sounding:
                yield from (-literal for literal in sounding[self._time(self._end) :])

    def essential(self) -> Iterator[Wish]:
        """The user's subject, and the cadences."""
        for entry in self.plans[0].entries:
            if entry.theme.tones:
                yield self._entry(entry, len(entry.theme.steps))
        for plan in self.plans:
            yield from self._cadence(plan.cadences[-1])
        if self.plans[0].section.last:
            yield from self._final_chord()

    def others(self) -> Iterator[Wish]:
        window = self.window
        yield from window.manners()
        entries = [entry for plan in self.plans for entry in plan.entries]
        for plan in self.plans:
            yield from self._canon(plan)
        yield from (self._entry(entry, HEAD) for entry in entries)
        for plan in self.plans:
            yield from self._casting(plan.cadences[-1])
        yield self._final_third()
        yield from self._presence()
        yield from (self._entry(entry, len(entry.theme.steps)) for entry in entries)
        for plan in self.plans:
            yield from self._chords(plan)
            for cadence in plan.cadences[:-1]:
                # A passing cadence is worth having only with its suspension.
                if gate := window.shape.get(("suspended", self._time(cadence.arrival))):
                    yield from ([gate, *wish] for wish in self._casting(cadence))
        for voice, arch in enumerate(self.plans[0].arches):
            above = range(self.choir.ranges[voice][-1], arch.peak, -1)
            yield [window.barred[voice + 1, step] for step in above]

    def whims(self, random: Random) -> Iterator[tuple[int, Wish]]:
        """Smooth lines, full chords and suspensions, asked for in time to prepare them."""
        window, canon = self.window, self.plans[0].canon
        bound = (canon.leader, canon.follower) if canon else ()

        def ahead(time: int) -> int:
            return max(0, time - window.first - _NOTICE)

        for (voice, bar), literal in window.smooth.items():
            if voice - 1 not in bound and random.random() < _SMOOTH_BARS[window.voices][voice - 1]:
                yield ahead(window.first + bar * window.bar), [literal]
        for (time,), literal in window.triad.items():
            if (draw := random.random()) < _TRIADS_ASKED:
                yield ahead(time), [window.full.get((time,), NEVER), literal]
            elif draw > 1 - _SUSPENSIONS_ASKED and not self.plans[0].chords:
                yield ahead(time), [window.suspending.get((time,), NEVER)]
        for time in (self._time(tick) for plan in self.plans for tick in plan.chords):
            if time in window.fresh and window.voices > 2 and random.random() < _ROOTS_ASKED:
                yield ahead(time), [window.rooted.get((time,), NEVER)]

    def _entry(self, entry: Entry, notes: int) -> Wish:
        """An invented subject may let go of its last note early, and chooses its own B flats."""
        window, theme, voice = self.window, entry.theme, entry.voice
        if notes_stated(entry, self.rows[voice], self.now) < len(theme.steps):
            return []
        struck, wish = window.literals.struck[voice], []
        for index, onset in enumerate(theme.onsets[:notes]):
            start, length, step = entry.start + onset, theme.lengths[index], theme.steps[index]
            if index == min(notes, len(theme.steps)) - 1 and not theme.tones:
                length = min(length, PULSE)
            for time in self._times(start, start + length):
                literal = window.steps.get((voice + 1, time, step), NEVER)
                if theme.tones:
                    pitch = Pitch(step, theme.tones[index])
                    literal = window.literals.pitches[voice][time].get(pitch, NEVER)
                wish += [literal, struck[time] if time == self._time(start) else -struck[time]]
        return wish

    def _cadence(self, cadence: Cadence) -> Iterator[Wish]:
        window, time = self.window, self._time(cadence.arrival)
        tone = self.gamut.natural(cadence.degree).tone
        if goal := window.goal.get((time, tone)):
            yield [goal, window.shape.get(("suspended", time), NEVER)]
        # With only a bar in which to end, the cadence may have to come on a later pulse.
        if cadence.arrival == 0 == self.now and self.plans[0].section.last:
            yield [-(goal or NEVER), window.goal[self._time(self._end - PULSE), tone]]

    def _casting(self, cadence: Cadence) -> Iterator[Wish]:
        """The plan's voices, in its octaves. Tenor and bass wait under the suspension."""
        window, time = self.window, self._time(cadence.arrival)
        goal = window.goal.get((time, self.gamut.natural(cadence.degree).tone))
        if not goal:
            return

        def sings(voice: int, step: int, ahead: int) -> list[int]:
            times = self._times(cadence.arrival - ahead, cadence.arrival)
            return [window.steps.get((voice + 1, t, step), NEVER) for t in reversed(times)]

        cantus, tenor, bass = cadence.cantus, cadence.tenor, self.window.voices - 1
        top, middle, bottom = (goal_step(self.choir, v, cadence) for v in (cantus, tenor, bass))
        yield [goal, window.role.get(("cantus", cantus + 1, time), NEVER)]
        yield [goal, *sings(cantus, top - 1, PULSE)]
        yield [goal, window.shape.get((cadence.shape, time), NEVER)]
        if cadence.shape in ("authentic", "evaded"):
            fifth = bottom - 3 if bottom - 3 in self.choir.ranges[bass] else bottom + 4
            yield [goal, *sings(bass, fifth, 2 * PULSE)]
        if (early := time - PULSE - 1) in window.fresh:
            strikes = window.literals.struck[cantus][early]
            yield [goal, strikes if cadence.ornate else -strikes]
        if tenor != cantus:
            yield [goal, window.role.get(("tenor", tenor + 1, time), NEVER)]
            yield [goal, *sings(tenor, middle + 1, 2 * PULSE)]
        for voice in (cantus, tenor):
            yield [goal, -window.literals.struck[voice][time + 1]]
        # No passing seventh blurs the leading note.
        yield from ([goal, -struck[time - 1]] for struck in window.literals.struck)

    def _final_chord(self) -> Iterator[Wish]:
        """From the last cell backwards, so that it lasts as long as it can."""
        window, literals = self.window, self.window.literals
        arrival = self.plans[0].cadences[-1].arrival
        times = self._times(arrival, self._end)[::-1]
        yield [window.home[time,] for time in times]
        for struck, sounding in zip(literals.struck, literals.sounding, strict=True):
            yield [sounding[time] for time in times]
            yield [-struck[time] for time in times if time > self._time(arrival)]

    def _final_third(self) -> Wish:
        wanted = self.plans[0].section.last and self.window.voices > 3
        return [self.window.shape.get(("full", self._time(self._end - PULSE)), NEVER)] * wanted

    def _presence(self) -> Iterator[Wish]:
        """A voice sings unless the plan rests it. A rest grows backwards from the entry."""
        rests = sorted(rest for plan in self.plans for rest in plan.rests)
        # A line of only a note or two between two rests is not worth singing.
        rests += [
            Rest(before.voice, before.end, after.start)
            for before, after in pairwise(rests)
            if before.voice == after.voice and 0 < after.start - before.end <= 2 * PULSE
        ]
        for voice, sounding in enumerate(self.window.literals.sounding):
            spans = [self._times(start, end) for who, start, end in rests if who == voice]
            for span in spans:
                yield [-sounding[time] for time in reversed(span)]
            for time in self.window.fresh:
                if not any(time in span for span in spans):
                    yield [sounding[time]]

    def _chords(self, plan: Plan) -> Iterator[Wish]:
        if plan.chords:
            start = self._time(plan.chords[0])
            if start in self.window.fresh and not any(row[-1].pitch for row in self.rows):
                yield [self.window.grounded[start,]]
            strikes = {self._time(tick) for tick in plan.chords}
            for time in self._times(plan.chords[0], plan.chords[-1] + 1):
                for struck in self.window.literals.struck:
                    yield [struck[time] if time in strikes else -struck[time]]

    def _canon(self, plan: Plan) -> Iterator[Wish]:
        window, canon = self.window, plan.canon
        if canon is None:
            return
        number, wish = window.canons.index(canon), []
        for time in self._times(plan.canon_span.start, plan.canon_span.stop):
            if follows := window.follows.get((number, time)):
                wish.append(follows)
                continue
            # The leader sang this before the window began.
            pitch, struck = self.rows[canon.leader][time - window.first - canon.delay]
            strike = window.literals.struck[canon.follower][time]
            if pitch:
                step = (canon.follower + 1, time, pitch.step + canon.interval)
                wish += [window.steps.get(step, NEVER), strike if struck else -strike]
        yield wish
