"""Whole pieces from nothing."""

from collections.abc import Iterator
from fractions import Fraction

from anton_live.engine.requests import Brief
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Score
from anton_live.rulebooks.anton.figures import bar_sizes, brackets_of, lengths_of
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


def compose(brief: Brief) -> Iterator[Score]:
    notes, bars = size_of(brief)
    # With only the bars given, another number of notes may do where a small one does not.
    free = brief.bars and not brief.setup.notes and notes < _USUAL_NOTES
    others = [notes + more for more in _OTHER_LENGTHS] if bars else [2 * notes, 4 * notes]
    for size in (notes, *others) if free else (notes,):
        scores = _scores(brief, size, bars)
        if first := next(scores, None):
            yield first
            yield from scores
            return
    setup = brief.setup
    bars = bars or brief.bars
    span = f" in {bars} bar{'s' * (bars != 1)} of {setup.meter}" if bars else ""
    length = "" if free else f" of {notes} note{'s' * (notes != 1)}"
    whose = "the rules, with your own" if setup.user_rules else "the rules"
    raise NoSolutionError(f"no {setup.mode} {setup.style}{length}{span} keeps {whose}")


def _scores(brief: Brief, notes: int, bars: int | None) -> Iterator[Score]:
    setup = brief.setup
    task = Task(setup, brief.final, notes, bars=bars)
    times = [] if bars else times_of(_even_lengths(notes, brief))
    for piece, entries in _pieces(task, brief):
        details = {}
        if bars:
            times = times_of(lengths_of(piece.figures, setup))
            details["tree"] = brackets_of(piece.figures, setup)
        voices = voices_of(piece.lines, times, brief.final)
        marks = (*(e.mark(voices) for e in entries), *chord_marks(voices, setup.mode, brief.final))
        yield Score(
            voices,
            setup.mode,
            brief.final,
            setup.meter,
            rules="anton",
            seed=brief.seed,
            marks=marks,
            details=details,
        )


def _pieces(task: Task, brief: Brief) -> Iterator[Solution]:
    if brief.exhaustive:
        yield from ((piece, ()) for piece in every_solution(task))
        return
    theme = theme_of(brief.subject, brief.final, task.setup.voices)
    # A user's rule may be about the whole piece, which no section sees.
    if task.length > _LONGEST_AT_ONCE and not task.setup.user_rules:
        yield from in_sections(task, brief.seed, theme)
    yield from solutions(task, brief.seed, theme)


def size_of(brief: Brief) -> tuple[int, int | None]:
    """The number of notes, and of bars where the solver chooses the rhythm."""
    setup, bars = brief.setup, brief.bars
    notes = setup.notes or _USUAL_NOTES
    if bars and not setup.notes:
        notes = round(bars * notes_a_bar(setup, brief.density))
        if setup.rhythm:
            notes = max(notes_for(bars, setup, brief.density), _FEWEST_NOTES)
            if notes > _LONGEST_AT_ONCE:
                notes = round(bars * notes_a_bar_in_sections(setup, brief.density))
    if notes > _LONGEST:
        raise InputError(f"a piece has {_LONGEST:,} notes a voice at most; `anton play` never ends")
    if not setup.rhythm:
        return notes, None
    if not bars:
        bars = bars_for(notes, setup, brief.density)
        if notes > _LONGEST_AT_ONCE:
            bars = round(notes / notes_a_bar_in_sections(setup, brief.density))
        bars -= bars in (5, 7)  # A tree of twos and threes has no such number.
    most = bar_sizes(setup)[-1]
    if not bars <= notes <= bars * most:
        raise NoSolutionError(
            f"a bar of {setup.meter} holds 1 to {most} notes, so {notes} cannot fill {bars} of them"
        )
    return notes, bars


def _even_lengths(notes: int, brief: Brief) -> list[Fraction]:
    """All alike. Where both notes and bars are asked for, the last note fills what is left."""
    meter = brief.setup.meter
    length = meter.bar / int(notes_a_bar(brief.setup, brief.density))
    if not brief.bars:
        return [length] * notes
    whole = brief.bars * meter.bar
    while notes * length > whole:
        length = meter.beat if length > meter.beat else length / (3 if length.numerator == 3 else 2)
    for longer in (meter.beat, 2 * meter.beat, meter.bar):
        if meter.bar % longer == 0 and length < longer and (notes - 1) * longer < whole:
            length = longer
    return [*[length] * (notes - 1), whole - (notes - 1) * length]
