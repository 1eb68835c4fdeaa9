"""Fills the blanks of one exercise, first with taste and in the end in every legal way."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from random import Random

from anton_live.errors import NoSolutionError
from anton_live.music.score import Score
from anton_live.solver.fux.compass import Compass
from anton_live.solver.fux.diagnosis import explain
from anton_live.solver.fux.draft import Draft
from anton_live.solver.fux.exercise import Exercise
from anton_live.solver.fux.marks import marks
from anton_live.solver.fux.rules import NAME
from anton_live.solver.fux.studio import Filling, Onset, Studio
from anton_live.solver.fux.wishes import Search, Wish
from anton_live.solver.requests import Brief

_REPEATS_BEFORE_WIDENING = 12
_WIDER = 8


def fillings(
    exercise: Exercise,
    compasses: Sequence[Compass],
    brief: Brief,
    wishes: Callable[[Studio], list[Wish]] = lambda _studio: [],
) -> Iterator[Score]:
    """The exercise's score with these blanks filled, differently each time."""
    random = Random(brief.seed)
    seen: set[tuple[Onset, ...]] = set()
    usual = Draft(exercise, tuple(compasses))
    wide = Draft(exercise, tuple(compass.widened(_WIDER) for compass in compasses), wide=True)
    for draft in () if brief.exhaustive else (usual, wide):
        studio = Studio(draft, brief.setup)
        for filling in _tasteful(studio, wishes(studio), random, seen, draft is wide):
            yield filled(studio, filling)
    studio = Studio(wide, brief.setup, taste=False, options=("--models=0",))
    found = bool(seen)
    with studio.control.control.solve(yield_=True) as models:
        for model in models:
            found = True
            if (filling := studio.read(model)).onsets not in seen:
                yield filled(studio, filling)
    if not found:
        raise NoSolutionError(explain(wide, brief.setup))


def _tasteful(
    studio: Studio, wishes: list[Wish], random: Random, seen: set[tuple[Onset, ...]], last: bool
) -> Iterator[Filling]:
    search = Search(studio.control, studio.read, [*studio.tastes, *wishes])
    repeats = 0
    while repeats < _REPEATS_BEFORE_WIDENING:
        outcome = search.run([], random.getrandbits(30))
        if outcome.answer is None:
            if last and outcome.core is None and not seen:
                raise NoSolutionError("no counterpoint was found in time; try another seed")
            return
        if outcome.answer.onsets in seen:
            repeats += 1
            search.relax(repeats // 2 - 1)
        else:
            repeats = 0
            seen.add(outcome.answer.onsets)
            yield outcome.answer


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
