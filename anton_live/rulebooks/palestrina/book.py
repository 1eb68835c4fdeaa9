"""The `palestrina` rulebook."""

from collections.abc import Iterator

from anton_live.engine.findings import Report, Rule
from anton_live.engine.requests import Brief, Setup
from anton_live.engine.rulebook import Progress
from anton_live.errors import InputError
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina import checker, composer, filler, programs, repair
from anton_live.rulebooks.palestrina.improviser import Improviser


class Palestrina:
    def rules(self, setup: Setup) -> tuple[Rule, ...]:
        return tuple(programs.rules(setup).values())

    def check(self, score: Score, setup: Setup) -> Report:
        return checker.check(score, setup)

    def compose(self, brief: Brief) -> Iterator[Score]:
        if brief.exhaustive:
            raise InputError("palestrina has too many pieces to list them all; use --count")
        return composer.compose(brief)

    def complete(self, score: Score, brief: Brief) -> Iterator[Score]:
        return filler.complete(score, brief)

    def harmonize(self, score: Score, brief: Brief, above: int, below: int) -> Iterator[Score]:
        return filler.harmonize(score, brief, above, below)

    def repair(self, score: Score, brief: Brief) -> Score:
        return repair.repair(score, brief.setup)

    def warm(self, setup: Setup, progress: Progress) -> Improviser:
        progress(0)
        improviser = Improviser(setup)
        progress(1)
        return improviser


BOOK = Palestrina()
