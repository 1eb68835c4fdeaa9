"""Makes a user's theme into a subject that the voices can sing."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from anton_live.engine.grid.checking import errors_in
from anton_live.engine.grid.plan import Occasion
from anton_live.engine.grid.repair import mended
from anton_live.engine.grid.rules import GridRules
from anton_live.music.ensemble import VoiceRange
from anton_live.music.gamut import MODAL_TONES
from anton_live.music.pulse import PULSE
from anton_live.music.score import Note, Score, Voice
from anton_live.rulebooks.palestrina.subjects import Theme
from anton_live.taste.scene import Sung

_FINEST, _LONGEST = PULSE // 2, 6 * PULSE
_WIDTH = 10
"""The most steps that a subject may take in, so that it suits more than one voice."""


def subject_from(rules: GridRules, occasion: Occasion) -> tuple[Theme | None, Voice]:
    """The subject, and the user's notes as it has them. None if no change makes it legal."""
    notes, gamut, tick = occasion.request.subject, occasion.gamut, occasion.tick
    times = list(pairwise(accumulate(_lengths(notes, tick * _FINEST), initial=0)))
    timed = (
        Note(n.pitch, a * tick, (b - a) * tick, n.velocity)
        for n, (a, b) in zip(notes, times, strict=True)
    )
    if not (line := _singable(rules, tuple(timed), occasion)):
        return None, ()
    pitches = gamut.line(line)
    spelt = (
        note._replace(spelling=gamut.spelling(p)) for note, p in zip(line, pitches, strict=True)
    )
    return Theme(
        tuple(Sung(*time, *p) for time, p in zip(times, pitches, strict=True)), exact=True
    ), tuple(spelt)


def _lengths(notes: Voice, finest: Fraction) -> list[int]:
    """Gaps are closed, and a theme in quavers is slowed down as a whole."""
    exact = [(after.start - note.start) / finest for note, after in pairwise(notes)]
    exact.append(notes[-1].length / finest)
    scale = next((by for by in (1, 2) if min(exact) * by >= Fraction(2, 3)), 4)
    return [min(_FINEST * max(1, round(length * scale)), _LONGEST) for length in exact]


def _singable(rules: GridRules, line: Voice, occasion: Occasion) -> Voice:
    """Within one reach that two voices have, in some octave, and breaking no rule of melody."""
    gamut, setup, ranges = occasion.gamut, occasion.setup, occasion.ranges
    pitches = gamut.line(line)
    middle = sorted(pitch.step for pitch in pitches)[len(pitches) // 2]
    reaches = [
        range(low, low + width)
        for low in range(middle - _WIDTH, middle + 1)
        for width in range(_WIDTH // 2, _WIDTH + 1)
        if sum((low - steps.start) % 7 + width <= len(steps) for steps in ranges)
        >= min(2, len(ranges))
    ]
    reach = max(reaches, key=lambda r: (sum(pitch.step in r for pitch in pitches), len(r)))
    strict = replace(setup, allow=setup.allow - {"range", "foreign-note", "forbidden-leap"})
    (passage,) = rules.passages(Score((line,), gamut.mode, gamut.final, setup.meter), strict)
    ends = (gamut.midi(gamut.natural(step)) for step in (reach[0], reach[-1]))
    passage = replace(
        passage, ranges=(VoiceRange(*ends),), extra=f"compass(1,{reach[0]},{reach[-1]})."
    )
    if all(pitch.tone in MODAL_TONES for pitch in pitches) and not errors_in(
        rules, passage, strict
    ):
        return line
    score = mended(rules, strict, passage, passage.start, passage.end, wide=False)
    return score.voices[0] if score else ()
