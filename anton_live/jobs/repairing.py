"""Repairing a score that has been checked, around the voices that must stay."""

from collections.abc import Iterator
from dataclasses import replace

from anton_live.errors import NoSolutionError
from anton_live.formats.write.options import Keys, line_of
from anton_live.jobs.checking import Change, Judged, Verdict, check, judge
from anton_live.jobs.excerpts import Excerpt
from anton_live.jobs.locks import evident_cantus, locked_voices
from anton_live.jobs.naming import reworded, voice_label
from anton_live.jobs.options import JobOptions, say_nothing
from anton_live.jobs.sections import Section
from anton_live.music.score import Note, Score
from anton_live.rulebooks.registry import RULEBOOKS, open_rulebook

_ROUNDS = 3
"""A change that suits one ending may spoil the way into the other."""


def repair(job: JobOptions, score: Score, verdict: Verdict) -> Verdict:
    """Adds the repair to the score's verdict. Raises NoSolutionError if there is none."""
    locked, fixed = locked_voices(score, job.choices.lock), score
    for section in verdict.sections if verdict.errors else ():
        fixed = _repaired_section(job, fixed, section, locked)
    changes, marks = tuple(_changes(score, fixed)), verdict.marks
    if changes and marks:
        flags = replace(job.flags, rules=job.flags.rules or verdict.sections[0].rules)
        marks = check(replace(job, flags=flags, say=say_nothing), fixed).marks
    return replace(verdict, fixed=fixed, changes=changes, marks=marks)


def _repaired_section(job: JobOptions, score: Score, section: Section, locked: set[int]) -> Score:
    routes = section.routes(score)
    for _ in range(_ROUNDS + 1):
        before = score
        for route in routes:
            judged = judge(job, Excerpt(score, route, section.voices), str(section.rules))
            if any(judged.own(judged.report.errors)):
                score = _repaired(judged, locked)
        if score is before or len(routes) == 1:
            return score
    raise NoSolutionError("no change of notes suits all the endings at once")


def _repaired(judged: Judged, locked: set[int]) -> Score:
    excerpt, score, request, _ = judged
    kept = {index for index, voice in enumerate(excerpt.voices) if voice in locked} | _cantus(
        judged
    )
    try:
        result = open_rulebook(request.setup.rules).repair(
            score, replace(request, locked=frozenset(kept))
        )
        result = _with_gaps_left(result, score, excerpt)
        if any(
            voice - 1 in kept for voice, _ in (*differing(result, score), *differing(score, result))
        ):
            raise NoSolutionError("no repair was found")
    except NoSolutionError as error:
        names = " and ".join(voice_label(excerpt.whole, excerpt.voices[v]) for v in sorted(kept))
        told = reworded(str(error), excerpt.whole, excerpt.voices)
        raise NoSolutionError(told + f", with {names} left unchanged" * bool(kept)) from None
    marks = result.marks if excerpt.whole.marks else ()
    whole = excerpt.whole
    return excerpt.put_back(
        replace(result, marks=marks, phrases=whole.phrases, details=whole.details)
    )


def _cantus(judged: Judged) -> set[int]:
    option = RULEBOOKS[judged.request.setup.rules].given_voice
    if option and (voice := option.of(judged.request.setup)):
        return {voice - 1}
    found = judged.report.cantus
    return evident_cantus(judged.score) if found is None else {found}


def _with_gaps_left(result: Score, judged: Score, excerpt: Excerpt) -> Score:
    """The rulebook fills them to show that they can be filled, but they are the user's to write."""
    voices = list(result.voices)
    for blank in judged.blanks:
        end = blank.start + blank.length
        voices[blank.voice] = tuple(
            note._replace(start=start, length=stop - start)
            for note in voices[blank.voice]
            for start, stop in (
                (note.start, min(note.end, blank.start)),
                (max(note.start, end), note.end),
            )
            if start < stop
        )
    return replace(result, voices=tuple(voices), blanks=excerpt.score.blanks)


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
    keys = Keys(after)
    lines = [line_of(after, voice) for voice in range(len(after.voices))]
    for voice, number in differing(after, before):
        note = lines[voice - 1][number - 1]
        assert isinstance(note, Note)
        old = [n for n in before.voices[voice - 1] if n.start < note.end and note.start < n.end]
        key = keys.at(note.start)
        names = " ".join(str(key.spell(n)) for n in old)
        yield Change(voice, number, after.bar_at(note.start), names or "rest", str(key.spell(note)))
