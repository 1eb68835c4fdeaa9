"""The `fux` rulebook."""

from collections.abc import Iterator

from anton_live.engine.findings import Report, Rule
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.rulebook import Progress, Rulebook
from anton_live.music.score import Score
from anton_live.rulebooks.fux import checker, composer, repair
from anton_live.rulebooks.fux.improviser import Improviser
from anton_live.rulebooks.fux.rules import rule_table


class FuxBook:
    def rules(self, setup: Setup) -> tuple[Rule, ...]:
        return tuple(rule_table(setup).values())

    def check(self, score: Score, setup: Setup) -> Report:
        return checker.check(score, setup)

    def compose(self, job: ComposeRequest) -> Iterator[Score]:
        return composer.compose(job)

    def complete(self, score: Score, job: ComposeRequest) -> Iterator[Score]:
        return composer.complete(score, job)

    def harmonize(
        self, score: Score, job: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        return composer.harmonize(score, job, above, below)

    def repair(self, score: Score, job: ComposeRequest) -> Score:
        return repair.repair(score, job.setup)

    def warm(self, setup: Setup, progress: Progress) -> Improviser:
        progress(0.0)
        improviser = Improviser(setup)
        progress(0.8)
        improviser.preprocess()
        progress(1.0)
        return improviser


BOOK: Rulebook = FuxBook()
