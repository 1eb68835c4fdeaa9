"""How long the phrases of a performance are."""

from collections.abc import Iterator
from random import Random

from anton_live.solver.anton.plans import Plan, bars_for, notes_for, share_out
from anton_live.solver.requests import PhraseRequest, Setup

_USUAL_NOTES = (range(11, 22), range(9, 15), range(8, 12))
"""By simplicity."""
_LONGEST = 32
_CADENCE_NOTES = 4
_TRIES = 5


def longest_phrase(setup: Setup) -> int:
    """With room for an interrupted phrase to grow."""
    return max(_LONGEST, (setup.notes or 0) + 2 * _CADENCE_NOTES)


def plans_for(
    request: PhraseRequest, setup: Setup, played: int, longest: int, chance: Random
) -> Iterator[Plan]:
    """A few plans to try in turn, for the notes of a phrase after those that have been played."""
    room, density, left = longest - played, request.density, request.bars_left
    for attempt in range(_TRIES):
        fixed = setup.notes is not None and setup.notes > played and not request.closing
        notes = min(room, _wanted_notes(request, setup, played, attempt, chance))
        if notes < 1:
            return
        usual_bars = bars_for(notes, setup, density)
        if setup.rhythm and usual_bars in (5, 7) and notes > usual_bars:
            usual_bars += chance.choice((-1, 1))  # A tree of twos and threes has no such phrase.
        bars = _fitted(usual_bars, left, request.closing)
        if not fixed or not usual_bars / 2 < bars <= notes:
            notes = notes_for(bars, setup, density)
            if bars == 1 or notes < _CADENCE_NOTES:
                notes = _CADENCE_NOTES + (attempt + 1) % _TRIES - bool(played)
            notes = min(room, notes)
        options = (
            [(notes, bars), *([] if left == bars else [(notes, bars - 1)])] if fixed else []
        ) + [(notes + more, bars) for more in (0, 1, -1, 2) if notes + more <= room]
        plans = (share_out(*option, setup, chance) for option in options if option[1])
        if plan := next(filter(None, plans), None):
            yield plan


def _wanted_notes(
    request: PhraseRequest, setup: Setup, played: int, attempt: int, chance: Random
) -> int:
    if request.closing:
        return _CADENCE_NOTES + (0 if played else 1) + 2 * attempt
    if setup.notes and setup.notes > played:
        return setup.notes - played
    usual = chance.choice(_USUAL_NOTES[min(request.simplicity, len(_USUAL_NOTES) - 1)])
    return max(usual - played, len(request.subject) + _CADENCE_NOTES + attempt)


def _fitted(bars: int, left: int | None, closing: bool) -> int:
    """Never leaves a single bar, which would have to hold a whole phrase."""
    if left is None or left >= 2 * bars + (bars == 1):
        return bars
    if closing:
        return min(bars, left)
    return left if left <= bars + 1 else (left + 1) // 2
