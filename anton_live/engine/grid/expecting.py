"""Keeps track of what each draft's voices are expected to sing: subjects, cadences and canons.

Expected notes stand in a draft's grid ahead of its time, where the other voices can see them. A
voice is bound to the first few. Once it leaves any, it is free again.
"""

import numpy as np

from anton_live.engine.grid.casting import castings
from anton_live.engine.grid.guide import Canon, Statement
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import UNKNOWN, Array
from anton_live.taste.drafts import Drafts


def follows(code: Array, expected: Array) -> Array:
    return (code == expected) | (codes.ANY_FORM_OF.take(code) == expected)


def expect_from_the_past(task: Task, drafts: Drafts) -> None:
    """Lets the statements and canons that are under way at the task's start go on."""
    now = task.now - task.first
    for statement in task.begun:
        due = sum(note.start < task.now for note in statement.notes)
        if due <= statement.sung_in(task.sung[statement.voice]):
            _expect(task, drafts, statement, now, np.ones(len(drafts), bool))
    for canon in task.guide.canons:
        if canon.start < task.now:
            drafts.voices[rows.BOUND_UNTIL, canon.follower] = canon.end - task.first
        for time in range(max(now - canon.delay, 0), now):
            led = drafts.grid[time] if time <= drafts.time else _going_on(drafts)
            _answer(task, drafts, canon, time, led[canon.leader])


def make_plans(task: Task, drafts: Drafts, tick: int, random: np.random.Generator) -> None:
    """Binds voices to the cadences and entries that the drafts plan before this tick."""
    for part, which in castings(task, drafts, tick, random):
        _expect(task, drafts, part, tick - task.first, which)


def update(task: Task, drafts: Drafts, expected: Array) -> Array | None:
    """Takes in a tick that has just been completed, at which these codes had been expected.

    If any voice has left its notes, it returns by voice and draft whether it was bound to them.
    """
    time, code, bound = drafts.time, drafts.voices[rows.CODE], drafts.voices[rows.BOUND_UNTIL]
    is_free, broken = expected == UNKNOWN, None
    if not is_free.all() and (leaves := ~(is_free | follows(code, expected))).any():
        np.copyto(drafts.grid[time + 1 :], task.fixed[time + 1 :, :, None], where=leaves)
        broken = leaves & (bound > time)
        bound[leaves] = 0
    for canon in task.guide.canons:
        if canon.start == task.first + time:
            bound[canon.follower] = canon.end - task.first
        _answer(task, drafts, canon, time, code[canon.leader])
        for later in range(time + 1, time + PULSE - time % PULSE):
            _answer(task, drafts, canon, later, _going_on(drafts)[canon.leader])
    return broken


def statements_in(task: Task, lines: Lines, start: int, end: int) -> list[Statement]:
    """Returns the statements that the voices have begun between two ticks."""
    found: list[Statement] = []
    for voice, notes in enumerate(lines):
        for before, note in zip([None, *notes], notes, strict=False):
            if start <= note.start < end and not (before and before.end == note.start):
                offered = (each for _, each in task.statements(voice, note.start) or ())
                best = max(offered, key=lambda each: each.sung_in(notes), default=None)
                found += [best] if best and best.sung_in(notes) else []
    return found


def _expect(task: Task, drafts: Drafts, statement: Statement, since: int, which: Array) -> None:
    """Makes some drafts expect the statement's notes from a time on, and binds them to its head."""
    voice, notes, head = statement
    end = min(max(notes[-1].end, notes[-1].start + 1) - task.first, len(task.fixed))
    fixed = task.fixed[since:, voice]
    line = fixed.copy()
    codes.write_line(line[: max(end - since, 0)], notes, task.first + since, task.final_tone)
    np.copyto(line, fixed, where=fixed != UNKNOWN)
    np.copyto(drafts.grid[since:, voice], line[:, None], where=which)
    until = notes[head - 1].start - task.first + 1 if head else 0
    drafts.voices[rows.BOUND_UNTIL, voice, which] = until


def _going_on(drafts: Drafts) -> Array:
    return drafts.voices[rows.CODE] & ~codes.STRUCK


def _answer(task: Task, drafts: Drafts, canon: Canon, time: int, led: Array) -> None:
    """Makes the follower expect the leader's codes of that time, wherever it is still bound."""
    tick, then = task.first + time, time + canon.delay
    if canon.start <= tick < canon.end - canon.delay and then < len(task.fixed):
        moved = codes.ANY_FORM_OF.take(led) + canon.interval * codes.ONE_STEP * (led > 0)
        is_bound = drafts.voices[rows.BOUND_UNTIL, canon.follower] > then
        np.copyto(drafts.grid[then, canon.follower], moved, "unsafe", is_bound)
