"""Taste in chords. The voices that move together choose together, so none is left the scraps.

The penalties for clashes and parallels only save the solver from trying them; they are not rules.
"""

from collections.abc import Sequence
from functools import cache
from operator import itemgetter
from typing import NamedTuple

from anton_live.rulebooks.palestrina.form.plan import PULSE

_BEAM = 6
_FUTILE = -9.0
_TRITONE = 6
_SECONDS = (1, 6)
_PERFECT = (0, 4)


class Part(NamedTuple):
    """One voice's note in a chord."""

    voice: int
    step: int
    tone: int
    move: int | None = None
    """The steps by which it has just moved. None if it is held."""
    length: float = 0
    """How much longer it means to last."""


Offer = tuple[float, Part]


def best_chord(
    held: Sequence[Part], offers: Sequence[Sequence[Offer]], tick: float, bar: int, chordal: bool
) -> tuple[Part, ...]:
    """One offer from each list, by their own scores and by how they sound with the others."""
    on_pulse, strong = not tick % PULSE, not tick % bar
    beam: list[tuple[float, tuple[Part, ...]]] = [(0.0, ())]
    for choices in sorted(offers, key=len):
        with_held = [
            (score + sum(_together(part, other, on_pulse, strong) for other in held), part)
            for score, part in choices
        ]
        beam = [
            (
                total + score + sum(_together(part, o, on_pulse, strong) for o in parts),
                (*parts, part),
            )
            for total, parts in sorted(beam, key=itemgetter(0), reverse=True)[:_BEAM]
            for score, part in with_held
        ]
    if not on_pulse:
        return max(beam, key=itemgetter(0))[1]
    weight = 1.9 if chordal else 1.6 if strong else 0.5

    def richness(parts: tuple[Part, ...]) -> float:
        steps = [part.step for part in (*held, *parts)]
        bass = min(steps)
        return _sonority(frozenset([(step - bass) % 7 for step in steps]), len(steps))

    return max(beam, key=lambda chord: chord[0] + weight * richness(chord[1]))[1]


def _together(part: Part, other: Part, on_pulse: bool, strong: bool) -> float:
    upper, lower = (part, other) if part.voice < other.voice else (other, part)
    gap, score = upper.step - lower.step, 0.0
    if gap <= 0:
        score -= 1.8 - 0.8 * gap
    elif gap > 7 and lower.voice == upper.voice + 1:
        score -= 0.7 * max(0, gap - (9 if lower.voice == 3 else 7))
    size = abs(gap) % 7
    if on_pulse and abs(upper.tone - lower.tone) == _TRITONE:
        score -= 2.2
    if other.move is None:
        # Against a held note a second is a suspension on a strong pulse, and else must pass.
        passes = part.move in (1, -1) and part.length <= PULSE
        if strong:
            passes = other.length <= PULSE
        return score if size not in _SECONDS or passes else score + _FUTILE
    if size in _SECONDS or (size in _PERFECT and part.move == other.move != 0):
        return score + _FUTILE
    similar = (part.move or 0) * other.move
    return score + (0.25 if similar < 0 else -0.5 if similar and size in _PERFECT else 0)


@cache
def _sonority(sizes: frozenset[int], voices: int) -> float:
    """By the steps above the bass. A full triad on its root is best, and a suspension is good."""
    if not (sizes <= {0, 2, 4} or sizes <= {0, 2, 5}):
        return 0.5 if sizes != {0, 3, 5} else -1.5
    if len(sizes) == 3:
        return 1.1 if 4 in sizes else 0.45
    if sizes == {0}:
        return -0.9 * (voices - 1)
    return {2: 0.7, 4: -0.1, 5: 0.1}[max(sizes)] - 0.5 * min(voices - 2, 1.3)
