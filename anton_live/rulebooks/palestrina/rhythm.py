"""Taste in rhythm: how much a voice would like each length for its next note."""

from collections.abc import Sequence

from anton_live.rulebooks.palestrina.form.plan import PULSE
from anton_live.rulebooks.palestrina.line import Guide, Line

# By the length of the bar and the place in it: the odds of each length, all in ticks.
_ODDS: dict[tuple[int, int], dict[int, float]] = {
    (4, 0): {1: 1.0, 2: 4.2, 3: 2.6, 4: 6.5, 6: 1.4, 8: 0.3},
    (4, 2): {1: 2.4, 2: 4.0, 3: 1.7, 4: 5.0},
    (6, 0): {1: 0.4, 2: 3.0, 3: 1.6, 4: 4.0, 6: 1.0, 8: 0.3},
    (6, 2): {1: 1.0, 2: 3.5, 3: 1.2, 4: 2.5},
    (6, 4): {1: 1.4, 2: 5.0, 3: 0.4, 4: 1.8},
}
# By the quick notes that a run has had: the odds that it goes on rather than lands.
_MOMENTUM = (1.0, 1.0, 5.0, 2.5, 2.0, 1.2, 0.6)


def length_odds(
    voice: int, line: Line, tick: float, others: Sequence[tuple[float, float]], guide: Guide
) -> dict[int, float]:
    """`line` is the voice before this note. `others` are the spans of the notes with it."""
    bar = guide.choir.bar
    place = int(tick % bar)
    if place % PULSE:
        return {1: 1.0}
    odds = dict(_ODDS.get((bar, place)) or _ODDS[4, place % 4])
    busy = 4.5 ** (2 * guide.density - 1)
    run = line.run(tick)
    hurrying = sum(until - began in (1, 3) for began, until in others)
    is_bass = voice > 1 and voice == len(guide.choir.ranges) - 1
    ornate = busy * (0.6 if is_bass else 1) * (2.7, 1.5, 0.2 * busy)[min(hurrying, 2)]
    odds[1] *= ornate * busy**0.6 * (_MOMENTUM[run] if run < len(_MOMENTUM) else 0.1)
    odds[2] *= min(1, busy) ** 0.4
    odds[3] *= ornate / max(1, busy) ** 0.6
    if not line.steps:
        odds[1] = 0
        odds[4] *= 2
    elif run:
        # A run lands on a minim, or leaps into a syncopation.
        odds[4] *= 1.3 if place else 0.6
    elif tick - line.began >= 2 * PULSE:
        odds[1] *= 0.3
    if line.lengths[-2:] == (PULSE, PULSE) and tick - line.began == PULSE:
        odds[2] *= 0.55
    # Somebody should mark every pulse, but not everybody.
    moving = sum(until <= tick + PULSE for _, until in others)
    for length in odds:
        if length > PULSE:
            odds[length] *= 1 + 1.6 * moving / max(1, len(others))
        if length >= 2 * PULSE:
            odds[length] /= busy**0.7
    if others and not moving:
        odds[2] *= 1 + len(others)
        odds[1] *= 1 + len(others)
    if guide.choir.mensurations:
        return _in_mensuration(odds, tick + guide.position, *guide.choir.mensurations[voice])
    return odds


def _in_mensuration(
    odds: dict[int, float], tick: float, semibreves: int, minims: int
) -> dict[int, float]:
    """The voice marks its own semibreves, and still more its own breves."""
    semibreve = minims * PULSE
    breve = semibreves * semibreve
    if tick % semibreve == 0:
        odds[semibreve] = max(odds.values()) * 1.5
    for length in odds:
        if tick % breve + length > breve:
            odds[length] *= 0.01
        elif tick % semibreve + length > semibreve and (tick + length) % semibreve:
            odds[length] *= 0.15
    return odds
