"""Grounds a few bars of a user's piece, with their blanks left to the solver."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any

from clingo import Model

from anton_live.engine.control import WarmControl
from anton_live.engine.florid.grid import BETWEEN, STRONG
from anton_live.engine.florid.passage import Passage
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.music.score import Note, Score
from anton_live.rulebooks.palestrina.cells import NEVER, Literals, Row, to_notes
from anton_live.rulebooks.palestrina.choice import Task, Wish
from anton_live.rulebooks.palestrina.form.plan import PULSE, Arch, Choir
from anton_live.rulebooks.palestrina.line import Guide, Line
from anton_live.rulebooks.palestrina.programs import domain_facts, program
from anton_live.rulebooks.palestrina.singers import Singer
from anton_live.rulebooks.palestrina.steering import OPTIONS, Steering

Originals = Mapping[tuple[int, Fraction], Note]
"""By voice and start, the notes that a repair may change."""
_MOST_BARS = 100
_STEERED, _UNSTEERED = 1_500, 30_000


class Stretch:
    """Errors count from `judged` on. With `explaining`, it finds the filling with the fewest."""

    def __init__(
        self,
        passage: Passage,
        judged: Fraction,
        singers: Sequence[Singer],
        setup: Setup,
        originals: Originals | None = None,
        explaining: bool = False,
    ) -> None:
        if passage.end - passage.start > _MOST_BARS * passage.meter.bar:
            raise InputError(f"more than {_MOST_BARS} bars would have to be solved at once")
        self._passage, self._singers, self._grid = passage, singers, passage.grid()
        self._judged = judged
        optimising = explaining or originals is not None
        taste = () if optimising else ("cadence", "manners")
        text = [
            program(setup, "choice", "shortcuts", "blanks", *taste),
            "explaining." * explaining,
            *passage.given_facts(self._grid),
            *self._facts(judged, originals or {}),
        ]
        options = ("--opt-strategy=usc",) if optimising else OPTIONS
        self._control = WarmControl("\n".join(text), options)
        self._literals = Literals(self._control, len(singers), len(self._grid))

    def _facts(self, judged: Fraction, originals: Originals) -> Iterator[str]:
        passage, grid, gamut = self._passage, self._grid, self._passage.gamut
        yield f"judged({grid.cells(judged, passage.end).start}..{len(grid) - 1})."
        for voice, (steps, compass) in enumerate(self._singers):
            yield domain_facts(voice + 1, steps, gamut)
            yield f"compass({voice + 1},{compass[0]},{compass[-1]})."
            old = [note for (owner, _), note in originals.items() if owner == voice]
            line = gamut.line(sorted([*passage.voices[voice], *old], key=lambda note: note.start))
            yield from (f"size({b.step - a.step})." for a, b in pairwise(line))
        for blank in passage.blanks:
            voice, cells = blank.voice + 1, grid.cells(blank.start, blank.start + blank.length)
            yield f"free({voice},{cells[0]}..{cells[-1]}). begins({voice},{cells[0]})."
            yield f"one_note({voice},{cells[0]})." * blank.one_note
            for time in cells:
                if time == cells[0] or not (blank.one_note or grid.weights[time] == BETWEEN):
                    yield f"may_strike({voice},{time})."
                bar = (grid.edges[time] - passage.origin) // passage.meter.bar
                yield f"fresh({time}). bar({time},{bar})."
            if note := originals.get((blank.voice, blank.start)):
                step, tone = gamut.pitch(note.pitch)
                yield f"was({voice},{cells[0]},{step},{tone}). may_sing({voice},{step},{tone})."
                yield f"reaches({voice},{step})."

    def best(self) -> Score | None:
        """For a repair or an explanation."""
        rows = self._control.solve([], self._read, conflicts=_UNSTEERED).answer
        return self._filled(rows, self._passage.end) if rows else None

    def tasteful(self, until: Fraction, density: float, random: Random) -> Score | None:
        """The score with the blanks filled up to that position."""
        wishes, steering = list(self._wishes()), Steering(self._literals)
        self._control.control.register_propagator(steering)  # type: ignore[arg-type]
        task = self._task(wishes, density, random)
        for attempt in (task, replace(task, ticks=()), None):
            steering.follow(attempt)
            limit = _STEERED if attempt else _UNSTEERED
            outcome = self._control.solve([], self._read, conflicts=limit)
            if outcome.answer or outcome.core is not None:
                break
        return self._filled(outcome.answer, until) if outcome.answer else None

    def every(self) -> Iterator[Score]:
        control = self._control.control
        solving: Any = control.configuration.solve
        solving.models, solving.project = "0", "project"
        with control.solve(yield_=True) as models:
            for model in models:
                yield self._filled(self._read(model), self._passage.end)

    def _read(self, model: Model) -> list[Row]:
        return self._literals.read(model, range(len(self._grid)))

    def _filled(self, rows: Sequence[Row], until: Fraction) -> Score:
        passage, grid = self._passage, self._grid
        voices, left = [list(voice) for voice in passage.score.voices], []
        for blank in passage.score.blanks:
            end = blank.start + blank.length
            stop = min(end, until)
            if (
                blank not in passage.blanks
                or stop <= blank.start
                or (blank.one_note and stop < end)
            ):
                left.append(blank)
                continue
            cells = grid.cells(blank.start, stop)
            row, edges = rows[blank.voice][cells.start : cells.stop], grid.edges[cells.start :]
            voices[blank.voice] += to_notes(row, edges, passage.gamut)
            if stop < end:
                left.append(blank._replace(start=stop, length=end - stop))
        ordered = (sorted(voice, key=lambda note: note.start) for voice in voices)
        return replace(passage.score, voices=tuple(map(tuple, ordered)), blanks=tuple(left))

    def _wishes(self) -> Iterator[Wish]:
        """Everybody sings and is mannerly. The end is a cadence if the given notes allow."""
        literals, grid, passage = self._literals, self._grid, self._passage
        cadence, home = literals.table("cadence", 1), literals.table("home", 1)
        shape, mannerly = literals.named("shape", 2), literals.table("mannerly", 2)
        strong = [time for time, weight in enumerate(grid.weights) if weight == STRONG]
        onsets = [grid.cells(v[-1].start, passage.end).start for v in passage.voices if v]
        arrival = None if passage.cut else max([*onsets, *strong[-1:]], default=0)
        if onsets and not passage.cut and len(grid) - max(onsets) <= 8 * PULSE:
            arrival = max(onsets)
        yield from ([literal] for row in literals.sounding for literal in row)
        yield from ([-literal] for (t,), literal in home.items() if arrival is None or t < arrival)
        if arrival is not None:
            closing = range(len(grid) - 1, arrival - 1, -1)
            yield [home.get((time,), NEVER) for time in closing]
            yield from ([-row[time] for time in closing[:-1]] for row in literals.struck)
        yield from ([literal] for literal in mannerly.values())
        yield from ([-literal] for literal in literals.table("smooth", 2).values())
        if passage.start == self._judged:
            yield [literals.table("grounded", 1).get((0,), NEVER)]
            yield [literals.table("rooted", 1).get((0,), NEVER)] * (len(self._singers) > 2)
        for (time,), literal in cadence.items():
            if time == arrival or self._invites_cadence(time):
                yield [literal, shape.get(("suspended", time), NEVER)]
                yield [literal, shape.get(("authentic", time), NEVER)]
            else:
                yield [-literal]

    def _invites_cadence(self, time: int) -> bool:
        """A given line ends here, or comes to rest on a very long note."""
        position, long = self._grid.edges[time], 4 * self._grid.pulse
        return self._grid.weights[time] == STRONG and any(
            note.start == position and (note.length >= long or after.start > note.end)
            for voice in self._passage.voices
            for note, after in pairwise(voice)
        )

    def _task(self, wishes: Sequence[Wish], density: float, random: Random) -> Task:
        passage, grid = self._passage, self._grid
        tick = grid.pulse / PULSE
        ticks = [float((edge - passage.origin) / tick) for edge in grid.edges[:-1]]
        ranges = tuple(singer.steps for singer in self._singers)
        arches = []
        for steps in ranges:
            middle, moment = steps[len(steps) // 2 - 1], random.uniform(0.45, 0.8)
            arches.append(Arch(middle, steps[-2], int(ticks[int(moment * len(ticks))]), middle))
        choir = Choir(passage.gamut.mode, int(passage.meter.bar / tick), ranges)
        guide = Guide(choir, arches, ticks[-1], density)
        return Task(wishes, guide, [Line()] * len(ranges), 0, ticks, random)
