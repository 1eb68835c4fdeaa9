"""What `palestrina` tells the engine."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.plan import Demands, Occasion, Plan
from anton_live.engine.grid.rules import COUNTERPOINT, GridRules
from anton_live.engine.grid.stretch import Attempt
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.errors import InputError
from anton_live.music.pulse import PULSE
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina import cadences, course, filling, plan, themes
from anton_live.rulebooks.palestrina.info import INFO, TEXTURE
from anton_live.rulebooks.palestrina.singers import compass_facts, mensurations
from anton_live.rulebooks.palestrina.textures import canons
from anton_live.taste.outlook import Span

_CANON = Predicate("canon(number, leader, follower, delay, interval)")


class PalestrinaRules(GridRules):
    name = INFO.name
    rule_files = (*COUNTERPOINT, "modal/notes", "palestrina/rules", "palestrina/advice")
    licence_files = ("palestrina/licences",)
    taste_files = tuple(f"palestrina/search/{name}" for name in ("cadence", "canon", "manners"))
    predicates = (
        cadences.GOAL,
        cadences.HOME,
        cadences.ROLE,
        cadences.SHAPE,
        cadences.ON_FINAL,
        plan.MANNERLY,
        plan.FOLLOWS,
    )
    onsets = (0, 2, 3)
    usual_bars = 64
    filling_attempts = (
        *(Attempt(rank, 250) for rank in (WHIM, filling.FULL_CLOSE, filling.CLOSE)),
        Attempt(MANNERS, 900),
        Attempt(ESSENTIAL, 1_500),
        Attempt(ESSENTIAL + 1, 3_000),
        GridRules.attempts[-1],
    )

    def passages(self, score: Score, setup: Setup) -> Sequence[Passage]:
        return [replace(each, extra=compass_facts(each)) for each in super().passages(score, setup)]

    def window(self, setup: Setup) -> Passage:
        if str(setup.meter) not in INFO.meters:
            raise InputError(
                f"palestrina composes in {', '.join(INFO.meters)}, not in {setup.meter}"
            )
        mensurations(setup)
        bar = int(setup.meter.bar / self.pulse_of(setup.meter)) * PULSE
        offered = canons(setup.voices, bar) if TEXTURE.of(setup) in (None, "canon") else ()
        facts = (
            _CANON(number, leader, follower, delay // PULSE * len(self.onsets), interval)
            for number, (leader, follower, delay, interval) in enumerate(offered)
        )
        return replace(super().window(setup), extra="".join(facts))

    def plans(self, occasion: Occasion) -> Iterator[Plan]:
        wanted = occasion.request.subject and not occasion.request.closing
        theme, subject = themes.subject_from(self, occasion) if wanted else (None, ())
        return course.plans(occasion, theme, subject)

    def accompanying(
        self, view: View, choir: Sequence[int], cadence: Span | None
    ) -> list[Preference]:
        manners = view.stretch.control.table(plan.MANNERLY).items()
        asked = [Preference(MANNERS, [literal]) for (v, _), literal in manners if v in choir]
        if not any(view.sung):
            asked.append(Preference(MANNERS, [view.literal(cadences.ON_FINAL, view.fresh.start)]))
        if cadence:
            if cadence.kind == "last":
                asked[:0] = cadences.final_chord(view, cadence.arrival, view.ticks[view.fresh.stop])
            cell = view.cell(cadence.arrival)
            goal = view.literal(cadences.GOAL, cell, cadence.goal.tone)
            for shape in ("suspended", "authentic"):
                asked.append(Preference(WHIM, [goal, view.literal(cadences.SHAPE, shape, cell)]))
        return asked

    def filling(self, view: View, request: ComposeRequest, random: Random) -> Demands:
        taste = self.taste_for(request.setup)
        assert taste
        return filling.demands(view, taste, request.density)
