"""Chooses note after note by a taste, from those that the solver still has open.

It is clingo's decision heuristic, so a poor guess costs only a backjump.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Generator, Iterator
from functools import partial
from math import exp
from random import Random
from typing import Any, NamedTuple, TypeVar

from anton_live.engine.control import NEVER
from anton_live.engine.grid import atoms
from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.ranking import Ranked, Ranking
from anton_live.engine.grid.stretch import Stretch
from anton_live.engine.grid.view import NOWHERE, Lines, View
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import WEAK
from anton_live.taste.outlook import Cue, cue_at
from anton_live.taste.scene import ANY_FORM, History, Scene, Sung

Value = TypeVar("Value")
Walk = Generator[int, None, Value]
_REST, _HOLD, _STRIKE = range(3)


def look_up(stretch: Stretch) -> None:
    """The literals that a chooser decides must be known before a solve begins."""
    _ = stretch.pitches, stretch.sounding, stretch.struck, stretch.held, stretch.steering
    for predicate in (atoms.STEP, atoms.RUNS, atoms.JOINS, atoms.STOPS):
        stretch.control.table(predicate)


class State(NamedTuple):
    scene: Scene
    ahead: Lines
    """For each voice, the notes that it is already meant to sing."""
    statements: tuple[Statement, ...] = ()


class Chooser:
    """It chooses for the cells up to `until`. `states` has where it stood before each."""

    def __init__(self, view: View, guide: Guide, state: State, until: int, random: Random) -> None:
        self._view, self._guide, self._random = view, guide, random
        self._stretch, self._steering = view.stretch, view.stretch.steering
        self._truth, self._ranking = self._steering.truth, Ranking(view, guide, random)
        self._cells = view.cells(view.now, until)
        self.states = {view.now: state}
        # The same situation gets the same draw, so that a backjump does not lose good work.
        self._draws: defaultdict[int, dict[Any, Any]] = defaultdict(dict)
        self._markers: dict[int | Statement, int] = {}
        """Where to go back to: before each pulse's tick, and before each statement."""
        self._returns: Counter[int] = Counter()

    def walk(self) -> Iterator[Any]:
        view, state = self._view, self.states[self._view.now]
        for voice, own in enumerate(state.scene.voices):
            if own.steps and own.end >= view.now:
                yield from self._in_turn(view.singing(voice, [Sung(own.start, own.end, 0, 0)]))
                if not own.ending and view.cell(own.end) != NOWHERE:
                    yield from self._in_turn([self._stretch.struck[voice][view.cell(own.end)]])
            yield from self._in_turn(view.singing(voice, state.ahead[voice]))
        yield from self._from(self._cells.start, state)

    def _from(self, first: int, state: State) -> Iterator[Any]:
        for cell in range(first, self._cells.stop):
            before, state = state, (yield from self._cell(cell, state))
            self.states[self._view.ticks[cell + 1]] = state
            if state is not before or cell == self._cells[-1]:
                yield partial(self._from, cell + 1, state)
        yield from self._fall_silent(state)

    def _fall_silent(self, state: State) -> Walk[None]:
        """The cells that will not be kept are filled in the way that costs the solver least."""
        steps = [own.steps[-1] if own.steps else 0 for own in state.scene.voices]
        for cell in range(self._cells.stop, self._view.fresh.stop):
            for voice, step in enumerate(steps):
                if (yield from self._settle(voice, cell, _REST)) == _STRIKE:
                    literals = self._stretch.pitches[voice][cell]
                    for pitch in sorted(literals, key=lambda pitch: abs(pitch.step - step + 0.6)):
                        if (yield from self._in_turn([literals[pitch]])):
                            steps[voice] = pitch.step
                            break

    def _in_turn(self, literals: Any) -> Walk[bool]:
        for literal in literals:
            if (granted := self._truth(literal)) is None:
                yield literal
            elif not granted:
                return False
        return True

    def _mark(self, point: int | Statement) -> Walk[None]:
        if not self._truth(self._markers.get(point, NEVER)):
            self._markers = {key: own for key, own in self._markers.items() if self._truth(own)}
            self._markers[point] = self._steering.marker()
            yield from self._in_turn([self._markers[point]])

    def _once(self, key: Any, scene: Scene, draw: Callable[[], Value]) -> Value:
        draws, key = self._draws[scene.tick], (key, *scene.voices, *scene.waiting)
        if key not in draws:
            draws[key] = draw()
        found: Value = draws[key]
        return found

    def _cell(self, cell: int, state: State) -> Walk[State]:
        tick, place = self._view.ticks[cell], self._view.places[cell]
        if place.weight >= WEAK:
            yield from self._mark(tick)
        changes: dict[int, int] = {}
        resting = []
        for voice, own in enumerate(state.scene.voices):
            wanted = (
                _REST
                if not own.steps
                else _HOLD
                if own.end > tick
                else _REST
                if own.ending
                else _STRIKE
            )
            ahead = state.ahead[voice]
            if ahead and ahead[0].start == tick:
                wanted = _STRIKE
            elif not own.steps and place.weight >= WEAK:
                resting.append(voice)
                continue
            action = yield from self._settle(voice, cell, wanted)
            if action == _HOLD and own.end <= tick:
                yield from self._doubt([(0, self._stretch.struck[voice][cell], None)])
            if action == _STRIKE or (own.steps and (action == _REST or own.end <= tick)):
                changes[voice] = action
        if not changes and place.weight < WEAK:
            return state
        scene = state.scene.moved_to(tick, place)
        for voice, action in changes.items():
            own = state.scene.voices[voice]._replace(ending=False, end=tick + (action == _HOLD))
            scene.voices[voice] = (
                History(tick) if action == _REST else own if own.steps else scene.voices[voice]
            )
            scene.waiting += [voice] * (action == _STRIKE)
        cues = [cue_at(self._guide.spans, voice, tick) for voice in self._view.voices]
        aheads = [[note for note in notes if note.start >= tick] for notes in state.ahead]
        made = state.statements
        for voice in self._once(
            "entries", scene, partial(self._random.sample, resting, len(resting))
        ):
            if statement := (yield from self._enter(voice, cell, scene, cues[voice], made)):
                aheads[voice][:0], made = statement.notes, (*made, statement)
        due = {
            v: notes.pop(0) for v, notes in enumerate(aheads) if notes and notes[0].start == tick
        }
        natural = self._view.gamut.natural
        scene.coming = [
            [n._replace(tone=natural(n.step).tone) if n.tone == ANY_FORM else n for n in notes[:4]]
            for notes in aheads
        ]
        order = self._once("order", scene, partial(scene.order, list(due), cues, self._random))
        for voice in order:
            pitch = yield from self._pitch(
                voice, cell, scene, cues[voice], due.get(voice), aheads[voice]
            )
            scene.strike(voice, pitch)
            if voice in due and due[voice].step != pitch.step:
                del due[voice]
                aheads[voice] = []
        scene.listen()
        for voice in order:
            scene.last_for(
                voice, *(yield from self._length(voice, cell, scene, cues[voice], due.get(voice)))
            )
        return State(scene, tuple(map(tuple, aheads)), made)

    def _settle(self, voice: int, cell: int, wanted: int) -> Walk[int]:
        """What the voice does in the cell: as wanted, unless the solver has ruled that out."""
        sounding, struck = self._stretch.sounding[voice][cell], self._stretch.struck[voice][cell]
        if (sounds := self._truth(sounding)) is None:
            yield sounding if (sounds := wanted != _REST) else -sounding
        if not sounds:
            return _REST
        if (strikes := self._truth(struck)) is None:
            yield struck if (strikes := wanted == _STRIKE) else -struck
        return _STRIKE if strikes else _HOLD

    def _pick(self, ranked: Ranked[Value]) -> Walk[Value | None]:
        for place, (_, literal, value) in enumerate(ranked):
            if (granted := self._truth(literal)) is not False:
                if place:
                    yield from self._doubt(ranked)
                if granted is None:
                    yield literal
                return value
        return None

    def _doubt(self, ranked: Ranked[Any]) -> Walk[None]:
        """Where all that is left is unlikely, goes back to before the likely was shut out.

        Taking what is left would be legal, but it is how a search comes to write odd notes.
        """
        steering, truth = self._steering, self._truth
        shut = [(exp(odds), literal) for odds, literal, _ in ranked if truth(literal) is False]
        left = 1 - sum(share for share, _ in shut)
        if (
            left > self._guide.unlikely * self._random.random()
            or steering.took_back >= self._guide.patience
        ):
            return
        cause = max((steering.level(literal) for share, literal in shut if share > left), default=0)
        standing = ((key, own) for key, own in self._markers.items() if truth(own))
        if earlier := [t for t, own in standing if type(t) is int and steering.level(own) <= cause]:
            tick = next((tick for tick in reversed(earlier) if self._returns[tick] < 2), earlier[0])
            self._returns[tick] += 1
            for later in [when for when in self._draws if when >= tick]:
                del self._draws[later]
            yield steering.take_back(self._markers[tick])

    def _enter(
        self, voice: int, cell: int, scene: Scene, cue: Cue, made: tuple[Statement, ...]
    ) -> Walk[Statement | None]:
        """Lets a resting voice enter or not. It returns the subject, if that is what it sings."""
        wanted, statements = _REST, list[Statement]()
        sounding = self._stretch.sounding[voice][cell]
        if (must := self._truth(sounding)) is not False:
            draw = partial(self._ranking.entry, voice, cell, scene, cue, made, bool(must))
            enters, statements = self._once(("entry", voice, must), scene, draw)
            wanted = _STRIKE if enters else _REST
        found = None
        for statement in list(statements):
            if (yield from self._state(statement, scene)):
                found, wanted = statement, _STRIKE
                break
            if self._truth(marker := self._markers.pop(statement, NEVER)):
                statements.remove(statement)
                yield self._steering.take_back(marker)
        if must and wanted == _REST:
            yield from self._doubt([(0, -sounding, None)])
        if (yield from self._settle(voice, cell, wanted)) != _REST:
            scene.waiting.append(voice)
        return found

    def _state(self, statement: Statement, scene: Scene) -> Walk[bool]:
        """Its head is sung whole or not at all, and then as much of the rest as can be.

        It does not fit if a resting voice would have to come in to make it legal.
        """
        voice, notes, head = statement
        last = notes[head - 1]
        literals = list(
            self._view.singing(voice, [*notes[: head - 1], last._replace(end=last.start)])
        )
        if any(self._truth(literal) is False for literal in literals):
            return False
        resting = [
            literal
            for other, own in enumerate(scene.voices)
            for cell in self._view.cells(scene.tick, last.start + 1)
            if other != voice and not own.steps
            if self._truth(literal := self._stretch.sounding[other][cell]) is None
        ]
        yield from self._mark(statement)
        if not (yield from self._in_turn(literals)) or any(map(self._truth, resting)):
            return False
        yield from self._in_turn(self._view.singing(voice, notes[head - 1 :]))
        return True

    def _pitch(
        self, voice: int, cell: int, scene: Scene, cue: Cue, due: Sung | None, later: list[Sung]
    ) -> Walk[Pitch]:
        literals, truth = self._stretch.pitches[voice][cell], self._truth
        forms = (
            [p for p in literals if p.step == due.step and due.tone in (p.tone, ANY_FORM)]
            if due
            else []
        )
        forms = [pitch for pitch in forms if truth(literals[pitch]) is not False]
        pitch = None
        if len(forms) != 1:
            draw = partial(self._ranking.pitches, voice, cell, scene, cue, later, forms)
            pitch = yield from self._pick(self._once(("pitch", voice, *forms), scene, draw))
        for other in () if pitch else (*forms, *literals):
            if (yield from self._in_turn([literals[other]])):
                return other
        assert pitch, "a voice that sounds has a pitch"
        return pitch

    def _length(
        self, voice: int, cell: int, scene: Scene, cue: Cue, due: Sung | None
    ) -> Walk[tuple[int, bool]]:
        """The note's length, and whether it ends its line."""
        view, tick = self._view, scene.tick
        if due and due.end > tick:
            after = view.cell(due.end)
            silent = after != NOWHERE and self._truth(self._stretch.sounding[voice][after]) is False
            return due.end - tick, silent
        endings = self._once(
            ("ending", voice), scene, partial(self._ranking.endings, voice, scene, cue)
        )
        shut: Ranked[Any] = []
        for odds, ending in endings:
            draw = partial(self._ranking.lengths, voice, cell, scene, cue, ending)
            ranked = self._once(("length", voice, ending), scene, draw)
            if shut:
                yield from self._doubt(shut)
            if length := (yield from self._pick(ranked)):
                return length, ending
            shut = [(odds + own, literal, None) for own, literal, _ in ranked]
        # Only some odd length is left, which the next cells will show.
        return view.ticks[cell + 1] - tick, False
