"""Keeps track of what a draft's voices are expected to sing: subjects, cadences and canons.

A voice is bound to the first few of its expected notes. Once it leaves any, it is free again.
"""

from anton_live.engine.grid.draft import Expectations
from anton_live.engine.grid.guide import Canon, Statement
from anton_live.engine.grid.task import Task
from anton_live.engine.grid.view import Lines
from anton_live.music.pulse import PULSE
from anton_live.taste import codes
from anton_live.taste.codes import ANY_FORM_OF, HELD, UNKNOWN, Codes


def departs(code: int, expected: int) -> bool:
    """Says whether a voice does something else than it was expected to."""
    return expected != UNKNOWN and expected != code and expected != ANY_FORM_OF[code]


def at_the_start(task: Task) -> Expectations:
    """Returns the fixed notes, with the statements and canons that are already under way."""
    now, found = task.now - task.first, Expectations(task.fixed, [0] * len(task.fixed))
    for statement in task.begun:
        due = sum(note.start < task.now for note in statement.notes)
        if due <= statement.sung_in(task.sung[statement.voice]):
            found = with_statement(task, found, statement, now)
    for canon in task.guide.canons:
        if canon.start < task.now:
            found = _with_voice(found, canon.follower, bound_until=canon.end - task.first)
        for time in range(max(now - canon.delay, 0), now):
            found = _with_answer(task, found, canon, time, [task.fixed[canon.leader][time]])
    return found


def with_statement(task: Task, before: Expectations, part: Statement, since: int) -> Expectations:
    """Adds a statement's notes from a time on, and binds its voice to their head."""
    voice, notes, head = part
    fixed, line = task.fixed[voice], list(task.fixed[voice])
    codes.write_line(line, notes, task.first, task.final_tone)
    for time in range(max(notes[0].start - task.first, 0), notes[-1].end - task.first + 1):
        if time < len(line) and (fixed[time] != UNKNOWN or time < since):
            line[time] = fixed[time]
    return _with_voice(before, voice, line, notes[head - 1].start - task.first + 1 if head else 0)


def after(task: Task, before: Expectations, time: int, chord: Codes) -> Expectations:
    """Returns what is expected once this chord has been sung."""
    found = before
    for voice, (code, line) in enumerate(zip(chord, before.lines, strict=True)):
        if departs(code, line[time]):
            found = _with_voice(found, voice, task.fixed[voice], bound_until=0)
    for canon in task.guide.canons:
        if canon.start == task.first + time:
            found = _with_voice(found, canon.follower, bound_until=canon.end - task.first)
        led = chord[canon.leader]
        found = _with_answer(
            task, found, canon, time, [led, *[HELD[led]] * (PULSE - 1 - time % PULSE)]
        )
    return found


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


def _with_answer(
    task: Task, before: Expectations, canon: Canon, time: int, led: Codes
) -> Expectations:
    """Makes a follower that is still bound expect what its leader sings from this time on."""
    line = list(before.lines[canon.follower])
    end = min(before.bound_until[canon.follower], len(line))
    for then, code in zip(range(time + canon.delay, end), led, strict=False):
        if task.first + then - canon.delay >= canon.start:
            line[then] = code and ANY_FORM_OF[code] + canon.interval * codes.ONE_STEP
    return _with_voice(before, canon.follower, line)


def _with_voice(
    before: Expectations, voice: int, line: Codes | None = None, bound_until: int | None = None
) -> Expectations:
    lines, bounds = list(before.lines), list(before.bound_until)
    if line is not None:
        lines[voice] = line
    if bound_until is not None:
        bounds[voice] = bound_until
    return Expectations(lines, bounds)
