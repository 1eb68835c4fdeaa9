"""Taste in pitch: how much a voice would like each note next, as a logarithm of odds."""

from collections.abc import Iterable

from anton_live.engine.florid.gamut import B_FLAT, B_NATURAL, Pitch
from anton_live.rulebooks.palestrina.form.plan import PULSE
from anton_live.rulebooks.palestrina.line import Guide, Line

_MOVES = {1: 0, -1: 0.1, 0: -3.0, 2: -3.1, -2: -2.8, 3: -2.8, -3: -3.4, 4: -3.6, -4: -3.4}
_MOVES |= {5: -5.0, 7: -4.2, -7: -6.0}
_B_FLATS = {"lydian": 0.2, "dorian": -1.2, "major": -3.5, "mixolydian": -4.5}
_FOUNDATION = (0.5, -0.2, 0.1, 0.1, 0.3, 0.0, -0.1)
"""By degree: a bass that favours the final and its fifth keeps the mode in the ear."""
_UNLIKELY = -8.0


def pitch_scores(
    voice: int,
    line: Line,
    tick: float,
    length: float,
    options: Iterable[Pitch],
    guide: Guide,
) -> list[tuple[float, Pitch]]:
    singer = guide.choir.ranges[voice]
    is_bass = voice > 1 and voice == len(guide.choir.ranges) - 1
    moves = _move_scores(line, tick, length, is_bass, guide.chordal) if line.steps else None
    aim = guide.aim(voice, tick + length)
    scored = []
    for pitch in options:
        step = pitch.step
        move = 0.0 if moves is None else moves.get(step - line.steps[-1])
        if move is None or step not in singer:
            scored.append((3 * _UNLIKELY, pitch))
            continue
        score = move + _shape(voice, line, tick, length, step, aim, guide)
        score += _inflection(line, pitch, guide.choir.mode)
        if is_bass and length >= PULSE:
            score += _FOUNDATION[step % 7] - 1.3 * (pitch.tone == B_NATURAL)
        scored.append((score, pitch))
    return scored


def _move_scores(
    line: Line, tick: float, length: float, is_bass: bool, chordal: bool
) -> dict[int, float]:
    scores = dict(_MOVES)
    steps = line.steps
    before = steps[-1] - steps[-2] if len(steps) > 1 else 0
    way = (before > 0) - (before < 0)
    flowing = tick - line.began < PULSE
    for move in scores:
        onward = move * way
        if abs(before) > 2:
            scores[move] += 1.5 if onward < 0 else -0.3 if onward in (0, 1) else -3
        elif flowing and way:
            scores[move] += 1.7 if onward == 1 else 0
        elif way:
            scores[move] += 0.1 if onward == 1 else -1.2 if onward > 1 else 0
        if abs(move) > 1:
            scores[move] += 1.0 * (is_bass and abs(move) > 2) - 0.8 * flowing
    scores[0] += 1.4 * chordal - 2.5 * (len(steps) > 1 and before == 0) - 2 * (length < PULSE)
    return scores


def _shape(
    voice: int, line: Line, tick: float, length: float, step: int, aim: float, guide: Guide
) -> float:
    """Follows the arch, touches its top once, and does not circle round the same few notes."""
    steps, arch = line.steps, guide.arches[voice]
    score = -0.42 * max(0.0, abs(step - aim) - 1)
    for owner, when, landmark in guide.landmarks:
        if owner == voice and (ahead := when - tick - length) >= 0:
            score -= 1.2 * max(0.0, abs(step - landmark) - 1 - ahead / PULSE)
    if steps and step == steps[-1]:
        return score
    if step >= arch.peak - 1 and step == line.high:
        score -= 2.5
    elif steps and step == max(steps):
        score -= 1.2
    elif step == arch.peak:
        score += 1 if abs(tick - arch.peak_at) <= 4 * PULSE and length >= PULSE else -1.5
    if len(steps) > 1 and step == steps[-2]:
        score -= 3 if len(steps) > 2 and steps[-1] == steps[-3] else 0.4
    return score - 0.45 * steps[-7:-2].count(step)


def _inflection(line: Line, pitch: Pitch, mode: str) -> float:
    """B flat leans down, and B natural up. Sharps are left to the cadences."""
    if pitch.tone > B_NATURAL:
        return _UNLIKELY
    score = _B_FLATS.get(mode, _UNLIKELY) if pitch.tone == B_FLAT else 0.0
    if line.steps and line.tone == B_FLAT and pitch.step > line.steps[-1]:
        score -= 1
    return score
