"""Whole pieces from nothing."""

from collections.abc import Iterator
from fractions import Fraction

from anton_live.engine.options import NOTES
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Score
from anton_live.rulebooks.anton.figures import bar_sizes, brackets_of, lengths_of
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.marks import chord_marks
from anton_live.rulebooks.anton.plans import bars_for, notes_a_bar, notes_for
from anton_live.rulebooks.anton.scores import times_of, voices_of
from anton_live.rulebooks.anton.sections import in_sections, notes_a_bar_in_sections
from anton_live.rulebooks.anton.subject import theme_of
from anton_live.rulebooks.anton.tasks import Solution, Task, every_solution, solutions

_USUAL_NOTES = 16
_FEWEST_NOTES = 4
_LONGEST_AT_ONCE = 48
_LONGEST = 400_000
_OTHER_LENGTHS = (1, 2, -1, 3, 4)


def compose(job: ComposeRequest) -> Iterator[Score]:
    notes, bars = size_of(job)
    # With only the bars given, another number of notes may do where a small one does not.
    free = job.bars and not NOTES.of(job.setup) and notes < _USUAL_NOTES
    others = [notes + more for more in _OTHER_LENGTHS] if bars else [2 * notes, 4 * notes]
    for size in (notes, *others) if free else (notes,):
        scores = _scores(job, size, bars)
        if first := next(scores, None):
            yield first
            yield from scores
            return
    setup = job.setup
    bars = bars or job.bars
    span = f" in {bars} bar{'s' * (bars != 1)} of {setup.meter}" if bars else ""
    length = "" if free else f" of {notes} note{'s' * (notes != 1)}"
    whose = "the rules, with your own" if setup.user_rules else "the rules"
    raise NoSolutionError(f"no {setup.mode} {setup.style}{length}{span} keeps {whose}")


def _scores(job: ComposeRequest, notes: int, bars: int | None) -> Iterator[Score]:
    setup = job.setup
    task = Task(setup, job.final, notes, bars=bars)
    times = [] if bars else times_of(_even_lengths(notes, job))
    for piece, entries in _pieces(task, job):
        details = {}
        if bars:
            times = times_of(lengths_of(piece.figures, setup))
            details["tree"] = brackets_of(piece.figures, setup)
        voices = voices_of(piece.lines, times, job.final)
        marks = (
            *(e.mark(voices) for e in entries),
            *chord_marks(voices[0], piece.chords, setup.mode),
        )
        yield Score(
            voices,
            setup.mode,
            job.final,
            setup.meter,
            rules="anton",
            seed=job.seed,
            marks=marks,
            details=details,
        )


def _pieces(task: Task, job: ComposeRequest) -> Iterator[Solution]:
    if job.exhaustive:
        yield from ((piece, ()) for piece in every_solution(task))
        return
    theme = theme_of(job.subject, job.final, task.setup.voices)
    # A user's rule may be about the whole piece, which no section sees.
    if task.length > _LONGEST_AT_ONCE and not task.setup.user_rules:
        yield from in_sections(task, job.seed, theme)
    yield from solutions(task, job.seed, theme)


def size_of(job: ComposeRequest) -> tuple[int, int | None]:
    """The number of notes, and of bars where the solver chooses the rhythm."""
    setup, bars = job.setup, job.bars
    notes = NOTES.of(setup) or _USUAL_NOTES
    if bars and not NOTES.of(setup):
        notes = round(bars * notes_a_bar(setup, job.density))
        if RHYTHM.of(setup):
            notes = max(notes_for(bars, setup, job.density), _FEWEST_NOTES)
            if notes > _LONGEST_AT_ONCE:
                notes = round(bars * notes_a_bar_in_sections(setup, job.density))
    if notes > _LONGEST:
        raise InputError(f"a piece has {_LONGEST:,} notes a voice at most; `anton play` never ends")
    if not RHYTHM.of(setup):
        return notes, None
    if not bars:
        bars = bars_for(notes, setup, job.density)
        if notes > _LONGEST_AT_ONCE:
            bars = round(notes / notes_a_bar_in_sections(setup, job.density))
        bars -= bars in (5, 7)  # A tree of twos and threes has no such number.
    most = bar_sizes(setup)[-1]
    if not bars <= notes <= bars * most:
        raise NoSolutionError(
            f"a bar of {setup.meter} holds 1 to {most} notes, so {notes} cannot fill {bars} of them"
        )
    return notes, bars


def _even_lengths(notes: int, job: ComposeRequest) -> list[Fraction]:
    """All alike. Where both notes and bars are asked for, the last note fills what is left."""
    meter = job.setup.meter
    length = meter.bar / int(notes_a_bar(job.setup, job.density))
    if not job.bars:
        return [length] * notes
    whole = job.bars * meter.bar
    while notes * length > whole:
        length = meter.beat if length > meter.beat else length / (3 if length.numerator == 3 else 2)
    for longer in (meter.beat, 2 * meter.beat, meter.bar):
        if meter.bar % longer == 0 and length < longer and (notes - 1) * longer < whole:
            length = longer
    return [*[length] * (notes - 1), whole - (notes - 1) * length]
