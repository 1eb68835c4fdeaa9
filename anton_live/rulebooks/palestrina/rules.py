"""What `palestrina` tells the engine."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from random import Random

from anton_live.engine.grid.passage import Passage
from anton_live.engine.grid.plan import Demands, Occasion, Plan, following_advice
from anton_live.engine.grid.rules import COUNTERPOINT, GridRules
from anton_live.engine.grid.stretch import Attempt
from anton_live.engine.grid.view import View
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.steering import ESSENTIAL, MANNERS, WHIM, Preference
from anton_live.errors import InputError
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina import cadences, course, filling, themes
from anton_live.rulebooks.palestrina.info import INFO
from anton_live.rulebooks.palestrina.singers import compass_facts, mensurations
from anton_live.taste.outlook import Span


class PalestrinaRules(GridRules):
    name = INFO.name
    rule_files = (*COUNTERPOINT, "modal/notes", "palestrina/rules", "palestrina/advice")
    licence_files = ("palestrina/licences",)
    taste_files = ("palestrina/search/cadence",)
    predicates = (cadences.GOAL, cadences.HOME, cadences.SHAPE, cadences.ON_FINAL)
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
        return super().window(setup)

    def plans(self, occasion: Occasion) -> Iterator[Plan]:
        wanted = occasion.request.subject and not occasion.request.closing
        theme, subject = themes.subject_from(self, occasion) if wanted else (None, ())
        return course.plans(occasion, theme, subject)

    def accompanying(
        self, view: View, choir: Sequence[int], cadence: Span | None
    ) -> list[Preference]:
        asked = following_advice(view, choir)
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
