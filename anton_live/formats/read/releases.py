"""Finds the written lengths of played notes, whose onsets are already known."""

from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil, log2

from anton_live.formats import limits
from anton_live.formats.read.quantize import Played, Timing
from anton_live.music.score import Note

_USUAL_TOUCH, _SHORTEST_TOUCH = 0.93, 0.66
"""The share of its written length for which a player holds a note."""
_MOST_LEGATO = 0.25
_CORE = 0.7
"""The share of a played note that is over before its voice's next note begins."""


def written_notes(
    stream: Sequence[Played], timing: Timing, known: Sequence[Fraction | None] = ()
) -> list[Note]:
    """A note of no `known` length lasts until the onset nearest its release, or a real rest."""
    known = known or [None] * len(stream)
    chords: dict[Fraction, list[int]] = {}
    for note in stream:
        chords.setdefault(timing.onsets[note.start], []).append(note.pitch)
    onsets = sorted(chords)
    single = len(onsets) == len(stream) and _overlap(stream) < _MOST_LEGATO
    notes = []
    for index, (note, length) in enumerate(zip(stream, known, strict=True), 1):
        start, held = timing.onsets[note.start], (note.end - note.start) * timing.pace
        length = length or _length(note.pitch, start, held, onsets, chords, timing.step)
        if single and index < len(onsets):
            length = min(length, onsets[index] - start)
        notes.append(Note(note.pitch, start, length, note.velocity))
    return notes if single or any(known) else _thinned(notes, stream)


def _thinned(notes: list[Note], stream: Sequence[Played]) -> list[Note]:
    """A late release must not add a voice: the note that was let go first ends in time."""
    cores = [(note.start, note.start + _CORE * (note.end - note.start)) for note in stream]
    moments = sorted(pair for start, end in cores for pair in ((start, 1), (end, -1)))
    voices = max(accumulate(change for _, change in moments))
    limits.check_voices(voices)
    sounding: list[int] = []
    for index, note in enumerate(notes):
        sounding = [*(other for other in sounding if notes[other].end > note.start), index]
        held = [other for other in sounding if notes[other].start < note.start]
        if held and len(sounding) > voices:
            sounding.remove(first := min(held, key=lambda other: stream[other].end))
            notes[first] = notes[first]._replace(length=note.start - notes[first].start)
        limits.check_voices(len(sounding))
    return notes


def _overlap(stream: Sequence[Played]) -> float:
    """The share of the time in which a note goes on after the next has begun."""
    both = sum(max(0, min(a.end, b.end) - b.start) for a, b in pairwise(stream))
    return both / (max(note.end for note in stream) - stream[0].start)


def _length(
    pitch: int,
    start: Fraction,
    held: float,
    onsets: Sequence[Fraction],
    chords: dict[Fraction, list[int]],
    step: Fraction,
) -> Fraction:
    index = bisect_left(onsets, start + Fraction(held))
    reaches = [onset - start for onset in onsets[max(0, index - 2) : index + 2] if onset > start]
    joining = [r for r in reaches if min(_SHORTEST_TOUCH * r, r - 0.8 * step) <= held <= 1.3 * r]
    if index == len(onsets):  # Nothing follows, so it may as well have any plain value.
        steps = range(max(1, int(0.7 * held / step)), ceil(held / step / _SHORTEST_TOUCH) + 1)
        joining += [n * step for n in steps[:64] if n // (n & -n) in (1, 3)]
    if not joining:
        return max(1, ceil(held / step - 0.35)) * step

    def misfit(length: Fraction) -> float:
        dotted = length.numerator % 3 == 0 and index == len(onsets)
        # A note is likeliest to end where another begins close by.
        leap = min((abs(pitch - other) for other in chords.get(start + length, ())), default=2)
        return abs(log2(held / length / _USUAL_TOUCH)) + 0.25 * dotted + 0.07 * min(leap, 9)

    return min(joining, key=misfit)
