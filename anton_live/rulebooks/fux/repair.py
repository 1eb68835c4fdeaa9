"""Mends a score by changing as few notes as it can, one exercise at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from anton_live.engine.florid.verdict import Breach
from anton_live.engine.program import encoding
from anton_live.engine.requests import Setup
from anton_live.errors import NoSolutionError
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.fux.checker import breaches_in
from anton_live.rulebooks.fux.draft import Draft
from anton_live.rulebooks.fux.exercise import Exercise, exercises
from anton_live.rulebooks.fux.filler import filled
from anton_live.rulebooks.fux.reopen import compasses_of, given_onsets, reopened
from anton_live.rulebooks.fux.rules import rule_table
from anton_live.rulebooks.fux.studio import Studio

_OPTIMISING = ("--opt-strategy=usc,oll,disjoint", "--heuristic=Domain", "--models=0")
_RHYTHM_RULES = ("species-rhythm", "cantus-rhythm")
_CONFLICTS = 30_000
_WIDER = 5


def repair(score: Score, setup: Setup) -> Score:
    rules = rule_table(setup)
    for found in list(exercises(score, setup)):
        exercise = replace(found, score=score)
        errors = [
            breach
            for breach in breaches_in(exercise, setup)
            if breach.rule not in rules or not rules[breach.rule].advice
        ]
        if errors or exercise.passage.blanks:
            score = _mended(exercise, errors, setup)
    return score


def _mended(exercise: Exercise, errors: Sequence[Breach], setup: Setup) -> Score:
    compasses = tuple(compass.widened(_WIDER) for compass in compasses_of(exercise))
    for loosened in _loosenings(exercise, errors):
        draft = Draft(reopened(loosened), compasses, wide=True)
        given = given_onsets(exercise, draft.grid)
        facts = "".join(f"was({v + 1},{time},{step},{tone})." for v, time, (step, tone) in given)
        extra = encoding("fux/repair") + facts
        studio = Studio(draft, setup, taste=False, extra=extra, options=_OPTIMISING)
        if filling := studio.control.solve([], studio.read, conflicts=_CONFLICTS).answer:
            return _with_kept_notes(filled(studio, filling), exercise.score)
    first = f"{errors[0].rule} in bar {exercise.score.bar_at(errors[0].position)}" if errors else ""
    raise NoSolutionError(f"no change of notes mends {first or 'this exercise'}")


def _loosenings(exercise: Exercise, errors: Sequence[Breach]) -> Iterator[Exercise]:
    """A bar's rhythm changes only where it is wrong, or where no change of pitch helps."""
    yield _rewritten(exercise, [error for error in errors if error.rule in _RHYTHM_RULES])
    yield _rewritten(exercise, errors)


def _rewritten(exercise: Exercise, errors: Sequence[Breach]) -> Exercise:
    """With the rhythm blank in the bars and voices of these errors."""
    score, length = exercise.score, exercise.measure.length
    voices, blanks = list(score.voices), list(score.blanks)
    for error in errors:
        start = exercise.bar_start(exercise.bar_at(error.position))
        for voice in (number - 1 for number in error.voices if 0 < number <= len(voices)):
            gone = [n for n in voices[voice] if n.start < start + length and n.end > start]
            if gone:
                voices[voice] = tuple(note for note in voices[voice] if note not in gone)
                blanks.append(Blank(voice, gone[0].start, gone[-1].end - gone[0].start, False))
    return replace(exercise, score=replace(score, voices=tuple(voices), blanks=tuple(blanks)))


def _with_kept_notes(mended: Score, score: Score) -> Score:
    """An unchanged note keeps its velocity and spelling."""
    kept = [{note[:3]: note for note in notes} for notes in score.voices]
    voices = tuple(
        tuple(old.get(note[:3], note) for note in notes)
        for old, notes in zip(kept, mended.voices, strict=True)
    )
    return replace(mended, voices=voices)
