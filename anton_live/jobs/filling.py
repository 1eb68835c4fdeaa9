"""Writes new notes into a given score, section by section and ending by ending."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial

from anton_live.engine.added_voices import marked_as_given
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import NoSolutionError
from anton_live.jobs.excerpts import Excerpt
from anton_live.jobs.gaps import blanks_over, time_edges
from anton_live.jobs.naming import reworded
from anton_live.jobs.sections import sections
from anton_live.music.bars import MOMENT
from anton_live.music.repeats import Route, routes
from anton_live.music.score import SECTION, Score, with_voices
from anton_live.music.signs import Sign, SignKind
from anton_live.rulebooks.registry import RULEBOOKS, open_rulebook

Step = Callable[[Score], Iterator[Score]]
_CHOIR = ("Soprano", "Alto", "Tenor", "Bass")
_MOST_DEAD_ENDS = 8


def completed(score: Score, request: ComposeRequest) -> Iterator[Score]:
    voices = tuple(range(len(score.voices)))
    found = _routes(score)
    needed = [route for route in found if _has_blanks(Excerpt(score, route, voices))] or found[:1]
    return _each_way(score, [partial(_complete, route, request) for route in needed])


def harmonized(line: Score, request: ComposeRequest, above: int, below: int) -> Iterator[Score]:
    """The line may have empty staves, which the new voices take first."""
    given = [voice for voice, notes in enumerate(line.voices) if notes or line.blanks]
    score = _widened(line, given, above, below)
    old = tuple(range(above, above + len(given)))
    steps: list[Step] = [
        partial(_harmonize if route.new_from is None else _harmonize_ending, route, request, old)
        for route in _routes(score)
    ]
    return (_with_fermatas(piece, old) for piece in _each_way(score, steps))


def _routes(score: Score) -> list[Route]:
    """Only exercises are written one by one. A recording's phrases are its rulebook's business."""
    if any(SECTION in head.details for head in score.phrases):
        return [route for section in sections(score) for route in section.routes(score)]
    return routes(score, Fraction(0), score.length)


def _each_way(score: Score, steps: Sequence[Step]) -> Iterator[Score]:
    """Every result of the steps in turn. A step that finds nothing undoes the one before."""
    tries, failures, found = [steps[0](score)], 0, False
    last: NoSolutionError | None = None
    while tries:
        try:
            piece = next(tries[-1], None)
        except NoSolutionError as error:
            piece, last, failures = None, error, failures + 1
        if piece is None:
            tries.pop()
        elif len(tries) == len(steps):
            found, failures = True, 0
            yield piece
        else:
            tries.append(steps[len(tries)](piece))
        if failures > _MOST_DEAD_ENDS:
            break
    if last and not found:
        raise NoSolutionError(reworded(str(last), score, range(len(score.voices))))


def _has_blanks(excerpt: Excerpt) -> bool:
    return any(excerpt.is_new(b.start + b.length - MOMENT) for b in excerpt.score.blanks)


def _fitted(request: ComposeRequest, score: Score) -> ComposeRequest:
    setup = replace(request.setup, mode=score.mode, meter=score.meter)
    return replace(request, setup=setup, final=score.final)


def _complete(route: Route, request: ComposeRequest, score: Score) -> Iterator[Score]:
    excerpt = Excerpt(score, route, tuple(range(len(score.voices))))
    for piece in open_rulebook(request.setup.rules).complete(
        excerpt.score, _fitted(request, excerpt.score)
    ):
        yield excerpt.put_back(piece)


def _harmonize(
    route: Route, request: ComposeRequest, old: tuple[int, ...], score: Score
) -> Iterator[Score]:
    excerpt = Excerpt(score, route, tuple(range(len(score.voices))))
    line = with_voices(excerpt.score, old)
    above, below = old[0], len(score.voices) - old[-1] - 1
    for piece in open_rulebook(request.setup.rules).harmonize(
        line, _fitted(request, line), above, below
    ):
        yield excerpt.put_back(piece)


def _harmonize_ending(
    route: Route, request: ComposeRequest, old: tuple[int, ...], score: Score
) -> Iterator[Score]:
    assert route.new_from is not None
    together = RULEBOOKS[request.setup.rules].note_against_note
    edges = time_edges(score, score.length, score.length) if together else None
    blanks = [
        blank
        for start, end in route.spans
        for voice in range(len(score.voices))
        if voice not in old and end > route.new_from
        for blank in blanks_over(voice, max(start, route.new_from), end, edges)
    ]
    gapped = replace(score, blanks=(*score.blanks, *blanks))
    return _complete(route, request, gapped if together else marked_as_given(gapped, old))


def _widened(line: Score, given: list[int], above: int, below: int) -> Score:
    spare_above, spare_below = range(given[0]), range(given[-1] + 1, len(line.voices))
    upper = [*[None] * above, *spare_above][len(spare_above) :]
    lower = [*spare_below, *[None] * below][:below]
    score = with_voices(line, [*upper, *given, *lower])
    if len(given) < len(line.voices):
        score = replace(score, phrases=tuple(h for h in score.phrases if SECTION in h.details))
    names = [part.name for part in score.parts]
    if (
        any(names)
        and len(names) == 4
        and all(n in (None, own) for n, own in zip(names, _CHOIR, strict=True))
    ):
        parts = (part._replace(name=name) for part, name in zip(score.parts, _CHOIR, strict=True))
        score = replace(score, parts=tuple(parts))
    return score


def _with_fermatas(score: Score, old: tuple[int, ...]) -> Score:
    """The new voices pause where the line does."""
    ends = {sign.start + sign.length for sign in score.signs_of(SignKind.FERMATA)}
    added = [
        Sign(SignKind.FERMATA, note.start, note.length, voice)
        for voice, notes in enumerate(score.voices if ends else ())
        for note in notes
        if voice not in old and note.end in ends
    ]
    return (
        replace(score, signs=tuple(sorted((*score.signs, *added), key=lambda s: s.start)))
        if added
        else score
    )
