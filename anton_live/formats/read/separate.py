"""Splits notes that sound together, on one staff or channel, into voices."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby, pairwise

from anton_live.formats import limits
from anton_live.music.score import Note, Voice

_CROSSING = 24
"""What it costs, in semitones of melodic motion, to cross a note that is being held."""


def mean_pitch(notes: Sequence[Note]) -> float:
    return sum(note.pitch for note in notes) / len(notes)


def separate(notes: Iterable[Note]) -> list[Voice]:
    """As many voices as notes ever sound at once, from the top down."""
    ordered = sorted(notes, key=lambda note: (note.start, -note.pitch))
    if all(before.end <= after.start for before, after in pairwise(ordered)):
        return [tuple(ordered)]
    chords = [list(chord) for _, chord in groupby(ordered, key=lambda note: note.start)]
    fullest = _fullest(chords)
    voices: list[list[Note]] = [[] for _ in fullest]
    near = [note.pitch for note in fullest]
    doubling = _in_block_chords(chords, len(voices))
    for chord in chords:
        if doubling:
            chord = _with_unisons(chord, near)
        start = chord[0].start
        held = {n: v[-1].pitch for n, v in enumerate(voices) if v and v[-1].end > start}
        for index, note in zip(_seats(chord, near, held), chord, strict=True):
            voices[index].append(note)
            near[index] = note.pitch
    return [tuple(voice) for voice in voices]


def _fullest(chords: Sequence[Sequence[Note]]) -> list[Note]:
    """The first of the thickest sonorities, from the top down."""
    sounding: list[Note] = []
    fullest: list[Note] = []
    for chord in chords:
        sounding = [*(note for note in sounding if note.end > chord[0].start), *chord]
        if len(sounding) > len(fullest):
            limits.check_voices(len(sounding))
            fullest = sounding
    return sorted(fullest, key=lambda note: -note.pitch)


def _in_block_chords(chords: Sequence[Sequence[Note]], voices: int) -> bool:
    """Whether all voices move together, so that a thinner chord has a unison, not a rest."""
    end = Fraction(0)
    for chord in chords:
        if chord[0].start < end or len({note.length for note in chord}) > 1:
            return False
        end = chord[0].end
    return 2 * sum(len(chord) == voices for chord in chords) >= len(chords)


def _with_unisons(chord: list[Note], near: Sequence[int]) -> list[Note]:
    if len(chord) == len(near):
        return chord
    taken = _seats(chord, near, {})
    doubled = [
        min(chord, key=lambda note: abs(note.pitch - pitch))
        for index, pitch in enumerate(near)
        if index not in taken
    ]
    return sorted([*chord, *doubled], key=lambda note: -note.pitch)


def _seats(chord: Sequence[Note], near: Sequence[int], held: dict[int, int]) -> tuple[int, ...]:
    """The voice for each note, in order, so that the voices move least."""
    free = [index for index in range(len(near)) if index not in held]
    if len(free) == len(chord):
        return tuple(free)
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    for index in free:
        for seated, (cost, seats) in list(best.items()):
            if seated == len(chord):
                continue
            pitch = chord[seated].pitch
            crossed = sum((other - index) * (theirs - pitch) > 0 for other, theirs in held.items())
            option = (cost + abs(pitch - near[index]) + _CROSSING * crossed, (*seats, index))
            best[seated + 1] = min(option, best.get(seated + 1, option))
    return best[len(chord)][1]
