"""The desk's jobs, in a worker. A visitor's text is music or an option, and never a path."""

import json
import re
from dataclasses import asdict, replace

from anton_live import values
from anton_live.choices import PARSERS, Choices
from anton_live.controls.web import engrave
from anton_live.controls.web.sheets import outline
from anton_live.engine.findings import Finding
from anton_live.errors import InputError
from anton_live.formats.json_fields import Json
from anton_live.formats.json_score import score_to_json
from anton_live.formats.read import read_data
from anton_live.formats.write import render
from anton_live.formats.write.options import line_of, plain_text, tempo_map
from anton_live.jobs import checking, composing, repairing
from anton_live.jobs.options import JobOptions
from anton_live.music.score import Mark, Score

MOST_BARS = 500
_MOST_FINDINGS = 300
_FLAG_HINT = re.compile(r" \(--[^()]*\)")
_OPTIONS: dict[str, values.Parser] = {
    **{name: PARSERS[name] for name in ("rules", "mode", "key", "meter", "species", "seed")},
    "name": plain_text,
    "above": values.integer(0, 7),
    "below": values.integer(0, 7),
}


def work(job: str, data: bytes, given: dict[str, str], width: int) -> bytes:
    options = values.parse_table(given, _OPTIONS)
    name, above, below = (options.pop(key, None) for key in ("name", "above", "below"))
    said: list[str] = []
    job_options = JobOptions(Choices.of(**options), say=said.append)
    score = before = _read(data, name or "the notes", job_options)
    changes: tuple[checking.Change, ...] = ()
    if job == "fix":
        repaired = repairing.repair(job_options, score, checking.check(job_options, score))
        score, changes = repaired.fixed or score, repaired.changes
        score = replace(score, rules=score.rules or job_options.rules_for(before)[0])
    elif job == "complete":
        score = next(composing.compose(job_options, score))
    elif job == "harmonize":
        score = next(composing.harmonize(job_options, score, above, below))
    verdict = checking.check(
        job_options if job == "check" else JobOptions(job_options.flags), score
    )
    score = checking.labelled(score, verdict.marks)
    findings = [*(("error", f) for f in verdict.errors), *(("advice", f) for f in verdict.advice)]
    del findings[_MOST_FINDINGS:]
    findings.sort(key=lambda pair: (pair[0] != "error", pair[1].bar, pair[1].voice, pair[1].note))
    answer = {
        "title": plain_text(score.title or name or ""),
        "rules": verdict.rules,
        "said": list(dict.fromkeys(_FLAG_HINT.sub("", sentence) for sentence in said)),
        "errors": len(verdict.errors),
        "findings": [{"kind": kind, **asdict(finding)} for kind, finding in findings],
        "changes": [change._asdict() for change in changes],
        "new": [] if job == "check" else _new_notes(before, score),
        "tempos": [[float(start), tempo] for start, tempo in tempo_map(score)],
        "piece": score_to_json(score),
        **outline(score),
        **_engraved(score, findings, width),
    }
    return json.dumps(answer).encode()


def write(data: bytes, format: str) -> bytes:
    return render(_read(data, "the piece", JobOptions()), format)


def _read(data: bytes, name: str, job_options: JobOptions) -> Score:
    if not data.strip():
        raise InputError("type some notes, such as D4 F4 E4 D4, or drop a file")
    (score, assumed), *others = read_data(data, name, job_options.hints)
    if score.bars.count(score.length) > MOST_BARS:
        raise InputError(f"{name}: the desk takes up to {MOST_BARS} bars; use the command line")
    if others:
        job_options.say(f"showing the first of {len(others) + 1} pieces")
    for sentence in assumed:
        job_options.say(sentence)
    return score


def _new_notes(before: Score, after: Score) -> list[tuple[int, int]]:
    """Added voices may stand above the given ones, so those are first found again."""
    added = len(after.voices) - len(before.voices)
    placings = (
        replace(before, voices=((),) * above + before.voices + ((),) * (added - above))
        for above in range(max(added, 0) + 1)
    )
    return min((repairing.differing(after, placed) for placed in placings), key=len)


def _engraved(score: Score, findings: list[tuple[str, Finding]], width: int) -> Json:
    """With each finding's number at its note. A piece that has no notation is still checked."""
    lines = [line_of(score, voice) for voice in range(len(score.voices))]
    numbers: dict[tuple[str, int, int], list[int]] = {}
    for number, (kind, found) in enumerate(findings, 1):
        if 0 < found.voice <= len(lines) and 0 < found.note <= len(lines[found.voice - 1]):
            numbers.setdefault((kind, found.voice - 1, found.note - 1), []).append(number)
    labels = tuple(
        Mark(kind, lines[voice][note].start, voice=voice, text=_numbered(own))
        for (kind, voice, note), own in numbers.items()
    )
    try:
        return {"lines": engrave.piece(replace(score, marks=score.marks + labels), width)}
    except InputError as error:
        return {"lines": [], "unengraved": str(error)}


def _numbered(numbers: list[int]) -> str:
    return f"{numbers[0]}–{numbers[-1]}" if numbers[1:] else str(numbers[0])
