"""Says why nothing fits: a small set of given notes and rules that cannot hold together."""

from dataclasses import replace
from itertools import groupby

from anton_live.music.score import Score
from anton_live.music.spelling import note_name
from anton_live.solver.anton.messages import listed, voice_name
from anton_live.solver.anton.notes import FINAL
from anton_live.solver.anton.passages import Passage
from anton_live.solver.anton.program import all_rules, facts, parts, search_text
from anton_live.solver.anton.search import PLAIN, Search
from anton_live.solver.anton.tasks import Task

_CONFLICTS = 3000


def explain(task: Task, passage: Passage, score: Score) -> str:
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
    core = search.decide([*fixed, *rules, *notes]).core or ()
    # The notes are thinned out first, against all rules, so that the fewest of them are blamed.
    blamed = search.warm.conflict([*fixed, *rules], [n for n in notes if n in core], _CONFLICTS)
    broken = search.warm.conflict([*fixed, *blamed], list(rules), _CONFLICTS)
    ids = sorted(rules[literal] for literal in broken)
    subject = _notes_text(sorted(notes[literal] for literal in blamed), passage, score)
    if not ids:
        return f"the constraints in your rule file leave no piece with {subject}"
    explanations = {rule.id: rule.explanation for rule in all_rules(task.setup)}
    return "\n".join(
        (
            f"nothing in the mode fits: with {subject}, "
            + ("these rules cannot all be kept:" if ids[1:] else "this rule cannot be kept:"),
            *(f"  {rule}: {explanations.get(rule, 'A rule of your own.')}" for rule in ids),
        )
    )


def _notes_text(notes: list[tuple[int, int, int]], passage: Passage, score: Score) -> str:
    head, groups = passage.head, []
    for voice, own in groupby(notes, key=lambda note: note[0]):
        names = [
            f"{note_name(note - FINAL + head.final, head.mode, head.final, score.key)} "
            f"(note {passage.column(position).cells[voice - 1].number})"
            for _, position, note in own
        ]
        groups.append(f"{listed(names)} in {voice_name(voice, passage.setup.voices)}")
    return listed(groups) or f"a length of {len(passage.columns)} notes"
