"""Sings a phrase again, changing only what its join needs."""

from dataclasses import replace

from anton_live.rulebooks.palestrina.cells import Row
from anton_live.rulebooks.palestrina.choice import Wish
from anton_live.rulebooks.palestrina.form.plan import Arch
from anton_live.rulebooks.palestrina.line import Guide
from anton_live.rulebooks.palestrina.phrasing import Draft, Phrasing

_KEPT_BARS = 2
"""So much of the window's end stays as it was, and then the rest of the phrase follows legally."""


def again(phrasing: Phrasing, past: list[Row], rows: list[Row]) -> Draft | None:
    """The wishes run backwards, so that any change falls as near the join as it can."""
    window, literals, length = phrasing.window, phrasing.window.literals, len(rows[0])
    seen = min(length, len(window.fresh))
    changeable = max(window.bar, seen - _KEPT_BARS * window.bar)
    if length == window.bar:
        changeable -= 1
    required = window.context(past)
    wishes: list[Wish] = []
    for tick in reversed(range(seen)):
        for voice, row in enumerate(rows):
            kept = literals.of_cell(voice, window.first + tick, row[tick])
            if tick >= changeable:
                required += kept
            else:
                wishes += [[literal] for literal in kept]
    for sounding in literals.sounding:
        required += [-sounding[time] for time in window.fresh[seen:]]
    wishes += window.manners()
    draft = Draft([list(row) for row in past])
    arches = [Arch(r[len(r) // 2], r[-1], length, 0) for r in phrasing.choir.ranges]
    task = phrasing.task(draft, Guide(phrasing.choir, arches, length, phrasing.density), wishes)
    solved = window.solve(required + phrasing.barred(), task, len(wishes))
    if solved is None:
        return None
    for whole, new, old in zip(draft.rows, solved.rows, rows, strict=True):
        whole += new[:seen] + old[seen:]
    return replace(draft, now=length)
