"""Ranks the keys that may go down next, so that the answers to the likeliest are solved first.

A taste is sure of its own style, and has no opinion on what lies outside it. So its forecast is
averaged with what holds for any tune: small moves are likely, and so are the notes of the mode.
"""

from collections import defaultdict
from collections.abc import Sequence

from anton_live.engine.accompany.forecast import Forecaster, Line
from anton_live.engine.accompany.hearing import Hearing, up_to
from anton_live.engine.accompany.moments import LikelyKey
from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE

_TRUST_IN_TASTE = 0.3
_KEY_ON_A_PULSE, _KEY_BETWEEN_PULSES = 0.75, 0.25
_MOVES = (0.14, 0.24, 0.07, 0.045, 0.025, 0.008, 0.002, 0.015)
"""By its size in steps, how often a tune makes a move in one direction."""
_WIDER_MOVE = 0.001
_WHITE_KEYS, _USUAL_ACCIDENTALS = range(-1, 6), range(-2, 9)
_USUAL_ACCIDENTAL, _OTHER_ACCIDENTAL = 0.1, 0.02


def likely_keys(
    heard: Hearing, forecaster: Forecaster, offered: Sequence[Pitch]
) -> tuple[LikelyKey, ...]:
    """Returns every key in the player's range, the likeliest first."""
    tick = heard.moment.tick
    line, chances = up_to(heard.line, tick), defaultdict[int, float](float)
    for chance, act in forecaster.acts(line, tick):
        if isinstance(act, Pitch):
            chances[heard.gamut.midi(act)] += _TRUST_IN_TASTE * chance
    weights = _in_any_tune(line, heard.singers[heard.player].centre, offered)
    any_key = _KEY_BETWEEN_PULSES if tick % PULSE else _KEY_ON_A_PULSE
    scale = (1 - _TRUST_IN_TASTE) * any_key / sum(weights)
    for pitch, weight in zip(offered, weights, strict=True):
        chances[heard.gamut.midi(pitch)] += scale * weight
    return tuple(LikelyKey(*each) for each in sorted(chances.items(), key=lambda each: -each[1]))


def _in_any_tune(line: Line, centre: float, offered: Sequence[Pitch]) -> list[float]:
    """Weighs each pitch by its distance and its tone. A sharp that was played is like any note."""
    usual = {*_WHITE_KEYS, *(note.tone for note in line)}

    def by_distance(step: int) -> float:
        if not line:
            return 1 / (4 + (step - centre) ** 2)
        size = abs(step - line[-1].step)
        return _MOVES[size] if size < len(_MOVES) else _WIDER_MOVE

    def by_tone(tone: int) -> float:
        if tone in usual:
            return 1.0
        return _USUAL_ACCIDENTAL if tone in _USUAL_ACCIDENTALS else _OTHER_ACCIDENTAL

    return [by_distance(pitch.step) * by_tone(pitch.tone) for pitch in offered]
