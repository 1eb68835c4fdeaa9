"""Says why nothing fits: a small set of given notes and rules that cannot hold together."""

from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from anton_live.music.score import Score
from anton_live.music.spelling import note_name
from anton_live.rulebooks.anton.messages import listed, voice_name
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.passages import Passage
from anton_live.rulebooks.anton.program import all_rules, facts, parts, search_text
from anton_live.rulebooks.anton.search import PLAIN, Search
from anton_live.rulebooks.anton.tasks import Place, Task

_CONFLICTS = 3000
_MOST_EXPLAINED = 5


class Conflict(NamedTuple):
    rules: list[str]
    places: list[Place]
    text: str


def explain(task: Task, passage: Passage, score: Score) -> Conflict:
    """For a task that has no solution."""
    program = (
        search_text(task.setup, task.registers(whole=True))
        + parts("explain")
        + replace(task, given={}).facts()
        + facts("wanted", ((*place, note) for place, note in task.given.items()))
    )
    search = Search(task.setup, program, PLAIN)
    table = search.literals("note", 3)
    notes = {table[*place, note]: (*place, note) for place, note in task.given.items()}
    rules = {-literal: str(rule).strip('"') for (rule,), literal in search.warm.atoms("waived", 1)}
    fixed = task.assumed(search)
    search.decide([*fixed, *rules, *notes])
    blamed, broken = min(
        (
            _thinned(search, fixed, [*notes], [*rules]),
            _thinned(search, fixed, [*rules], [*notes])[::-1],
        ),
        key=lambda sets: len(sets[0]) + len(sets[1]),
    )
    ids = sorted(rules[literal] for literal in broken)
    culprits = sorted(notes[literal] for literal in blamed)
    subject = _notes_text(culprits, passage, score)
    lines = [f"the constraints in your rule file leave no piece with {subject}"]
    if ids:
        explanations = {rule.id: rule.explanation for rule in all_rules(task.setup)}
        verdict = "these rules cannot all be kept" if ids[1:] else "this rule cannot be kept"
        lines = [f"nothing in the mode fits: with {subject}, {verdict}:"]
        if len(ids) <= _MOST_EXPLAINED:
            lines += [f"  {rule}: {explanations.get(rule, 'A rule of your own.')}" for rule in ids]
        else:
            lines.append(f"  {', '.join(ids)}")
        ways_out = sorted(
            rules[waived]
            for waived in broken
            if search.solve([*fixed, *notes, *rules.keys() - {waived}], 0, _CONFLICTS).answer
        )
        if ways_out:
            lines.append(f"There is a solution if you --allow {listed(ways_out, 'or')}")
    return Conflict(ids, [(voice, time) for voice, time, _ in culprits], "\n".join(lines))


def _thinned(
    search: Search, fixed: list[int], first: list[int], second: list[int]
) -> tuple[list[int], list[int]]:
    """Keeps as few of the first as conflict with all of the second, and then thins those out."""
    core = search.solve([*fixed, *second, *first], 0, _CONFLICTS).core
    suspects = first if core is None else [literal for literal in first if literal in core]
    needed = search.warm.conflict([*fixed, *second], suspects, _CONFLICTS)
    return needed, search.warm.conflict([*fixed, *needed], second, _CONFLICTS)


def _notes_text(notes: list[tuple[int, int, int]], passage: Passage, score: Score) -> str:
    head, groups = passage.head, []
    for voice, own in groupby(notes, key=lambda note: note[0]):
        names = [
            f"{note_name(note - FINAL + head.final, head.mode, head.final, score.key)} "
            f"(note {passage.column(position).cells[voice - 1].number})"
            for _, position, note in own
        ]
        groups.append(f"{listed(names)} in {voice_name(voice)}")
    return listed(groups) or f"a length of {len(passage.columns)} notes"
