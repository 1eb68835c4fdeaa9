"""How written notes are played: how loud, how long, and from where."""

from fractions import Fraction
from math import cos, pi, sin

from anton_live.music.meter import Meter
from anton_live.music.score import Note

SWELL = 1.4
"""The level of a suspension where it clashes: 3 dB up."""
_RESOLVED = 0.9
_SWELL_STEPS = 10
_PLAIN = 70
_ARCH = 14
_OUTER_VOICE = 3
_STAGE_WIDTH = 0.6


def velocity(
    note: Note,
    voice: int,
    bar_start: Fraction,
    meter: Meter,
    phrase_start: Fraction,
    phrase_length: Fraction,
) -> int:
    """Swells toward two thirds of the phrase, and leans on strong beats and long notes."""
    through = float((note.start - phrase_start) / phrase_length) if phrase_length > 0 else 0.0
    arch = _ARCH * sin(pi * min(max(through, 0.0), 1.0) ** 1.6)
    weight = min(4.0, 2 * float(note.length / meter.beat - 1))
    lead = _OUTER_VOICE if voice == 0 else 0
    return round(_PLAIN + arch + _stress(note, bar_start, meter) + weight + lead)


def _stress(note: Note, bar_start: Fraction, meter: Meter) -> int:
    offset = (note.start - bar_start) % meter.bar
    if offset == 0:
        return 8
    if offset + note.length > meter.bar:
        return 5  # A syncope takes the weight of the downbeat that it is tied over.
    if offset % meter.beat:
        return -4
    return 4 if 2 * offset == meter.bar else 0


def swell(onset: float, clash: float, release: float) -> list[tuple[float, float]]:
    """Times and levels: a suspension grows into its clash, and gives way before it resolves."""
    steps = []
    for start, end, old, new in ((onset, clash, 1.0, SWELL), (clash, release, SWELL, _RESOLVED)):
        for n in range(1, _SWELL_STEPS + 1) if end > start else ():
            level = old + (new - old) * (1 - cos(pi * n / _SWELL_STEPS)) / 2
            steps.append((start + (end - start) * (n - 0.5) / _SWELL_STEPS, level))
    return steps


def pan(voice: int, voices: int) -> float:
    """From 0, left, to 1, right. The voices stand in a row with the highest on the left."""
    if voices < 2:
        return 0.5
    width = _STAGE_WIDTH * (0.7 if voices == 2 else 1.0)
    return 0.5 + width * (min(voice, voices - 1) / (voices - 1) - 0.5)


def sounding_length(note: Note, following: Note | None, ends_phrase: bool) -> Fraction:
    """Steps are nearly slurred, leaps and repeats are lifted, and a phrase ends in a breath."""
    if ends_phrase:
        return note.length - min(note.length / 4, Fraction(1, 2))
    if following is None or following.start > note.end:
        return note.length - min(note.length / 8, Fraction(1, 8))
    leap = abs(following.pitch - note.pitch)
    lift = Fraction(1, 8 if leap == 0 else 64 if leap <= 2 else 20)
    return note.length - lift * min(note.length, Fraction(1))
