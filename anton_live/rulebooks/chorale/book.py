"""The `chorale` rulebook."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import count
from random import Random

from anton_live.engine.findings import Report
from anton_live.engine.grid.book import GridRulebook
from anton_live.engine.options import TUNE
from anton_live.engine.phrases import derive_seed, distinct, pieces
from anton_live.engine.requests import ComposeRequest, Setup
from anton_live.engine.rulebook import Improviser, Progress
from anton_live.music.score import Mark, Score
from anton_live.music.signs import Sign, SignKind
from anton_live.rulebooks.chorale.metres import Barring
from anton_live.rulebooks.chorale.numerals import numerals
from anton_live.rulebooks.chorale.passage import Hymn
from anton_live.rulebooks.chorale.rules import ChoraleRules
from anton_live.rulebooks.chorale.setting import with_blanks
from anton_live.rulebooks.chorale.verses import Verses


class ChoraleBook(GridRulebook):
    def check(self, score: Score, setup: Setup) -> Report:
        return replace(super().check(score, setup), marks=self._numerals(score, setup))

    def compose(self, request: ComposeRequest) -> Iterator[Score]:
        """Unless it is told the bars, each piece is as long as its own hymn metre."""
        if request.exhaustive:
            return super().compose(request)
        setup, random = request.setup, Random(request.seed)
        improviser, barring = self.warm(setup, lambda _share: None), Barring.of(setup.meter)

        def piece(number: int) -> Score:
            usual = barring.piece(0, None, random)[-1][-1] // barring.bar
            bars = request.bars or (improviser.bars if isinstance(improviser, Verses) else usual)
            job = replace(request, seed=derive_seed(request.seed, number))
            score = self._named(next(pieces(improviser, job, bars)), setup)
            return replace(_with_written_fermatas(score), seed=request.seed)

        return distinct(map(piece, count()))

    def complete(self, score: Score, request: ComposeRequest) -> Iterator[Score]:
        return (self._named(each, request.setup) for each in super().complete(score, request))

    def harmonize(
        self, score: Score, request: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        return self.complete(with_blanks(score, above, below, request.density), request)

    def repair(self, score: Score, request: ComposeRequest) -> Score:
        return self._named(super().repair(score, request), request.setup)

    def warm(self, setup: Setup, progress: Progress) -> Improviser:  # type: ignore[override]
        if tune := TUNE.of(setup):
            progress(1)
            return Verses(self.grid_rules, setup, tune.score)
        return super().warm(setup, progress)

    def _numerals(self, score: Score, setup: Setup) -> tuple[Mark, ...]:
        """Not where the score has its own, or is too thin to have chords."""
        if score.signs_of(SignKind.NUMERAL) or sum(map(bool, score.voices)) < 3:
            return ()
        hymns = (each for each in self.grid_rules.passages(score, setup) if isinstance(each, Hymn))
        return tuple(mark for hymn in hymns for mark in numerals(hymn))

    def _named(self, score: Score, setup: Setup) -> Score:
        marks = (*(m for m in score.marks if m.kind != "chord"), *self._numerals(score, setup))
        return replace(score, marks=tuple(sorted(marks, key=lambda mark: mark.start)))


def _with_written_fermatas(score: Score) -> Score:
    ends = {mark.start + mark.length for mark in score.marks if mark.kind == "fermata"}
    signs = (
        Sign(SignKind.FERMATA, note.start, note.length, voice)
        for voice, notes in enumerate(score.voices)
        for note in notes
        if note.end in ends
    )
    marks = tuple(mark for mark in score.marks if mark.kind != "fermata")
    return replace(score, marks=marks, signs=tuple(sorted(signs, key=lambda sign: sign.start)))


BOOK = ChoraleBook(ChoraleRules())
