"""Makes a user's theme into a subject that the voices can sing."""

from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise

from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.florid.passage import passages
from anton_live.engine.requests import Setup
from anton_live.music.score import Note, Score, Voice
from anton_live.rulebooks.palestrina.checker import passage_breaches
from anton_live.rulebooks.palestrina.form.plan import PULSE, Choir, Theme
from anton_live.rulebooks.palestrina.programs import NAME, rules
from anton_live.rulebooks.palestrina.repair import changed_within
from anton_live.rulebooks.palestrina.singers import Singer

_LONGEST = 6 * PULSE
_WIDTH = 10
"""The most steps that a subject may take in, so that it suits more than one voice."""


def subject_from(
    notes: Voice, gamut: Gamut, choir: Choir, tick: Fraction, setup: Setup
) -> tuple[Theme, Voice] | None:
    """The subject, and the user's notes as it has them. None if no change makes it legal."""
    lengths = _lengths(notes, tick)
    starts = accumulate(lengths, initial=0)
    line = tuple(
        Note(note.pitch, start * tick, length * tick, note.velocity)
        for note, start, length in zip(notes, starts, lengths, strict=False)
    )
    if not (line := _singable(line, gamut, choir, setup)):
        return None
    pitches = gamut.line(line)
    spelt = (n._replace(spelling=gamut.spelling(p)) for n, p in zip(line, pitches, strict=True))
    steps, tones = zip(*pitches, strict=True)
    return Theme(steps, lengths, tones), tuple(spelt)


def _lengths(notes: Voice, tick: Fraction) -> tuple[int, ...]:
    """Gaps are closed, and a theme too quick for the grid is slowed down as a whole."""
    exact = [(after.start - note.start) / tick for note, after in pairwise(notes)]
    exact.append(notes[-1].length / tick)
    scale = next((by for by in (1, 2) if min(exact) * by >= Fraction(2, 3)), 4)
    return tuple(max(1, min(round(length * scale), _LONGEST)) for length in exact)


def _singable(line: Voice, gamut: Gamut, choir: Choir, setup: Setup) -> Voice:
    """Within one reach that two voices have, in some octave, and breaking no rule of melody."""
    pitches = gamut.line(line)
    middle = sorted(pitch.step for pitch in pitches)[len(pitches) // 2]
    reaches = [
        reach
        for low in range(middle - _WIDTH, middle + 1)
        for width in range(_WIDTH // 2, _WIDTH + 1)
        if _voices_for(reach := range(low, low + width), choir) >= min(2, len(choir.ranges))
    ]
    reach = max(reaches, key=lambda r: (sum(pitch.step in r for pitch in pitches), len(r)))
    (passage,) = passages(Score((line,), gamut.mode, gamut.final, setup.meter), NAME)
    ignored = setup.allow | {"range"} | {rule.id for rule in rules(setup).values() if rule.advice}
    if all(p.step in reach and p in gamut.inflections(p.step) for p in pitches) and all(
        breach.rule in ignored for breach in passage_breaches(passage, setup)
    ):
        return line
    strict = replace(setup, allow=setup.allow - {"range", "foreign-note", "forbidden-leap"})
    mended = changed_within(passage, passage, [Singer(reach, reach)], strict)
    return mended.voices[0] if mended else ()


def _voices_for(reach: range, choir: Choir) -> int:
    return sum((reach.start - steps.start) % 7 + len(reach) <= len(steps) for steps in choir.ranges)
