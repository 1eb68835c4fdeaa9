"""Small pieces, and files made as other programs and players make them."""

import io
import random
from fractions import Fraction

from mido import Message, MetaMessage, MidiFile, MidiTrack, bpm2tempo

from anton_live.formats.read import Hints, read_data

BROKEN_SOLO = [25, 24, 29, 27, 32, 30, 34, 32, 34, 39, 37, 34, 36, 37]
PARTIAL_SOLO = {1: 25, 2: 24, 8: 19, 9: 20, 10: 24, 14: 29, 15: 27, 16: 25}
LEGAL_SOLO = "55 60 48 50 48 60 59 62 55 57 53 55 48 52 47 48"
LEGAL_DUET = "65 67 65 77 76 69 71 76 72 74 76 77 / 65 60 62 62 60 65 67 67 69 67 67 65"
DUET_TREE = "(((X X) (X X)) ((X (X X X)) ((X X) (X X))))"


def facts(mode, notes, length=None):
    notes = notes if isinstance(notes, dict) else dict(enumerate(notes, 1))
    chosen = "".join(f"chosenNote(1,{at},{note}).\n" for at, note in notes.items())
    return f"mode({mode}).\n{chosen}#const t={length or len(notes)}.\nstyle(solo).\npart(1).\n"


def reading(data, name="piece", **hints):
    [only] = read_data(data.encode() if isinstance(data, str) else data, name, Hints(**hints))
    return only


def score_of(data, name="piece", **hints):
    return reading(data, name, **hints).score


def pitches(score):
    return [[note.pitch for note in voice] for voice in score.voices]


def timed(score):
    return [[note[:3] for note in voice] for voice in score.voices]


def line(text):
    """`60@0+1/2` is MIDI 60 from time 0 for half a quarter note."""
    notes = (word.replace("@", " ").replace("+", " ").split() for word in text.split())
    return [(int(pitch), Fraction(start), Fraction(length)) for pitch, start, length in notes]


def midi(voices, kind=1, one_channel=False, ticks=480, tempo=100, metas=()):
    """Voices hold (pitch, start, length), in quarter notes."""
    file = MidiFile(type=kind, ticks_per_beat=ticks)
    tracks = [[(0, 0, m) for m in (MetaMessage("set_tempo", tempo=bpm2tempo(tempo)), *metas)]]
    for number, voice in enumerate(voices):
        if kind == 1:
            tracks.append([])
        for pitch, start, length in voice:
            note = {"note": pitch, "channel": 0 if one_channel else number}
            tracks[-1].append((round(start * ticks), 2, Message("note_on", **note)))
            tracks[-1].append((round((start + length) * ticks), 1, Message("note_off", **note)))
    for events in tracks:
        file.tracks.append(MidiTrack())
        now = 0
        for tick, _, message in sorted(events, key=lambda event: event[:2]):
            file.tracks[-1].append(message.copy(time=tick - now))
            now = tick
    written = io.BytesIO()
    file.save(file=written)
    return written.getvalue()


def by_hand(voices, seed, error=0.06, touch=(0.8, 1.1), pace=1.0, late=0.0):
    """Each note early or late by up to `error` quarter notes, and held a little long or short."""
    chance = random.Random(seed)
    played = []
    for voice in voices:
        starts = [max(0, late + at * pace + chance.uniform(-error, error)) for _, at, _ in voice]
        played.append([])
        for index, (pitch, _, length) in enumerate(voice):
            held = length * pace * chance.uniform(*touch)
            if [note[0] for note in voice[index + 1 : index + 2]] == [pitch]:
                held = min(held, starts[index + 1] - starts[index] - 0.02)
            played[-1].append((pitch, starts[index], held))
    return played
