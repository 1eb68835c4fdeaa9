"""Fills the blanks of a score, and adds voices to a line."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from anton_live.engine.added_voices import with_added_voices
from anton_live.engine.control import WarmControl
from anton_live.engine.dead_ends import already_broken
from anton_live.engine.findings import listed
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.anton.check import check
from anton_live.rulebooks.anton.compose import size_of
from anton_live.rulebooks.anton.conflict import explain
from anton_live.rulebooks.anton.figures import brackets_of, lengths_of
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.passages import Column, Kind, Passage, passages
from anton_live.rulebooks.anton.program import OPENS_ON, parts
from anton_live.rulebooks.anton.rewrite import after, rewritten, solved_columns
from anton_live.rulebooks.anton.scores import times_of
from anton_live.rulebooks.anton.search import Piece
from anton_live.rulebooks.anton.tasks import Task, every_solution, solutions


def complete(score: Score, job: ComposeRequest) -> Iterator[Score]:
    """In a score of several phrases, only the last has more than one solution tried."""
    phrases = list(passages(score, job.setup))
    if not phrases:
        raise InputError("the piece has neither notes nor blanks")
    score = replace(score, seed=job.seed)
    solved: list[Column] = []
    for passage in phrases[:-1]:
        passage = after(passage, solved)
        piece = next(_fillings(Task.of(passage), passage, score, job))
        solved += solved_columns(passage, piece)
    passage = after(phrases[-1], solved)
    task = Task.of(passage)
    even = len({column.length for column in passage.columns}) == 1
    if RHYTHM.of(job.setup) and even and passage.tree is None and len(phrases) == 1:
        sized = replace(job, setup=passage.setup.with_options(notes=task.length))
        task = replace(task, bars=size_of(sized)[1], extra="")
    for piece in _fillings(task, passage, score, job):
        if piece.figures:
            yield _in_rhythm(score, passage, piece)
        else:
            yield rewritten(score, [*solved, *solved_columns(passage, piece)])


def _in_rhythm(score: Score, passage: Passage, piece: Piece) -> Score:
    times = times_of(lengths_of(piece.figures, passage.setup))
    columns = (Column(*time, old.cells) for time, old in zip(times, passage.columns, strict=True))
    timed = replace(passage, columns=tuple(columns))
    details = score.details | {"tree": brackets_of(piece.figures, passage.setup)}
    empty = replace(score, voices=((),) * len(score.voices), marks=(), details=details)
    return rewritten(empty, solved_columns(timed, piece))


def _fillings(task: Task, passage: Passage, score: Score, job: ComposeRequest) -> Iterator[Piece]:
    """Yields a piece, or says why there is none."""
    pieces: Iterator[Piece] = iter(())
    breaks_off = any(cell.breaks_off for column in passage.columns for cell in column.cells)
    if not (breaks_off or passage.places(Kind.SILENT)) or "rest" in task.setup.allow:
        tasteful = (piece for piece, _ in solutions(task, job.seed))
        pieces = every_solution(task) if job.exhaustive else tasteful
    if first := next(pieces, None):
        yield first
        yield from pieces
    elif errors := check(
        score, job.setup.with_options(rhythm=not task.bars and RHYTHM.of(task.setup))
    ).errors:
        raise already_broken(errors)
    else:
        raise NoSolutionError(explain(task, passage, score).text)


def harmonize(score: Score, job: ComposeRequest, above: int, below: int) -> Iterator[Score]:
    """The given notes stay. Note 25 moves to an octave in which they are the right opening."""
    voices = above + len(score.voices) + below
    line = [column for passage in passages(score, job.setup) for column in passage.columns]
    padded = with_added_voices(score, above, below, (Blank(0, *column[:2]) for column in line))
    job = replace(job, setup=replace(job.setup, voices=voices))
    shifts, hint = _octave_shifts(padded)
    if "opening" in job.setup.allow:
        # Either octave would now give the same pieces.
        shifts, hint = shifts[:1], ""
    failures = []
    for shift in shifts:
        heads = tuple(replace(h, final=h.final + shift, voices=None) for h in score.phrases)
        try:
            yield from complete(replace(padded, final=score.final + shift, phrases=heads), job)
        except NoSolutionError as failure:
            failures.append(failure)
    if len(failures) == len(shifts):
        raise NoSolutionError(f"{failures[0]}{hint}")


def _octave_shifts(score: Score) -> tuple[list[int], str]:
    """How far the final may move, and advice where the first note cannot open its voice."""
    control = WarmControl(f"{parts('frame')} voices({len(score.voices)}).")
    # A duet's melody may open on either of two finals. The upper leaves more room, so it is first.
    openings = sorted((voice, -note) for voice, note in control.table(OPENS_ON))
    given = next(((v, notes[0]) for v, notes in enumerate(score.voices, 1) if notes), None)
    if not given:
        return [0], ""
    voice, first = given[0], given[1].pitch - score.final + FINAL
    shifts = [12 * round(Fraction(first + note, 12)) for v, note in openings if v == voice]
    shifts = [shift for shift in shifts if 0 <= score.final + shift <= 127] or [0]
    fitting = sorted({v for v, note in openings if (first + note) % 12 == 0})
    if voice in fitting or not fitting or given[1].start > 0:
        return shifts, ""
    where = listed([str(each) for each in fitting], "or")
    return shifts, f"\nThe line's first note could open voice {where}; see --above and --below"
