"""Moves the window along one planned phrase, and keeps what each position settles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise

from anton_live.engine.control import NEVER
from anton_live.engine.grid.expecting import statements_in
from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.plan import Demands, Occasion, Plan, SolvedPlan
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.grid.window import Window
from anton_live.engine.steering import ESSENTIAL, WHIM, Preference
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE, Place, place_at
from anton_live.taste.scene import Sung, sounding_at

_JOIN_BARS = 3


@dataclass(frozen=True)
class Phrasing:
    window: Window
    attempts: Sequence[Attempt]
    occasion: Occasion
    plan: Plan
    meter_before: Meter
    again: Lines = ()
    """Notes to sing once more, changing only what the join needs."""
    replaced: Lines = ()
    """Notes to differ from in the first bar."""
    given: Sequence[Statement] = ()

    def realise(self, now: int, sung: Lines, begun: Sequence[Statement]) -> SolvedPlan | None:
        """Writes the phrase from this tick on. `begun` are the statements that reach into it."""
        window, solved = self.window, SolvedPlan(sung, (), (*begun, *self.given))
        stops, search = self._stops(now), None
        for start, kept in pairwise(stops):
            zero = start if window.slides else self.plan.start
            view = window.view(zero, start, self.occasion.gamut, self.place, solved.notes)
            required, preferences, guide = self._demands(view)
            if guide:
                end = (stops[-2] if window.slides else zero) + window.length
                search = search or self._search(view, guide, solved, end)
            if (solution := self._solved(view, search, required, preferences, kept)) is None:
                return None
            pairs = zip(solved.notes, solution.notes, strict=True)
            notes = tuple(_extended(old, new, view, kept) for old, new in pairs)
            timed = (label._replace(time=view.ticks[label.time]) for label in solution.labels)
            labels = (label for label in timed if start <= label.time < kept)
            made = statements_in(search.task, notes, start, kept) if search else ()
            solved = SolvedPlan(notes, (*solved.labels, *labels), (*solved.statements, *made))
            search = search if search and search.settle(kept) else None
        return solved._replace(statements=tuple(dict.fromkeys(solved.statements)))

    def _stops(self, now: int) -> list[int]:
        """Returns the evenly spaced ticks at which the window stands, and then the phrase's end."""
        most = self.window.length - self.plan.lookahead if self.window.slides else NEVER
        pulses, steps = (self.plan.end - now) // PULSE, -((now - self.plan.end) // most)
        return [now + -(-pulses * step // steps) * PULSE for step in range(steps + 1)]

    def _search(self, view: View, guide: Guide, solved: SolvedPlan, end: int) -> Search:
        occasion, window = self.occasion, self.window
        task = Task(
            guide,
            view.gamut.final_tone,
            self.place,
            window.pitches(occasion.ranges),
            view.now,
            end,
            window.onsets,
            solved.notes,
            self.given,
            [each for each in solved.statements if each not in self.given],
        )
        search = Search(task, occasion.request.effort, occasion.random)
        last_pulse = occasion.now + self.plan.bar - PULSE
        if self.replaced and view.now <= last_pulse:
            for voice in dict.fromkeys((0, view.voices[-1])):
                if note := sounding_at(self.replaced[voice], last_pulse):
                    search.avoid(voice, last_pulse, note)
                    break
        return search

    def _solved(
        self,
        view: View,
        search: Search | None,
        required: Sequence[int],
        preferences: Sequence[Preference],
        kept: int,
    ) -> Solution | None:
        if search is None:
            seed = self.occasion.random.getrandbits(30)
            return view.stretch.solve(required, preferences, self.attempts, seed).answer
        if self.again:  # The notes are there already, and need no draft.
            return search.mend(view, required, preferences, self.attempts, kept + PULSE)
        return search.solve(view, required, preferences, self.attempts, kept)

    def place(self, tick: int) -> Place:
        plan, pulse = self.plan, self.window.tick * PULSE
        meter, origin = (
            (plan.next_meter, plan.end) if tick >= plan.end else (plan.meter, plan.start)
        )
        places = _places(self.meter_before if tick < plan.start else meter, pulse)
        return places[(tick - origin) % len(places)]

    def _demands(self, view: View) -> Demands:
        occasion, own = self.occasion, self._of_given_notes(view)
        demands = self.plan.demands(view, occasion)
        required = [*self.window.settled(view, occasion.ranges), *own.required, *demands.required]
        preferences = [*own.preferences, *demands.preferences]
        if self.replaced and view.now < occasion.now + self.plan.bar:
            weightier = [each.rank >= ESSENTIAL - 1 for each in preferences]
            at = [*weightier, False].index(False)
            preferences[at:at] = self._difference(view)
        return Demands(required, preferences, demands.guide)

    def _of_given_notes(self, view: View) -> Demands:
        """A repeat's preferences run backwards, so that any change falls near the join."""
        plan, required = self.plan, []
        preferences = [
            Preference(ESSENTIAL, list(view.singing(voice, notes)))
            for voice, notes, _ in self.given
        ]
        join = plan.start + max(min(_JOIN_BARS * plan.bar, self.window.length - 4 * PULSE), PULSE)
        for cell in reversed(view.cells(plan.start, plan.end) if self.again else ()):
            for voice, notes in enumerate(self.again):
                literals = view.as_in(voice, cell, sounding_at(notes, view.ticks[cell]))
                if view.ticks[cell] >= min(join, plan.end - PULSE):
                    required += literals
                else:
                    preferences += [Preference(ESSENTIAL, [literal]) for literal in literals]
        return Demands(required, preferences)

    def _difference(self, view: View) -> Iterator[Preference]:
        """Some voice sings another note in the first bar, an outer one if it can."""
        cells = view.cells(view.now, self.occasion.now + self.plan.bar)
        pulses = [cell for cell in cells if view.ticks[cell] % PULSE == 0]
        tried: list[int] = []
        for cell in reversed(pulses):
            for voice in dict.fromkeys((0, view.voices[-1], *view.voices)):
                if note := sounding_at(self.replaced[voice], view.ticks[cell]):
                    same = view.pitch(voice, cell, note.step)
                    # They exclude each other, so they must not be assumed of a draft.
                    rank = WHIM if self.occasion.taste else ESSENTIAL - 1
                    yield Preference(rank, [*tried, -same, view.stretch.sounding[voice][cell]])
                    tried.append(same)


@cache
def _places(meter: Meter, pulse: Fraction) -> list[Place]:
    return [
        place_at(tick * pulse / PULSE, meter, pulse)
        for tick in range(int(meter.bar / pulse * PULSE))
    ]


def _extended(old: Sequence[Sung], new: Sequence[Sung], view: View, until: int) -> tuple[Sung, ...]:
    """A voice's notes, with those of a solution up to that tick."""
    notes = list(old)
    for start, end, step, tone in new:
        start, end = view.ticks[start], min(view.ticks[end], until)
        if view.now <= start < until:
            notes.append(Sung(start, end, step, tone))
        elif start < view.now < end:
            notes[-1] = notes[-1]._replace(end=end)
    return tuple(notes)
