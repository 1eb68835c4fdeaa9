"""Says why nothing fits: a small set of given notes and rules that cannot hold together."""

from dataclasses import replace

from anton_live.engine.dead_ends import DeadEnd, GivenNote, dead_end
from anton_live.engine.program import encoding
from anton_live.music.score import Score
from anton_live.music.spelling import note_name
from anton_live.rulebooks.anton.notes import FINAL
from anton_live.rulebooks.anton.passages import Passage
from anton_live.rulebooks.anton.program import CANDIDATE, NOTE, rule_table, search_text
from anton_live.rulebooks.anton.search import PLAIN, Search
from anton_live.rulebooks.anton.tasks import Task


def explain(task: Task, passage: Passage, score: Score) -> DeadEnd:
    """For a task that has no solution."""
    given = [(*place, note) for place, note in task.given.items()]
    program = search_text(task.setup, task.registers(whole=True)) + encoding("search/explain")
    search = Search(
        task.setup, program + replace(task, given={}).facts() + CANDIDATE.facts(given), PLAIN
    )
    head, notes = passage.head, {}
    for voice, position, note in given:
        column = passage.column(position)
        name = note_name(note - FINAL + head.final, head.mode, head.final, score.key)
        told = GivenNote(voice, column.cells[voice - 1].number, score.bar_at(column.start), name)
        notes[search.table(NOTE)[voice, position, note]] = told
    length = f"a length of {len(passage.columns)} notes"
    return dead_end(search, task.assumed(search), notes, rule_table(task.setup), length)
