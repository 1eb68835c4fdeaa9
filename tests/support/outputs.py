"""What the tests of live outputs share."""

import asyncio
import resource
from contextlib import asynccontextmanager, contextmanager
from fractions import Fraction
from importlib.util import find_spec
from itertools import count
from time import monotonic

import mido
import psutil
import pytest

from anton_live.music.score import Note
from anton_live.outputs.events import Change, Passage, PlayedNote, Tone

needs_pyo = pytest.mark.skipif(not find_spec("pyo"), reason="pyo is not installed")
_ids = count()


async def eventually(condition, timeout=20.0):
    async with asyncio.timeout(timeout):
        while not (value := condition()):
            await asyncio.sleep(0.01)
    return value


@asynccontextmanager
async def opened(output):
    await output.open()
    try:
        yield output
    finally:
        await output.close()


def chord(*pitches, seconds=60.0, first_id=0):
    now = monotonic()
    return tuple(
        Tone(first_id + voice, voice, pitch, 80, now + 0.05, now + seconds)
        for voice, pitch in enumerate(pitches)
    )


def run_of(pitches, step, lead=0.1, gap=0.0):
    start = monotonic() + lead
    return tuple(
        Tone(n, 0, pitch, 80, start + n * step, start + (n + 1) * step - gap)
        for n, pitch in enumerate(pitches)
    )


def played(voice, pitch, start, length=1, *, muted=False, pan=0.5, velocity=80):
    """A note at 60 quarter notes a minute, so that positions are seconds too."""
    note = Note(pitch, Fraction(start), Fraction(length), velocity)
    tone = Tone(next(_ids), voice, pitch, velocity, float(note.start), float(note.end), pan)
    return PlayedNote(note, tone, muted)


def passage(notes, settled, **others):
    return Passage(tuple(notes), Fraction(settled), float(Fraction(settled)), **others)


def change(position, name, value):
    return Change(Fraction(position), float(Fraction(position)), name, value)


@contextmanager
def disk_full_at(size):
    """No file of this process can grow past the size."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def midi_voices(path):
    """For each voice, the pitch, start, length and velocity of its notes."""
    file, voices = mido.MidiFile(path), []
    for track in file.tracks[1:]:
        voices.append(notes := [])
        now, down = Fraction(0), {}
        for message in track:
            now += Fraction(message.time, file.ticks_per_beat)
            if message.type == "note_on":
                assert message.note not in down
                down[message.note] = now, message.velocity
            elif message.type == "note_off":
                start, velocity = down.pop(message.note)
                notes.append((message.note, start, now - start, velocity))
        assert not down
    return voices


def has_ended(process):
    """An orphan stays a zombie in a container that has no init."""
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
