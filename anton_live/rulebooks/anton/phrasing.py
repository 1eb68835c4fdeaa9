"""How long the phrases of a performance are."""

from collections.abc import Iterator
from random import Random

from anton_live.engine.options import NOTES
from anton_live.engine.requests import CLOSING_BARS, PhraseRequest, Setup
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.plans import Plan, bars_for, notes_for, share_out

_USUAL_NOTES = (range(11, 22), range(9, 15), range(8, 12))
"""By simplicity."""
_LONGEST = 32
_CADENCE_NOTES = 4
_TRIES = 5
_OTHER_LENGTHS = (-1, 1, 2, 3)
_PLAIN_DENSITY = 0.7


def longest_phrase(setup: Setup) -> int:
    """With room for an interrupted phrase to grow."""
    return max(_LONGEST, (NOTES.of(setup) or 0) + 2 * _CADENCE_NOTES)


def plans_for(
    request: PhraseRequest, setup: Setup, played: int, longest: int, chance: Random
) -> Iterator[Plan]:
    """A few plans to try in turn, for the notes of a phrase after those that have been played."""
    room, density = longest - played, request.density
    if RHYTHM.of(setup) and request.simplicity:
        # Crowded bars need twice-divided beats, about which the rules are strict.
        density = min(density, _PLAIN_DENSITY**request.simplicity)
    fixed = (NOTES.of(setup) or 0) > played and not request.closing
    for attempt in range(_TRIES if room > 0 else 0):
        notes = min(room, _wanted_notes(request, setup, played, attempt, chance))
        usual_bars = bars_for(notes, setup, density)
        if RHYTHM.of(setup) and usual_bars in (5, 7) and notes > usual_bars:
            usual_bars += chance.choice((-1, 1))  # A tree of twos and threes has no such phrase.
        bars = _fitted(usual_bars, request.bars_left, request.closing)
        sizes = []
        if fixed and usual_bars / 2 < bars <= notes:
            sizes.append((notes, bars))
            if bars > 1 and bars != request.bars_left:
                sizes.append((notes, bars - 1))
        else:
            notes = max(notes_for(bars, setup, density), _CADENCE_NOTES + (not played))
            # Some lengths have no phrase at all: no minor duet opens and ends in five or six notes.
            notes += chance.choice(_OTHER_LENGTHS) if attempt > 1 else 0
            if bars == request.bars_left == 1 and request.simplicity and attempt == _TRIES - 1:
                notes = 1 if setup.voices < 3 else 3  # The least that can end a performance.
        sizes += [(min(room, notes + more), bars) for more in (0, 1, -1, 2)]
        if plan := next(filter(None, (share_out(*size, setup, chance) for size in sizes)), None):
            yield plan


def _wanted_notes(
    request: PhraseRequest, setup: Setup, played: int, attempt: int, chance: Random
) -> int:
    if request.closing:
        return _CADENCE_NOTES + (0 if played else 1) + 2 * attempt
    if (fixed := NOTES.of(setup) or 0) > played:
        return fixed - played
    usual = chance.choice(_USUAL_NOTES[min(request.simplicity, len(_USUAL_NOTES) - 1)])
    if RHYTHM.of(setup):
        usual += usual // 4  # Divided beats use the notes up sooner.
    return max(usual - played, len(request.subject) + _CADENCE_NOTES + attempt)


def _fitted(bars: int, left: int | None, closing: bool) -> int:
    """Never leaves a single bar, which would have to hold a whole phrase."""
    if closing:
        return left if left and left <= CLOSING_BARS else min(bars, CLOSING_BARS)
    if left is None or left >= 2 * bars + (bars == 1):
        return bars
    return left if left <= bars + 1 else (left + 1) // 2
