"""The `fux` rulebook: it composes exercises whole, and takes a line to harmonise as a cantus."""

from collections.abc import Iterator
from dataclasses import replace
from random import Random

from anton_live.engine.grid.book import GridRulebook
from anton_live.engine.grid.filling import Filler
from anton_live.engine.options import NOTES
from anton_live.engine.requests import ComposeRequest
from anton_live.music.gamut import Gamut
from anton_live.music.score import Blank, Note, Score
from anton_live.rulebooks.fux import plan
from anton_live.rulebooks.fux.info import SPECIES
from anton_live.rulebooks.fux.rules import FuxRules, empty_exercise

_LONGEST_EXERCISE = 16


class FuxBook(GridRulebook):
    def compose(self, request: ComposeRequest) -> Iterator[Score]:
        """One exercise, or a chain of them where there are more bars than one should have."""
        setup, random = request.setup, Random(request.seed)
        usual = plan.bars_for(request.subject, request.final, random.choice(plan.USUAL_BARS))
        bars = request.bars or NOTES.of(setup) or usual
        if bars > (NOTES.of(setup) or max(_LONGEST_EXERCISE, usual)) and not request.exhaustive:
            return super().compose(request)
        species = SPECIES.of(setup) or plan.species_for(request.density, random)
        exercise = empty_exercise(setup, Gamut(setup.mode, request.final), species, bars)
        exercise = replace(
            exercise, score=replace(exercise.score, rules=setup.rules, seed=request.seed)
        )
        return Filler(self.grid_rules, request).fillings([exercise.with_ranges()])

    def harmonize(
        self, score: Score, request: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]:
        """A single line becomes the cantus, a note to a bar. Several stay as they are written."""
        details = {k: v for k, v in score.details.items() if k not in ("species", "cantus", "tree")}
        score = replace(
            score,
            details=details,
            phrases=tuple(h for h in score.phrases[-1:] if h.cut and not h.start),
        )
        if len(score.voices) == 1:
            score, setup = _in_whole_bars(score), request.setup
            request = replace(
                request, setup=setup.with_options(cantus=above + 1, species=SPECIES.of(setup) or 1)
            )
        return super().harmonize(replace(score, signs=()), request, above, below)


def _in_whole_bars(score: Score) -> Score:
    bar = score.meter.bar
    items: list[Note | Blank] = [*score.voices[0], *score.blanks]
    items.sort(key=lambda item: item.start)
    spaced = [item._replace(start=index * bar, length=bar) for index, item in enumerate(items)]
    notes = tuple(item for item in spaced if isinstance(item, Note))
    blanks = tuple(item._replace(one_note=True) for item in spaced if isinstance(item, Blank))
    return replace(score, voices=(notes,), blanks=blanks, tempo_changes=(), stated_bars=())


BOOK = FuxBook(FuxRules())
