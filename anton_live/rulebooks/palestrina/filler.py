"""Completes and harmonises users' pieces, a few bars at a time."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from random import Random

from anton_live.engine.findings import Finding
from anton_live.engine.florid.passage import Passage, passages
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError, NoSolutionError
from anton_live.music.score import Blank, Score
from anton_live.rulebooks.palestrina.checker import check
from anton_live.rulebooks.palestrina.programs import NAME
from anton_live.rulebooks.palestrina.singers import Singer, singers_for
from anton_live.rulebooks.palestrina.stretch import Stretch

_CONTEXT_BARS = 4
_KEPT_BARS = 8
_LOOKAHEAD_BARS = 3
_BACKTRACKS = 2
_MOST_VOICES = 4
_MOST_BARS = 2_000
_SHOWN = 4


def harmonize(score: Score, job: ComposeRequest, above: int, below: int) -> Iterator[Score]:
    count = above + len(score.voices) + below
    if count > _MOST_VOICES:
        raise InputError(f"palestrina writes for at most {_MOST_VOICES} voices, not {count}")
    start = min((voice[0].start for voice in score.voices if voice), default=Fraction(0))
    added = [*range(above), *range(count - below, count)]
    blanks = [blank._replace(voice=blank.voice + above) for blank in score.blanks]
    blanks += [Blank(voice, start, score.length - start, one_note=False) for voice in added]
    wider = replace(
        score,
        voices=((),) * above + score.voices + ((),) * below,
        blanks=tuple(blanks),
        phrases=tuple(replace(head, voices=None) for head in score.phrases),
        marks=(),
    )
    return complete(wider, job)


def complete(score: Score, job: ComposeRequest) -> Iterator[Score]:
    if any(blank.length > _MOST_BARS * score.meter.bar for blank in score.blanks):
        raise InputError(f"palestrina fills at most {_MOST_BARS:,} bars of a voice at a time")
    score = replace(score, rules=NAME, seed=job.seed, blanks=tuple(_split_blanks(score)))
    if errors := check(score, job.setup).errors:
        raise no_solution("the given notes already break the rules", errors)
    if not score.blanks:
        return iter([score])
    return _completions(score, job)


def no_solution(reason: str, errors: Iterable[Finding]) -> NoSolutionError:
    lines = [f"  bar {error.bar}, {error.rule}: {error.message}" for error in errors]
    return NoSolutionError("\n".join([reason + ":" * bool(lines), *lines[:_SHOWN]]))


def _split_blanks(score: Score) -> Iterator[Blank]:
    """A blank with a free rhythm is filled passage by passage."""
    starts = [passage.start for passage in passages(score, NAME)]
    for blank in score.blanks:
        end = blank.start + blank.length
        inside = [] if blank.one_note else [at for at in starts if blank.start < at < end]
        for start, stop in zip([blank.start, *inside], [*inside, end], strict=True):
            if start < stop:
                yield blank._replace(start=start, length=stop - start)


def _completions(score: Score, job: ComposeRequest) -> Iterator[Score]:
    random = Random(job.seed)
    gapped = [passage for passage in passages(score, NAME) if passage.blanks]
    latest = _filled(score, gapped, job, random)
    seen = set()
    # Once taste repeats itself there are few completions, and listing them is quicker.
    while not job.exhaustive and latest.voices not in seen:
        seen.add(latest.voices)
        yield latest
        latest = _filled(score, gapped, job, random)
    yield from (filled for filled in _every(score, gapped, job) if filled.voices not in seen)


def _every(score: Score, gapped: Sequence[Passage], job: ComposeRequest) -> Iterator[Score]:
    if not gapped:
        yield score
        return
    passage = replace(gapped[0], score=score)
    for filled in Stretch(passage, passage.start, singers_for(passage), job.setup).every():
        yield from _every(filled, gapped[1:], job)


def _filled(score: Score, gapped: Sequence[Passage], job: ComposeRequest, random: Random) -> Score:
    for passage in gapped:
        score = _filled_passage(replace(passage, score=score), job, random)
    return score


def _filled_passage(passage: Passage, job: ComposeRequest, random: Random) -> Score:
    """After a dead end it steps back, and solves the longer stretch at once."""
    singers, bar = singers_for(passage), passage.meter.bar
    history, reach, failures = [passage], passage.start, 0
    while (current := history[-1]).blanks:
        first = min(blank.start for blank in current.blanks)
        reach = max(reach, first + _KEPT_BARS * bar - (first - passage.origin) % bar)
        ends = (b.start + b.length for b in current.blanks if b.one_note and b.start < reach)
        reach = max([reach, *ends])
        part, judged = excerpt(current, first, reach + _LOOKAHEAD_BARS * bar)
        until = part.end if part.end == passage.end else reach
        stretch = Stretch(part, judged, singers, job.setup)
        if score := stretch.tasteful(until, job.density, random):
            history.append(replace(passage, score=score))
            failures = 0
        elif len(history) > 1 and failures < _BACKTRACKS:
            history.pop()
            failures += 1
        else:
            raise _explained(part, judged, singers, job)
    return current.score


def excerpt(passage: Passage, first: Fraction, end: Fraction) -> tuple[Passage, Fraction]:
    """The bars up to `end` with enough context before `first`, and where judging can begin."""
    bar = passage.meter.bar
    start = max(passage.start, first - (first - passage.origin) % bar - _CONTEXT_BARS * bar)
    end = min(passage.end, end)
    part = replace(passage, start=start, end=end, cut=passage.cut or end < passage.end)
    return part, start if start == passage.start else start + bar


def _explained(
    part: Passage, judged: Fraction, singers: Sequence[Singer], job: ComposeRequest
) -> NoSolutionError:
    nearest = Stretch(part, judged, singers, job.setup, explaining=True).best()
    errors = check(nearest, job.setup).errors if nearest else ()
    first, last = part.score.bar_at(judged), part.score.bar_at(part.end - part.meter.beat)
    reason = f"no legal notes were found for the blanks in bars {first} to {max(first, last)}"
    return no_solution(reason + "; the nearest miss breaks these rules" * bool(errors), errors)
