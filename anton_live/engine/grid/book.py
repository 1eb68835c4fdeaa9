"""Makes a whole rulebook out of `GridRules`."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from anton_live.engine.accompany.moments import Accompanist, Seating
from anton_live.engine.added_voices import marked_as_given, with_added_voices
from anton_live.engine.findings import Report, Rule
from anton_live.engine.grid import checking, filling, repair
from anton_live.engine.grid.improviser import GridImproviser
from anton_live.engine.grid.rules import GridRules
from anton_live.engine.phrases import pieces
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.rulebook import Progress
from anton_live.errors import InputError
from anton_live.music.score import Blank, Score


class GridRulebook:
    def __init__(self, rules: GridRules) -> None:
        self.grid_rules = rules

    def rules(self, setup: Setup) -> tuple[Rule, ...]:
        return tuple(self.grid_rules.table(setup).values())

    def check(self, score: Score, setup: Setup) -> Report:
        return checking.check(self.grid_rules, score, setup)

    def compose(self, request: ComposeRequest) -> Iterator[Score]:
        if request.exhaustive:
            raise InputError(
                f"{self.grid_rules.name} has too many pieces to list them all; use --count"
            )
        improviser = GridImproviser(self.grid_rules, request.setup)
        return pieces(improviser, request, request.bars or self.grid_rules.usual_bars)

    def complete(self, score: Score, request: ComposeRequest) -> Iterator[Score]:
        return filling.complete(self.grid_rules, score, request)

    def harmonize(
        self, score: Score, request: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        """No new note is tied over the end of a line."""
        starts = [
            *(notes[0].start for notes in score.voices if notes),
            *(b.start for b in score.blanks),
        ]
        if not starts:
            raise InputError("there are no notes to harmonize")
        edges = [min(starts), *(end for end in score.line_ends if end > min(starts))]
        blanks = (Blank(0, start, end - start, one_note=False) for start, end in pairwise(edges))
        wider = replace(with_added_voices(score, above, below, blanks), marks=())
        return self.complete(
            marked_as_given(wider, range(above, above + len(score.voices))), request
        )

    def repair(self, score: Score, request: ComposeRequest) -> Score:
        return repair.repair(self.grid_rules, score, request)

    def accompanist(self, seating: Seating) -> Accompanist:
        from anton_live.engine.accompany.accompanist import GridAccompanist

        return GridAccompanist(self.grid_rules, seating)

    def warm(self, setup: Setup, progress: Progress) -> GridImproviser:
        progress(0)
        improviser = GridImproviser(self.grid_rules, setup)
        progress(1)
        return improviser
