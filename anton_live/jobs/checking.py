"""Checking a score: each of its sections, along each way through its repeats."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from anton_live.choices import PARSERS
from anton_live.engine.findings import Finding, Report
from anton_live.engine.options import NOTES
from anton_live.engine.requests import ComposeRequest
from anton_live.errors import InputError
from anton_live.formats.write.options import line_of
from anton_live.jobs.excerpts import Excerpt, Numbering
from anton_live.jobs.naming import reworded
from anton_live.jobs.options import JobOptions
from anton_live.jobs.rulebook_choice import second_opinions, written_in
from anton_live.jobs.sections import Section, sections, under
from anton_live.jobs.unfinished import Gap, gaps_of, unwritten
from anton_live.jobs.vetting import vet
from anton_live.music.bars import MOMENT
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Mark, Score
from anton_live.rulebooks.registry import open_rulebook

_REPAIR_SEED = 0
"""With no seed given, a piece gets the same repair every time."""
_MOST_RETURNS = 8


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
    """The nearest piece with no error, if one was asked for. Any gaps are still open."""
    changes: tuple[Change, ...] = ()
    unfinished: tuple[Gap, ...] = ()
    sections: tuple[Section, ...] = field(default=(), repr=False, compare=False)
    """Each with the rulebook that judged it."""

    @property
    def stops_short(self) -> bool:
        """Whether notes are missing, other than in gaps that the file marks."""
        return not all(gap.marked for gap in self.unfinished)

    @property
    def legal(self) -> bool:
        return not self.errors and not self.stops_short

    @property
    def offending(self) -> list[tuple[int, int]]:
        """The (voice, note) pairs that take part in an error, to be coloured."""
        return sorted({at for e in self.errors for at in ((e.voice, e.note), *e.involved)})


class Judged(NamedTuple):
    """An excerpt as a rulebook has seen it."""

    excerpt: Excerpt
    score: Score
    """The excerpt's, with blanks for what is still to be written."""
    request: ComposeRequest
    report: Report

    def own(self, findings: tuple[Finding, ...]) -> Iterator[Finding]:
        """Those that are not the main route's too, placed in the whole score."""
        excerpt = self.excerpt
        plain = excerpt.is_all and self.score.blanks == excerpt.whole.blanks
        numbering = Numbering(excerpt, self.score) if findings and not plain else None
        for found in findings:
            found = replace(found, message=reworded(found.message, excerpt.whole, excerpt.voices))
            places = ((found.voice, found.note), *found.involved)
            if numbering is None:
                yield found
            elif any(excerpt.is_new(numbering.start(*place)) for place in places):
                (voice, note), *involved = (numbering.in_whole(*place) for place in places)
                yield replace(found, voice=voice, note=note, involved=tuple(involved))


def judge(job: JobOptions, excerpt: Excerpt, rules: str) -> Judged:
    score = under(excerpt.score, rules)
    missing = unwritten(score, rules, composed=excerpt.whole.rules is not None)
    score = replace(score, blanks=tuple(sorted((*score.blanks, *missing)))) if missing else score
    request = job.request(rules, score, checking=True)
    setup = replace(request.setup, allow=request.setup.allow | _switched_off(score))
    request = replace(request, setup=setup, seed=job.choices.seed or _REPAIR_SEED)
    return Judged(excerpt, score, request, open_rulebook(rules).check(score, setup))


@dataclass
class _Trials:
    """One section under any rulebook that is asked about."""

    job: JobOptions
    excerpts: list[Excerpt]
    done: dict[str, list[Judged]] = field(default_factory=dict)

    def under(self, rules: str) -> list[Judged]:
        if rules not in self.done:
            self.done[rules] = [judge(self.job, excerpt, rules) for excerpt in self.excerpts]
        return self.done[rules]

    def errors(self, rules: str) -> int | None:
        try:
            return sum(len(list(one.own(one.report.errors))) for one in self.under(rules))
        except InputError:
            return None


def check(job: JobOptions, score: Score) -> Verdict:
    _vet_size(job, score)
    found = sections(score, forced=job.flags.rules is not None)
    if not found:
        raise InputError("there are no notes")
    trials = [_Trials(job, section.excerpts(score)) for section in found]
    chosen = [_rulebook(job, score, *pair) for pair in zip(found, trials, strict=True)]
    found = [
        section._replace(rules=rules) for section, (rules, _) in zip(found, chosen, strict=True)
    ]
    books = list(dict.fromkeys(rules for rules, _ in chosen))
    vet(job.flags, books)
    named = " and ".join(filter(None, (", ".join(books[:-1]), books[-1])))
    reason = chosen[0][1] if len(books) == 1 else "each for its own phrases"
    job.say(f"using the {named} rules, {reason}")
    if allowed := _switched_off(score):
        job.say(f"not checking {', '.join(sorted(allowed))}, which the recording switched off")
    by_section = [trial.under(rules) for trial, (rules, _) in zip(trials, chosen, strict=True)]
    assumed = dict.fromkeys(
        reworded(line, score, main.excerpt.voices)
        for main, *_ in by_section
        for line in main.report.assumed
    )
    for line in assumed:
        job.say(line)
    if len(found) == 1 and not (job.asked_rules() or score.rules):
        for line in second_opinions(
            trials[0].excerpts[0].score, job.flags, books[0], trials[0].errors
        ):
            job.say(line)
    judged = [one for section in by_section for one in section]
    errors = _in_order([item for one in judged for item in one.own(one.report.errors)], judged)
    advice = _in_order([item for one in judged for item in one.own(one.report.advice)], judged)
    advice += tuple(item for section in found for item in _on_returning(job, score, section))
    gaps = dict.fromkeys(gap for one in judged for gap in gaps_of(one.excerpt, one.score))
    marks = (mark for one in judged for mark in one.excerpt.marks_in_whole(one.report.marks))
    return Verdict(
        named,
        errors,
        advice,
        tuple(assumed),
        marks=tuple(sorted(marks, key=lambda mark: mark.start)),
        unfinished=tuple(gaps),
        sections=tuple(found),
    )


def labelled(score: Score, marks: tuple[Mark, ...]) -> Score:
    """With a verdict's labels in place of any older ones of their kinds."""
    kinds = {mark.kind for mark in marks}
    kept = (mark for mark in score.marks if mark.kind not in kinds)
    return replace(score, marks=tuple(sorted((*kept, *marks), key=lambda mark: mark.start)))


def _rulebook(job: JobOptions, score: Score, section: Section, trials: _Trials) -> tuple[str, str]:
    asked = job.asked_rules()
    if section.rules and (not asked or any(head.rules for head in score.phrases)):
        return section.rules, asked[1] if asked and asked[
            0
        ] == section.rules else "as the file says"
    return asked or written_in(trials.excerpts[0].score, job.flags, trials.errors)


def _in_order(findings: list[Finding], judged: list[Judged]) -> tuple[Finding, ...]:
    """Those in a first ending were found after all the others."""
    if any(one.excerpt.route.new_from is not None for one in judged):
        whole = judged[0].excerpt.whole
        lines = [line_of(whole, voice) for voice in range(len(whole.voices))]
        findings.sort(key=lambda f: [n.start for n in lines[f.voice - 1][f.note - 1 : f.note]])
    return tuple(findings)


def _on_returning(job: JobOptions, score: Score, section: Section) -> Iterator[Finding]:
    """A jump back starts a new line, so a fault between the voices there is only advice."""
    for excerpt in section.returns(score)[:_MOST_RETURNS] if len(section.voices) > 1 else ():
        judged = judge(job, excerpt, str(section.rules))
        numbering, seam = Numbering(excerpt, judged.score), excerpt.last_seam
        before = {
            (f.rule, *numbering.in_whole(f.voice, f.note))
            for f in judged.report.errors
            if numbering.start(f.voice, f.note) < seam
        }
        at_seam = tuple(
            found
            for found in judged.report.errors
            if numbering.start(found.voice, found.note) == seam
            and len({voice for voice, _ in found.involved}) > 1
            and (found.rule, *numbering.in_whole(found.voice, found.note)) not in before
        )
        left = score.bar_at(excerpt.route.spans[-2][1] - MOMENT)
        for found in judged.own(at_seam):
            yield replace(found, message=f"Going back from bar {left}: {found.message}")


def _vet_size(job: JobOptions, score: Score) -> None:
    style = job.flags.style
    if style and STYLES[style] != len(score.voices):
        raise InputError(f"--style: a piece for {len(score.voices)} voices is not a {style}")
    notes, bars = NOTES.of(job.flags), job.flags.bars
    if bars and bars != score.bars.count(score.length):
        raise InputError(f"--bars: the piece does not have {bars} bars")
    if notes and all(len(line_of(score, voice)) != notes for voice in range(len(score.voices))):
        raise InputError(f"--notes: no voice of the piece has {notes} notes")


def _switched_off(score: Score) -> frozenset[str]:
    # Ids go into a logic program, so those from a file are checked like those from a flag.
    try:
        return frozenset(PARSERS["allow"](score.details.get("allow") or ()))
    except InputError as error:
        raise InputError(f"allow: {error}") from None
