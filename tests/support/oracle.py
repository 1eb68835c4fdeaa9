"""A second opinion on counterpoint, in semitones and plain Python.

It shares no code with the rules, and knows only the figures that the composer uses.
"""

from bisect import bisect_right
from itertools import combinations, pairwise

SINGABLE = {0, 1, 2, 3, 4, 5, 7, 12}
RISING_MINOR_SIXTH = 8


def faults(score):
    """Each as (kind, position, voices), with voices counted from 0."""
    return [*forbidden_leaps(score), *parallels(score), *unprepared_dissonances(score)]


def forbidden_leaps(score):
    seams = fresh_openings(score)
    for voice, notes in enumerate(score.voices):
        for before, note in pairwise(notes):
            size = note.pitch - before.pitch
            singable = abs(size) in SINGABLE or size == RISING_MINOR_SIXTH
            if before.end == note.start and note.start not in seams and not singable:
                yield "leap", note.start, (voice,)


def parallels(score):
    seams = fresh_openings(score)
    for (_, before), (time, now) in pairwise(chords(score)):
        for one, other in combinations(sorted(before.keys() & now.keys()), 2):
            old, new = (
                [score.voices[voice][chord[voice]].pitch for voice in (one, other)]
                for chord in (before, now)
            )
            size = abs(new[0] - new[1]) % 12
            together = (new[0] - old[0]) * (new[1] - old[1]) > 0 and time not in seams
            if together and size in (0, 7) and abs(old[0] - old[1]) % 12 == size:
                yield "parallel", time, (one, other)


def unprepared_dissonances(score):
    for time, chord in chords(score):
        notes = {voice: score.voices[voice][index] for voice, index in chord.items()}
        for pair in combinations(notes, 2):
            pitches = [notes[voice].pitch for voice in pair]
            size = abs(pitches[0] - pitches[1]) % 12
            on_bass = min(pitches) == min(note.pitch for note in notes.values())
            dissonant = size in (1, 2, 10, 11) or (size in (5, 6) and on_bass)
            struck = any(notes[voice].start == time for voice in pair)
            excused = (is_excused(score, voice, chord[voice], time) for voice in pair)
            if dissonant and struck and not any(excused):
                yield "dissonance", time, pair


def is_excused(score, voice, index, time):
    notes, bar = score.voices[voice], score.bars.at(time)
    pulse = 2 if bar.meter.bar >= 4 else 1
    note = notes[index]
    into, out, after = (move_into(notes, index + ahead) for ahead in range(3))
    if note.start < time:
        return out in (-1, -2) and note.end <= time - time % pulse + 2 * pulse
    if time == bar.start or into not in (-2, -1, 1, 2):
        return False
    if note.length > pulse:  # A consonant fourth, which is tied into a suspension.
        return out in (-1, -2) and note.length <= 2 * pulse
    cambiata = into < 0 and out in (-3, -4) and after in (1, 2)
    anticipation = into < 0 and out == 0 and note.length < pulse
    return out in (-2, -1, 1, 2) or cambiata or anticipation


def move_into(notes, index):
    if 0 < index < len(notes) and notes[index - 1].end == notes[index].start:
        return notes[index].pitch - notes[index - 1].pitch
    return None


def chords(score):
    """At each start or end of a note: which note of each voice sounds."""
    times = sorted(
        {at for notes in score.voices for note in notes for at in (note.start, note.end)}
    )
    starts = [[note.start for note in notes] for notes in score.voices]
    for time in times:
        latest = {voice: bisect_right(onsets, time) - 1 for voice, onsets in enumerate(starts)}
        yield time, {v: i for v, i in latest.items() if i >= 0 and score.voices[v][i].end > time}


def fresh_openings(score):
    return {head.start for head in score.phrases if not head.joined}
