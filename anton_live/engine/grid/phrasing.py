"""Moves the window along one planned phrase, and keeps what each position settles."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache

from anton_live.engine.control import NEVER
from anton_live.engine.grid.chooser import Chooser, State
from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.plan import Demands, Draft, Occasion, Plan
from anton_live.engine.grid.stretch import Attempt, Solution
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.grid.window import Window
from anton_live.engine.steering import ESSENTIAL, Checkpoint, Preference
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE, Place, place_at
from anton_live.taste.scene import Scene, Sung, sounding_at

_JOIN_BARS, _SETBACKS = 3, 6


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

    def realise(
        self, now: int, sung: Lines, state: State | None
    ) -> tuple[Draft, State | None] | None:
        """Also where the chooser stands at the end, if it chose the last notes."""
        statements = (*(state.statements if state else ()), *self.given)
        reached, setbacks = [(now, Draft(sung, (), statements), state)], 0
        while reached[-1][0] < self.plan.end:
            # Going back a little is better than notes that no taste has chosen.
            desperate = setbacks >= _SETBACKS or not self.window.slides
            attempts = [each for each in self.attempts if each.tasteful or desperate]
            if further := self._advanced(*reached[-1], attempts):
                reached.append(further)
            elif desperate:
                return None
            else:
                del reached[max(1, len(reached) - 1) :]
                setbacks += 1
        _, draft, state = reached[-1]
        return draft._replace(statements=tuple(dict.fromkeys(draft.statements))), state

    def _advanced(
        self, now: int, draft: Draft, state: State | None, attempts: Sequence[Attempt]
    ) -> tuple[int, Draft, State | None] | None:
        window, plan = self.window, self.plan
        zero = now if window.slides else plan.start
        view = window.view(zero, now, self.occasion.gamut, self.place, draft.notes)
        most = window.length - plan.lookahead if window.slides else NEVER
        pulses, steps = (plan.end - now) // PULSE, -((now - plan.end) // most)
        kept = now + -(-pulses // steps) * PULSE
        solution, state = self._solved(view, state, kept, attempts)
        if solution is None:
            return None
        pairs = zip(draft.notes, solution.notes, strict=True)
        timed = (label._replace(time=view.ticks[label.time]) for label in solution.labels)
        longer = Draft(
            tuple(_extended(old, new, view, kept) for old, new in pairs),
            (*draft.labels, *(label for label in timed if now <= label.time < kept)),
            (*draft.statements, *(state.statements if state else ())),
        )
        return kept, longer, state

    def place(self, tick: int) -> Place:
        plan, pulse = self.plan, self.window.tick * PULSE
        meter, origin = (
            (plan.next_meter, plan.end) if tick >= plan.end else (plan.meter, plan.start)
        )
        places = _places(self.meter_before if tick < plan.start else meter, pulse)
        return places[(tick - origin) % len(places)]

    def _solved(
        self, view: View, state: State | None, kept: int, attempts: Sequence[Attempt]
    ) -> tuple[Solution | None, State | None]:
        occasion, choosers = self.occasion, []
        own, demands = self._demands(view), self.plan.demands(view, occasion)
        required = [*self.window.settled(view, occasion.ranges), *own.required, *demands.required]
        preferences = [*own.preferences, *demands.preferences]
        if self.replaced and view.now < occasion.now + self.plan.bar:
            weightier = [each.rank >= ESSENTIAL - 1 for each in preferences]
            at = [*weightier, False].index(False)
            preferences[at:at] = self._difference(view)

        def walk() -> Checkpoint:
            assert demands.guide
            patience = round(demands.guide.patience * occasion.request.effort**2)
            guide = replace(demands.guide, patience=patience)
            start = self._state(view, guide, state)
            choosers.append(Chooser(view, guide, start, kept + PULSE, occasion.random))
            return choosers[-1].walk

        seed = occasion.random.getrandbits(30)
        outcome, chose = view.stretch.solve(
            required, preferences, attempts, seed, walk if demands.guide else None
        )
        return outcome.answer, choosers[-1].states.get(kept) if chose else None

    def _state(self, view: View, guide: Guide, state: State | None) -> State:
        if state is None:
            scene = Scene.after(
                view.sung, view.now, guide.singers, view.gamut.final_tone, self.place
            )
            state = State(scene, ((),) * len(view.sung))
        ahead = list(state.ahead)
        for voice, notes, _ in self.given:
            if coming := [note for note in notes if note.start >= view.now]:
                others = (
                    n for n in ahead[voice] if not notes[0].start <= n.start <= notes[-1].start
                )
                ahead[voice] = tuple(sorted((*others, *coming)))
        recent = tuple(
            s for s in state.statements if s.notes[0].start >= self.plan.start - 4 * self.plan.bar
        )
        return State(replace(state.scene, singers=guide.singers), tuple(ahead), recent)

    def _demands(self, view: View) -> Demands:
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
                    yield Preference(
                        ESSENTIAL - 1, [*tried, -same, view.stretch.sounding[voice][cell]]
                    )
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
