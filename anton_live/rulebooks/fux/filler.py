"""Fills the blanks of one exercise, with as much taste as is left among the unused answers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice
from random import Random

from anton_live.engine.requests import ComposeRequest
from anton_live.errors import NoSolutionError
from anton_live.music.score import Score
from anton_live.rulebooks.fux.compass import Compass
from anton_live.rulebooks.fux.diagnosis import explain
from anton_live.rulebooks.fux.draft import Draft
from anton_live.rulebooks.fux.exercise import Exercise
from anton_live.rulebooks.fux.marks import marks
from anton_live.rulebooks.fux.rules import NAME
from anton_live.rulebooks.fux.studio import Filling, Studio
from anton_live.rulebooks.fux.wishes import Search, Wish

_WIDER = 8
_REPEATS = 2
"""Ruling old answers out costs as much as a few solves, so another seed is tried first."""


def fillings(
    exercise: Exercise,
    compasses: Sequence[Compass],
    job: ComposeRequest,
    wishes: Callable[[Studio], list[Wish]] = lambda _studio: [],
) -> Iterator[Score]:
    """The exercise's score with these blanks filled, differently each time."""
    usual = Draft(exercise, tuple(compasses))
    wide = Draft(exercise, tuple(compass.widened(_WIDER) for compass in compasses), wide=True)
    found = False
    for score in _every(wide, job) if job.exhaustive else _tasteful((usual, wide), job, wishes):
        found = True
        yield score
    if not found:
        raise NoSolutionError(explain(wide, job.setup))


def _every(draft: Draft, job: ComposeRequest) -> Iterator[Score]:
    studio = Studio(draft, job.setup, taste=False, options=("--models=0",))
    with studio.control.control.solve(yield_=True) as models:
        for model in models:
            yield filled(studio, studio.read(model))


def _tasteful(
    drafts: Sequence[Draft], job: ComposeRequest, wishes: Callable[[Studio], list[Wish]]
) -> Iterator[Score]:
    """Each draft is used up before the next, wider one is grounded."""
    random = Random(job.seed)
    written: dict[Filling, None] = {}
    for draft in drafts:
        studio = Studio(draft, job.setup)
        search = Search(
            studio.control, studio.read, [*studio.tastes, *wishes(studio)], draft.exercise.bars
        )
        ruled_out = repeats = 0
        while filling := (outcome := search.run([], random.getrandbits(30))).answer:
            if filling not in written:
                written[filling], repeats = None, 0
                yield filled(studio, filling)
            elif (repeats := repeats + 1) >= _REPEATS:
                studio.rule_out(islice(written, ruled_out, None))
                ruled_out = len(written)
    if outcome.core is None and not written:
        raise NoSolutionError("the search for a counterpoint gave up; try another seed")


def filled(studio: Studio, filling: Filling) -> Score:
    exercise, edges = studio.draft.exercise, studio.draft.grid.edges
    score, done = exercise.score, set(studio.draft.passage.blanks)
    chosen = studio.notes(filling.onsets, exercise.gamut, exercise.end)
    voices = tuple(
        tuple(sorted((*given, *new), key=lambda note: note.start)) if new else given
        for given, new in zip(score.voices, (*chosen, *[()] * len(score.voices)), strict=False)
    )
    suspensions = ((voice, edges[time]) for voice, time in filling.suspensions)
    kept = (mark for mark in score.marks if not exercise.start <= mark.start < exercise.end)
    labels = sorted((*kept, *marks(exercise, voices, suspensions)), key=lambda mark: mark.start)
    stated = exercise.casting.details() if len(score.phrases) < 2 else {}
    return replace(
        score,
        voices=voices,
        rules=score.rules if len(score.phrases) > 1 else NAME,
        blanks=tuple(blank for blank in score.blanks if blank not in done),
        marks=tuple(labels),
        details={**score.details, **stated},
    )
