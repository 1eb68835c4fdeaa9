"""The results of `anton check`, as text and as JSON. A file may hold several pieces."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from anton_live.engine.findings import Finding
from anton_live.formats.json_score import score_to_json
from anton_live.formats.write import render
from anton_live.formats.write.options import line_of
from anton_live.jobs.checking import Change, Verdict
from anton_live.jobs.naming import voice_label
from anton_live.jobs.repairing import differing
from anton_live.jobs.unfinished import Gap
from anton_live.music.score import Score

Results = Sequence[tuple[Score, Verdict]]
_MOST_BARS_SHOWN = 64
_MOST_GAPS_SHOWN = 12


def as_json(file: str, results: Results) -> dict[str, Any]:
    line: dict[str, Any] = {"file": file, "errors": [], "advice": []}
    for number, (score, verdict) in enumerate(results, 1):
        piece = {"piece": number} if len(results) > 1 else {}
        line["errors"] += (_finding(finding) | piece for finding in verdict.errors)
        line["advice"] += (_finding(finding) | piece for finding in verdict.advice)
        if verdict.unfinished:
            line.setdefault("unfinished", []).extend(
                g._asdict() | piece for g in verdict.unfinished
            )
        for mark in verdict.marks:
            label = {"kind": mark.kind, "bar": score.bar_at(mark.start), "text": mark.text}
            line.setdefault("labels", []).append(label | {"start": str(mark.start)} | piece)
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
        if verdict.unfinished:
            counts += " however the gaps are filled" if verdict.errors else " by the given notes"
            counts = f"unfinished; {counts}"
        lines.append(f"{name}, piece {number}: {counts}" if results[1:] else f"{name}: {counts}")
        lines += (_gap(score, gap) for gap in verdict.unfinished[:_MOST_GAPS_SHOWN])
        places = _Places(score)
        lines += (f"  {places.of(f)}: {f.message} [{f.rule}]" for f in verdict.errors)
        lines += (f"  {places.of(f)}: {f.message} [advice, {f.rule}]" for f in verdict.advice)
        if verdict.fixed and verdict.errors:
            lines += _repair(score, verdict.fixed, verdict)
        lines += _chords(verdict.fixed or score, verdict)
    return "\n".join(lines)


class _Places:
    """Names a note's place as the score prints it."""

    def __init__(self, score: Score) -> None:
        self._score = score
        self._lettered = any(bar.suffix for bar in score.stated_bars)

    def of(self, item: Finding | Change) -> str:
        name = str(item.bar)
        if self._lettered:
            for note in line_of(self._score, item.voice - 1)[item.note - 1 : item.note]:
                bar = self._score.bars.at(note.start)
                name = bar.name if bar.number == item.bar else name
        return f"bar {name}, {voice_label(self._score, item.voice - 1)}, note {item.note}"


def _chords(score: Score, verdict: Verdict) -> Iterator[str]:
    """Four bars to a line."""
    chords = (mark for mark in verdict.marks if mark.kind == "chord")
    bars = [
        (bar.name, " ".join(mark.text for mark in marks))
        for bar, marks in groupby(chords, key=lambda mark: score.bars.at(mark.start))
    ]
    for first in range(0, len(bars), 4) if len(bars) <= _MOST_BARS_SHOWN else ():
        row = " | ".join(text for _, text in bars[first : first + 4])
        yield f"  chords from bar {bars[first][0]}: {row}"


def _gap(score: Score, gap: Gap) -> str:
    first, last = gap.first_bar, gap.last_bar
    bars = f"bar {first}" if first == last else f"bars {first} to {last}"
    return f"  {bars}, {voice_label(score, gap.voice - 1)}: still to be written"


def _repair(before: Score, after: Score, verdict: Verdict) -> Iterator[str]:
    changed, places = _counted(len(verdict.changes), "note"), _Places(after)
    yield (
        f"\nStill unfinished after changing {changed}:"
        if verdict.unfinished
        else f"\nFixed by changing {changed}:"
    )
    for change in verdict.changes:
        yield f"  {places.of(change)}: {change.before} becomes {change.after}"
    if before.bars.count(before.length) <= _MOST_BARS_SHOWN:
        for title, score, other in (("Before", before, after), ("After", after, before)):
            text = render(score, "human", highlight=differing(score, other), labels=False)
            yield f"\n{title}: {text.decode().rstrip()}"


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


def summary(statuses: Sequence[int], unfinished: int, fix: bool) -> str:
    """An unfinished file has the status 1."""
    words = ("legal or fixed", "beyond repair") if fix else ("legal", "with errors")
    kinds = (*words, "unfinished", "not checked")
    numbers = (statuses.count(0), statuses.count(1) - unfinished, unfinished, statuses.count(2))
    counts = [f"{number} {kind}" for number, kind in zip(numbers, kinds, strict=True) if number]
    return f"{_counted(len(statuses), 'file')}: {', '.join(counts)}"
