"""Labels the subjects, suspensions and cadences that a phrase really has."""

from collections.abc import Iterator
from fractions import Fraction

from anton_live.engine.florid.gamut import Gamut, Pitch
from anton_live.music.score import Mark
from anton_live.rulebooks.palestrina.form.course import Course
from anton_live.rulebooks.palestrina.form.plan import PULSE, Entry
from anton_live.rulebooks.palestrina.phrasing import Draft
from anton_live.rulebooks.palestrina.wishes import HEAD, notes_stated


def marks(draft: Draft, course: Course, gamut: Gamut, tick: Fraction, bar: int) -> tuple[Mark, ...]:
    found = [
        Mark("subject", entry.start * tick, sum(entry.theme.lengths[:notes]) * tick, entry.voice)
        for entry, notes in _entries(draft, course, bar)
    ]
    found += [Mark("suspension", t * tick, PULSE * tick, voice) for voice, t in draft.suspensions]
    found += [
        Mark("cadence", time * tick, text=gamut.spelling(Pitch(0, tone)))
        for time, tone in draft.cadences
    ]
    return tuple(sorted(found, key=lambda mark: mark.start))


def _entries(draft: Draft, course: Course, bar: int) -> Iterator[tuple[Entry, int]]:
    plan = course.plan
    entries = list(plan.entries)
    if plan.canon and entries:
        entries.append(plan.canon.answer(entries[0]))
    if course.following:
        entries += course.following.after(-plan.section.bars, bar).entries
    for entry in entries:
        notes = notes_stated(entry, draft.rows[entry.voice], draft.now)
        if 0 <= entry.start < draft.now and notes >= min(HEAD, len(entry.theme.steps)):
            yield entry, notes
