"""Composing, completing and harmonising. Each job is checked at once and solved lazily."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from anton_live.engine.added_voices import given_voices
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import AntonError, InputError, NoSolutionError
from anton_live.jobs.filling import completed, harmonized
from anton_live.jobs.gaps import with_gaps_open
from anton_live.jobs.options import JobOptions, say_nothing
from anton_live.jobs.vetting import refuse
from anton_live.music.ensemble import STYLES
from anton_live.music.pitch import split_name
from anton_live.music.score import Score
from anton_live.music.spelling import key_name
from anton_live.rulebooks.registry import RULEBOOKS, open_rulebook

Added = int | bool | None
"""A number of voices, or True for all those that the style leaves to add."""


def compose(
    job: JobOptions, piece: Score | None = None, exhaustive: bool = False
) -> Iterator[Score]:
    if piece is not None:
        refuse(job.flags, "subject", "tune")
    rules = job.choose_rules(piece)
    if piece is None:
        request = _announced(job.request(rules), job, exhaustive)
        return _finished(open_rulebook(rules).compose(request), request, job)
    piece = with_gaps_open(piece, rules, job)
    request = _announced(job.request(rules, piece), job, exhaustive)
    return _finished(completed(piece, request), request, job, piece)


def harmonize(
    job: JobOptions, line: Score, above: Added = None, below: Added = None, exhaustive: bool = False
) -> Iterator[Score]:
    """If nothing names the rulebook and the likeliest finds nothing, the next is tried."""
    refuse(job.flags, "notes", "bars", "subject", "tune")
    sung = line if line.blanks else replace(line, voices=tuple(filter(None, line.voices)))
    first, *others = job.rules_to_try(sung)
    if not others:
        return _harmonize(job, first, line, sung, above, below, exhaustive)
    failures: list[tuple[list[str], AntonError]] = []
    for rules, reason in (first, *others):
        said: list[str] = []
        choice = rules, reason + f", as the {first[0]} rules find nothing" * bool(failures)
        try:
            quiet = replace(job, say=said.append)
            pieces = _harmonize(quiet, choice, line, sung, above, below, exhaustive)
            found = list(islice(pieces, 1))
        except (InputError, NoSolutionError) as error:
            failures.append((said, error))
        else:
            _tell(job, said)
            return chain(found, pieces)
    _tell(job, failures[0][0])
    raise failures[0][1]


def _tell(job: JobOptions, sentences: list[str]) -> None:
    for sentence in sentences:
        job.say(sentence)


def _harmonize(
    job: JobOptions,
    choice: tuple[str, str],
    line: Score,
    sung: Score,
    above: Added,
    below: Added,
    exhaustive: bool,
) -> Iterator[Score]:
    rules = job.announced(*choice)
    if not (job.flags.mode or job.flags.key) and (key := RULEBOOKS[rules].key_for(sung)):
        job.say(f"setting it in {key_name(*key)} {key[0]} (--mode and --key override)")
        line, sung = (replace(each, mode=key[0], final=key[1], key=None) for each in (line, sung))
    is_bass = RULEBOOKS[rules].is_bass(sung)
    above, below = placement(job, rules, len(sung.voices), above, below, is_bass)
    request = job.request(rules, sung, len(sung.voices) + above + below)
    sides = [f"{n} {side}" for n, side in ((above, "above"), (below, "below")) if n]
    job.say(f"adding voices: {' and '.join(sides)}")
    request = _announced(request, job, exhaustive)
    pieces = harmonized(line, request, above, below)
    if job.say is not say_nothing:
        pieces = _with_remarks(pieces, request, job)
    return _finished(pieces, request, job, line)


def _with_remarks(
    pieces: Iterator[Score], request: ComposeRequest, job: JobOptions
) -> Iterator[Score]:
    """Says which faults the given line has, which are the same in every piece."""
    for first in islice(pieces, 1):
        report = given_voices(first) and open_rulebook(request.setup.rules).check(
            first, request.setup
        )
        for found in report.advice if report else ():
            if found.remark:
                job.say(f"the given line breaks {found.rule} in bar {found.bar}, and is kept")
        yield first
    yield from pieces


def placement(
    job: JobOptions, rules: str, given: int, above: Added, below: Added, is_bass: bool = False
) -> tuple[int, int]:
    style, info = job.flags.style, RULEBOOKS[rules]
    cantus = info.given_voice.of(job.choices) if info.given_voice and given == 1 else None
    if cantus and above is None:
        above = cantus - 1
        below = 1 if below is None and not (style or above) else below
    if above is None and below is None:
        above, below = (True, None) if info.adds_above or is_bass else (None, True)
        style = style or job.config.style or info.style
        style = style if job.flags.style or STYLES[style] > given else None
    up, down = int(above or 0), int(below or 0)
    spare = STYLES[style] - given - up - down if style else 0
    if below is True or (below is None and above is not True):
        down += spare
    elif above is True or above is None:
        up += spare
    total = given + up + down
    if style and (min(up, down) < 0 or total != STYLES[style] or total == given):
        raise InputError(f"--style: {given} given and the added voices do not make a {style}")
    if total == given:
        raise InputError("there is no voice to add; give --above or --below a number from 1")
    if cantus and cantus != up + 1:
        raise InputError(f"--cantus {cantus} and --above {up} put the line in different voices")
    return up, down


def _announced(request: ComposeRequest, job: JobOptions, exhaustive: bool) -> ComposeRequest:
    if not exhaustive:
        job.say(f"seed {request.seed}")
    elif job.choices.seed is None:
        request = replace(request, seed=0)  # All pieces come out whatever the seed.
    return replace(request, exhaustive=exhaustive)


def _finished(
    pieces: Iterator[Score], request: ComposeRequest, job: JobOptions, given: Score | None = None
) -> Iterator[Score]:
    """Adds what the rulebooks know nothing of."""
    choices, rules = job.choices, request.setup.rules
    tempo = choices.tempo or (given and given.tempo) or RULEBOOKS[rules].tempo
    key = given.key if given else choices.key and split_name(choices.key)[0]
    title = given.title if given else None
    for piece in pieces:
        yield replace(piece, rules=rules, seed=request.seed, tempo=tempo, key=key, title=title)
