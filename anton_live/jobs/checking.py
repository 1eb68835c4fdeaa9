"""Checking a score, and repairing it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from anton_live.choices import PARSERS
from anton_live.engine.findings import Report
from anton_live.engine.options import NOTES
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError
from anton_live.formats.write.options import Keys, line_of
from anton_live.jobs.options import JobOptions
from anton_live.jobs.stretches import Stretch, spliced, stretches
from anton_live.jobs.vetting import vet
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Note, Score
from anton_live.rulebooks.registry import open_rulebook

_REPAIR_SEED = 0
"""With no seed given, a piece gets the same repair every time."""


class Change(NamedTuple):
    """Counted from 1 in the repaired piece. The names are such as `F#4`, or `rest`."""

    voice: int
    note: int
    bar: int
    before: str
    after: str


@dataclass(frozen=True)
class Verdict(Report):
    fixed: Score | None = None
    """The nearest legal piece, if one was asked for."""
    changes: tuple[Change, ...] = ()

    @property
    def offending(self) -> list[tuple[int, int]]:
        """The (voice, note) pairs that take part in an error, to be coloured."""
        return sorted({at for e in self.errors for at in ((e.voice, e.note), *e.involved)})


def check(job: JobOptions, score: Score) -> Verdict:
    parts = _parts(job, score)
    if not parts:
        raise InputError("there are no notes")
    books = list(dict.fromkeys(str(part.score.rules) for part in parts))
    vet(job.flags, books)
    named = " and ".join(filter(None, (", ".join(books[:-1]), books[-1])))
    reason = job.rules_for(score)[1] if len(books) == 1 else "each for its own phrases"
    job.say(f"using the {named} rules, {reason}")
    if allowed := _switched_off(score):
        job.say(f"not checking {', '.join(sorted(allowed))}, which the recording switched off")
    reports = [(part, _report(job, part)) for part in parts]
    assumed = tuple(dict.fromkeys(line for _, report in reports for line in report.assumed))
    for line in assumed:
        job.say(line)
    return Verdict(
        named,
        tuple(part.in_whole(found) for part, report in reports for found in report.errors),
        tuple(part.in_whole(found) for part, report in reports for found in report.advice),
        assumed,
    )


def repair(job: JobOptions, score: Score, verdict: Verdict) -> Verdict:
    """Adds the repair to the score's verdict. Raises NoSolutionError if there is none."""
    if verdict.legal:
        return replace(verdict, fixed=score)
    fixed, parts = score, _parts(job, score)
    for part in parts:
        if len(parts) == 1 or not _report(job, part).legal:
            book = open_rulebook(str(part.score.rules))
            fixed = spliced(fixed, part, book.repair(part.score, _request(job, part)))
    return replace(verdict, fixed=fixed, changes=tuple(_changes(score, fixed)))


def _parts(job: JobOptions, score: Score) -> list[Stretch]:
    style = job.flags.style
    if style and STYLES[style] != len(score.voices):
        raise InputError(f"--style: a piece for {len(score.voices)} voices is not a {style}")
    notes, bars = NOTES.of(job.flags), job.flags.bars
    if bars and bars != ceil(score.length / score.meter.bar):
        raise InputError(f"--bars: the piece does not have {bars} bars")
    if notes and all(len(line_of(score, voice)) != notes for voice in range(len(score.voices))):
        raise InputError(f"--notes: no voice of the piece has {notes} notes")
    return stretches(score, job.rules_for(score)[0], forced=job.flags.rules is not None)


def _report(job: JobOptions, part: Stretch) -> Report:
    return open_rulebook(str(part.score.rules)).check(part.score, _request(job, part).setup)


def _request(job: JobOptions, part: Stretch) -> ComposeRequest:
    request = job.request(str(part.score.rules), part.score, checking=True)
    setup = replace(request.setup, allow=request.setup.allow | _switched_off(part.score))
    return replace(request, setup=setup, seed=job.choices.seed or _REPAIR_SEED)


def _switched_off(score: Score) -> frozenset[str]:
    # Ids go into a logic program, so those from a file are checked like those from a flag.
    try:
        return frozenset(PARSERS["allow"](score.details.get("allow") or ()))
    except InputError as error:
        raise InputError(f"allow: {error}") from None


def differing(score: Score, other: Score) -> list[tuple[int, int]]:
    """The (voice, note) pairs, from 1, that the other score does not have."""
    places = []
    for voice, notes in enumerate(other.voices):
        kept = {note[:3] for note in notes}
        for number, note in enumerate(line_of(score, voice), 1):
            if isinstance(note, Note) and note[:3] not in kept:
                places.append((voice + 1, number))
    return places


def _changes(before: Score, after: Score) -> Iterator[Change]:
    """A gap that has been filled is no change."""
    keys = Keys(after)
    lines = [(line_of(before, v), line_of(after, v)) for v in range(len(before.voices))]
    for voice, number in differing(after, before):
        old_line, new_line = lines[voice - 1]
        note = new_line[number - 1]
        assert isinstance(note, Note)
        old = [n for n in old_line if n.start < note.end and note.start < n.start + n.length]
        key = keys.at(note.start)
        names = " ".join(str(key.spell(n)) for n in old if isinstance(n, Note))
        if names or not old:
            bar = after.bar_at(note.start)
            yield Change(voice, number, bar, names or "rest", str(key.spell(note)))
