"""Fills the blanks of a score, and adds voices to a line."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Blank, Score
from anton_live.solver.anton.check import check
from anton_live.solver.anton.compose import size_of
from anton_live.solver.anton.conflict import explain
from anton_live.solver.anton.figures import brackets_of, lengths_of
from anton_live.solver.anton.notes import FINAL
from anton_live.solver.anton.passages import Column, Kind, Passage, passages, style_of
from anton_live.solver.anton.program import parts
from anton_live.solver.anton.rewrite import after, rewritten, solved_columns
from anton_live.solver.anton.scores import times_of
from anton_live.solver.anton.search import Piece
from anton_live.solver.anton.tasks import Task, every_solution, solutions
from anton_live.solver.control import WarmControl
from anton_live.solver.findings import Finding
from anton_live.solver.requests import Brief, Setup

_MOST_SHOWN = 6


def complete(score: Score, brief: Brief) -> Iterator[Score]:
    """In a score of several phrases, only the last has more than one solution tried."""
    phrases = list(passages(score, brief.setup))
    if not phrases:
        raise InputError("the piece has neither notes nor blanks")
    score = replace(score, seed=brief.seed)
    solved: list[Column] = []
    for passage in phrases[:-1]:
        passage = after(passage, solved)
        piece = next(_fillings(Task.of(passage), passage, score, brief))
        solved += solved_columns(passage, piece.lines)
    passage = after(phrases[-1], solved)
    task = Task.of(passage)
    even = len({column.length for column in passage.columns}) == 1
    if brief.setup.rhythm and even and passage.tree is None and len(phrases) == 1:
        sized = replace(brief, setup=replace(passage.setup, notes=task.length))
        task = replace(task, bars=size_of(sized)[1], extra="")
    for piece in _fillings(task, passage, score, brief):
        if piece.figures:
            yield _in_rhythm(score, passage, piece)
        else:
            yield rewritten(score, [*solved, *solved_columns(passage, piece.lines)])


def _in_rhythm(score: Score, passage: Passage, piece: Piece) -> Score:
    times = times_of(lengths_of(piece.figures, passage.setup))
    columns = (Column(*time, old.cells) for time, old in zip(times, passage.columns, strict=True))
    timed = replace(passage, columns=tuple(columns))
    details = score.details | {"tree": brackets_of(piece.figures, passage.setup)}
    empty = replace(score, voices=((),) * len(score.voices), marks=(), details=details)
    return rewritten(empty, list(solved_columns(timed, piece.lines)))


def _fillings(task: Task, passage: Passage, score: Score, brief: Brief) -> Iterator[Piece]:
    """Yields a piece, or says why there is none."""
    pieces: Iterator[Piece] = iter(())
    breaks_off = any(cell.breaks_off for column in passage.columns for cell in column.cells)
    if not (breaks_off or passage.places(Kind.SILENT)) or "rest" in task.setup.allow:
        tasteful = (piece for piece, _ in solutions(task, brief.seed))
        pieces = every_solution(task) if brief.exhaustive else tasteful
    if first := next(pieces, None):
        yield first
        yield from pieces
    elif errors := check(
        score, replace(brief.setup, rhythm=not task.bars and task.setup.rhythm)
    ).errors:
        raise NoSolutionError(_already_broken(errors))
    else:
        raise NoSolutionError(explain(task, passage, score))


def _already_broken(errors: tuple[Finding, ...]) -> str:
    lines = [f"  {e.rule} at voice {e.voice}, note {e.note}: {e.message}" for e in errors]
    if len(lines) > _MOST_SHOWN:
        lines[_MOST_SHOWN:] = [f"  and {len(lines) - _MOST_SHOWN} more"]
    rules = ",".join(dict.fromkeys(error.rule for error in errors))
    return "\n".join(
        (
            "nothing fits, because the given notes break rules whatever is added:",
            *lines,
            f"Change those notes, or switch the rules off with --allow {rules}",
        )
    )


def harmonize(score: Score, brief: Brief, above: int, below: int) -> Iterator[Score]:
    """The given notes stay. Note 25 moves to the octave in which they are the right opening."""
    voices = above + len(score.voices) + below
    setup = replace(brief.setup, style=style_of(voices))
    line = [column for passage in passages(score, brief.setup) for column in passage.columns]
    added = (*range(above), *range(voices - below, voices))
    shift = _octave_shift(score, line, setup, above)
    padded = replace(
        score,
        voices=((),) * above + score.voices + ((),) * below,
        final=score.final + shift,
        blanks=(
            *(blank._replace(voice=blank.voice + above) for blank in score.blanks),
            *(Blank(voice, column.start, column.length) for voice in added for column in line),
        ),
        phrases=tuple(replace(h, final=h.final + shift, voices=None) for h in score.phrases),
        marks=tuple(
            m if m.voice is None else m._replace(voice=m.voice + above) for m in score.marks
        ),
    )
    return complete(padded, replace(brief, setup=setup))


def _octave_shift(score: Score, line: list[Column], setup: Setup, above: int) -> int:
    control = WarmControl(f"{parts('frame')} voices({setup.voices}).")
    # A duet's melody may open on either of two finals, and the upper leaves room underneath.
    opening = dict(sorted((v.number, n.number) for (v, n), _ in control.atoms("opens_on", 2)))
    for column in line:
        for voice, cell in enumerate(column.cells, above + 1):
            if cell.note:
                excess = cell.note.pitch - score.final + FINAL - opening[voice]
                shift = 12 * round(Fraction(excess, 12))
                return shift if 0 <= score.final + shift <= 127 else 0
    return 0
