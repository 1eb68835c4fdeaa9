"""The `palestrina` rulebook."""

from collections.abc import Iterator

from anton_live.engine.findings import Report, Rule
from anton_live.engine.requests import ComposeRequest, Setup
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

    def compose(self, job: ComposeRequest) -> Iterator[Score]:
        if job.exhaustive:
            raise InputError("palestrina has too many pieces to list them all; use --count")
        return composer.compose(job)

    def complete(self, score: Score, job: ComposeRequest) -> Iterator[Score]:
        return filler.complete(score, job)

    def harmonize(
        self, score: Score, job: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        return filler.harmonize(score, job, above, below)

    def repair(self, score: Score, job: ComposeRequest) -> Score:
        return repair.repair(score, job.setup)

    def warm(self, setup: Setup, progress: Progress) -> Improviser:
        progress(0)
        improviser = Improviser(setup)
        progress(1)
        return improviser


BOOK = Palestrina()
