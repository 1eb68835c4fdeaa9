"""The offline jobs as functions. Keywords are the musical options of the command line.

A piece is a `Score`, the path of a file, or typed notes such as `"D4 F4 ? D4"`. What a job
assumes is logged at level INFO to the logger `anton_live`.
"""

import logging
import os
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, Literal, overload

from anton_live import values
from anton_live.choices import Choices
from anton_live.config import music_of
from anton_live.errors import InputError
from anton_live.formats import write as writing
from anton_live.formats.read.settle import check_size, overridden
from anton_live.formats.write.losses import loss_remark
from anton_live.jobs import checking, composing, repairing
from anton_live.jobs.checking import Verdict
from anton_live.jobs.options import JobOptions, say_nothing
from anton_live.jobs.sources import read_source
from anton_live.music.score import Score
from anton_live.outputs import score_files
from anton_live.outputs.interpretation_options import parse_interpretation

Piece = Score | str | os.PathLike[str]
Count = int | Literal["all"] | None
Pieces = Score | list[Score] | Iterator[Score]


@overload
def compose(piece: Piece | None = None, *, count: None = None, **options: Any) -> Score: ...
@overload
def compose(piece: Piece | None = None, *, count: int, **options: Any) -> list[Score]: ...
@overload
def compose(
    piece: Piece | None = None, *, count: Literal["all"], **options: Any
) -> Iterator[Score]: ...
def compose(piece: Piece | None = None, *, count: Count = None, **options: Any) -> Pieces:
    """A new piece, or the given one with its gaps filled.

    `count=N` gives a list of up to N different pieces, and `count="all"` an iterator over every
    legal one. Raises NoSolutionError if there is none.
    """
    job = _job_options(options)
    given = None if piece is None else _score(piece, job)
    return _taken(composing.compose(job, given, count == "all"), count)


@overload
def harmonize(line: Piece, *, count: None = None, **options: Any) -> Score: ...
@overload
def harmonize(line: Piece, *, count: int, **options: Any) -> list[Score]: ...
@overload
def harmonize(line: Piece, *, count: Literal["all"], **options: Any) -> Iterator[Score]: ...
def harmonize(line: Piece, *, count: Count = None, **options: Any) -> Pieces:
    """The line with `above=N` and `below=N` voices added. `count` is as for `compose`."""
    sides = {side: options.pop(side, None) for side in ("above", "below")}
    added = values.parse_table(sides, dict.fromkeys(sides, _added))
    job = _job_options(options)
    pieces = composing.harmonize(job, _score(line, job), **added, exhaustive=count == "all")
    return _taken(pieces, count)


def check(piece: Piece, *, fix: bool = False, **options: Any) -> Verdict:
    """The `errors` and `advice`, and whether the piece is `legal`.

    With `fix`, the verdict also has the nearest legal piece, `fixed`, and the `changes` to it.
    No cantus firmus is changed, and no voice in `lock`.
    """
    job = _job_options(options)
    score = _score(piece, job)
    verdict = checking.check(job, score)
    return repairing.repair(job, score, verdict) if fix else verdict


def train(
    files: Iterable[str | os.PathLike[str]], path: str | os.PathLike[str], **options: Any
) -> dict[str, tuple[float, float]]:
    """Fits a taste to the files and writes it to `path`, with a plot beside it.

    For each feature, it returns how far composed music lay from the files before and after.
    """
    from anton_live.jobs.training import TRAINING_PARSERS, Training, train_to

    own = {name: options.pop(name, None) for name in TRAINING_PARSERS}
    training = Training(**values.parse_table(own, TRAINING_PARSERS))
    sources = [files] if isinstance(files, str | os.PathLike) else files
    _, before, after = train_to(Path(path), _job_options(options), [*map(Path, sources)], training)
    return {name: (before[name], after[name]) for name in before if name in after}


def read(
    source: str | os.PathLike[str],
    *,
    mode: str | None = None,
    key: str | None = None,
    meter: str | None = None,
    rules: str | None = None,
    number: int | None = None,
) -> Score:
    """A file in any format, or typed notes. `number` picks one of several pieces, from 1."""
    job = _job_options({"mode": mode, "key": key, "meter": meter, "rules": rules})
    return _read(source, job, number)


def write(
    score: Score,
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    highlight: Iterable[tuple[int, int]] = (),
    instrument: str | None = None,
    tuning: str | os.PathLike[str] | None = None,
    pitch: float | None = None,
    expression: bool | Mapping[str, bool] | None = None,
) -> None:
    """The suffix picks the format unless one is named. A failure leaves an old file as it was.

    `tuning`, `pitch` and `expression` are for audio, and as in a config.
    """
    if not isinstance(score, Score):
        raise InputError(f"write takes a Score and then a path, not {values.shown(score)}")
    manner = parse_interpretation({"tuning": tuning, "pitch": pitch, "expression": expression})
    score_files.write(
        score, path, format, highlight=highlight, instrument=instrument, manner=manner
    )
    name = writing.format_of(path) if format is None else writing.format_named(format)
    if remark := loss_remark(score, name):
        logging.getLogger("anton_live").info(remark)


def _job_options(options: dict[str, Any]) -> JobOptions:
    config: str | Path | None = options.pop("config", None)
    log = logging.getLogger("anton_live")
    say = log.info if log.isEnabledFor(logging.INFO) else say_nothing
    return JobOptions(Choices.parse(options), music_of(config), say)


def _added(value: Any) -> composing.Added:
    return True if value is True else values.integer(0, 7)(value)


def _score(piece: Piece, job: JobOptions) -> Score:
    if not isinstance(piece, Score):
        return _read(piece, job, None)
    check_size(piece)
    return overridden(piece, job.hints)


def _read(source: object, job: JobOptions, number: int | None) -> Score:
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"{values.shown(source)} is not a Score, a path or typed notes")
    readings = read_source(source, job.hints)
    if number is None and len(readings) > 1:
        raise InputError(f"{source} holds {len(readings)} pieces; pick one with read(number=N)")
    index = values.integer(1, len(readings))(1 if number is None else number) - 1
    for sentence in readings[index].assumed:
        job.say(sentence)
    return readings[index].score


def _taken(pieces: Iterator[Score], count: Count) -> Pieces:
    if count == "all":
        return pieces
    if count is None:
        return next(pieces)
    wanted = values.parse_table({"count": count}, {"count": values.integer(1, 10**9)})
    return list(islice(pieces, wanted["count"]))
