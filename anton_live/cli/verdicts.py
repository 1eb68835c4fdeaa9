"""The results of `anton check`, as text and as JSON. A file may hold several pieces."""

from collections.abc import Iterator, Sequence
from typing import Any

from anton_live.engine.findings import Finding
from anton_live.formats.json_score import score_to_json
from anton_live.formats.write import render
from anton_live.jobs.checking import Verdict, differing
from anton_live.music.score import Score

Results = Sequence[tuple[Score, Verdict]]
_MOST_BARS_SHOWN = 64


def as_json(file: str, results: Results) -> dict[str, Any]:
    line: dict[str, Any] = {"file": file, "errors": [], "advice": []}
    for number, (_, verdict) in enumerate(results, 1):
        piece = {"piece": number} if len(results) > 1 else {}
        line["errors"] += (_finding(finding) | piece for finding in verdict.errors)
        line["advice"] += (_finding(finding) | piece for finding in verdict.advice)
        if verdict.fixed:
            line.setdefault("changes", []).extend(c._asdict() | piece for c in verdict.changes)
    fixed = [verdict.fixed and score_to_json(verdict.fixed) for _, verdict in results]
    if any(fixed):
        line["fixed"] = fixed if len(results) > 1 else fixed[0]
    return line | {"rules": " and ".join(dict.fromkeys(verdict.rules for _, verdict in results))}


def _finding(finding: Finding) -> dict[str, Any]:
    return {name: getattr(finding, name) for name in ("rule", "voice", "note", "bar", "message")}


def as_text(name: str, results: Results) -> str:
    lines: list[str] = []
    for number, (score, verdict) in enumerate(results, 1):
        counts = _counted(len(verdict.errors), "error") if verdict.errors else "no rule is broken"
        if score.blanks:
            counts += " however the gaps are filled" if verdict.errors else " by the given notes"
        lines.append(f"{name}, piece {number}: {counts}" if results[1:] else f"{name}: {counts}")
        lines += (_sentence(finding, finding.rule) for finding in verdict.errors)
        lines += (_sentence(finding, f"advice, {finding.rule}") for finding in verdict.advice)
        if verdict.fixed and not verdict.legal:
            lines += _repair(score, verdict.fixed, verdict)
    return "\n".join(lines)


def _sentence(finding: Finding, label: str) -> str:
    place = f"bar {finding.bar}, voice {finding.voice}, note {finding.note}"
    return f"  {place}: {finding.message} [{label}]"


def _repair(before: Score, after: Score, verdict: Verdict) -> Iterator[str]:
    yield f"\nFixed by changing {_counted(len(verdict.changes), 'note')}:"
    for voice, note, bar, old, new in verdict.changes:
        yield f"  bar {bar}, voice {voice}, note {note}: {old} becomes {new}"
    if before.bar_at(before.length) <= _MOST_BARS_SHOWN + 1:
        for title, score, other in (("Before", before, after), ("After", after, before)):
            text = render(score, "human", highlight=differing(score, other), labels=False)
            yield f"\n{title}: {text.decode().rstrip()}"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def summary(statuses: Sequence[int], fix: bool) -> str:
    words = ("legal or fixed", "beyond repair") if fix else ("legal", "with errors")
    kinds = enumerate((*words, "not checked"))
    counts = [f"{statuses.count(status)} {kind}" for status, kind in kinds if status in statuses]
    return f"{_counted(len(statuses), 'file')}: {', '.join(counts)}"
