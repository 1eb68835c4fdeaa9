"""Random changes to a score, of the kinds that repairs, completions and added voices make."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise

from anton_live.music.score import Note, with_voices


def sounding(score):
    """Voices that share a staff may be told apart differently, so only the notes count."""
    return sorted({note[:3] for voice in score.voices for note in voice})


def edited_at_random(score, chance):
    own = list(range(len(score.voices)))
    score = with_voices(score, chance.choice([own, own, [None, *own], [*own, None]]))
    first = score.bars.at(Fraction(0)).start
    end = score.length + chance.choice([0, 0, 3])
    voices = []
    for notes in score.voices:
        usual = notes[0].pitch if notes else 60
        notes = [
            n._replace(pitch=n.pitch + 1, spelling=None) if chance.random() < 0.2 else n
            for n in notes
        ]
        edges = sorted({first, end, *(note.start for note in notes)})
        start, stop = sorted(chance.sample(edges, 2))
        step = chance.choice([Fraction(1), Fraction(1, 2), Fraction(1, 3)])
        grid = [
            step * count for count in range(int(stop / step) + 1) if start < step * count < stop
        ]
        cuts = [start, *(time for time in grid if chance.random() < 0.4), stop]
        new = [Note(usual + chance.randrange(-2, 3), a, b - a) for a, b in pairwise(cuts)]
        kept = [note for note in notes if not start <= note.start < stop]
        voices.append(tuple(sorted(kept + new, key=lambda note: note.start)))
    return replace(score, voices=tuple(voices))
