"""A judge of consecutives that knows only MIDI numbers, and shares nothing with the rules."""

from itertools import combinations, pairwise


def _sounding(voice, time):
    return next((note.pitch for note in voice if note.start <= time < note.end), None)


def consecutives(score):
    """(time, upper, lower) of each fifth or octave that follows one, also by contrary motion."""
    found = []
    for (upper, high), (lower, low) in combinations(enumerate(score.voices), 2):
        times = sorted({note.start for note in (*high, *low)})
        pairs = [(time, _sounding(high, time), _sounding(low, time)) for time in times]
        for (_, a, b), (time, c, d) in pairwise(pair for pair in pairs if None not in pair):
            if a != c and b != d and abs(a - b) % 12 == abs(c - d) % 12 in (0, 7):
                found.append((time, upper, lower))
    return found
