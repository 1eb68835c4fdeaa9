"""Measures sound, since no test can listen."""

import wave
from itertools import groupby

import numpy as np


def read_wav(path):
    """The samples, from -1 to 1 in a column a channel, and their rate."""
    with wave.open(str(path)) as file:
        data = np.frombuffer(file.readframes(file.getnframes()), "<i2")
        return data.reshape(-1, file.getnchannels()) / 32768, file.getframerate()


def spectrum(samples, rate):
    """The MIDI pitch of each bin, and its magnitude."""
    mono = samples.mean(axis=1) * np.hanning(len(samples))
    size = 8 * len(mono)
    pitches = 69 + 12 * np.log2(np.fft.rfftfreq(size, 1 / rate)[1:] / 440)
    return pitches, np.abs(np.fft.rfft(mono, size))[1:]


def fundamental(samples, rate):
    """The lowest strong partial, as a MIDI pitch with a fraction."""
    pitches, levels = spectrum(samples, rate)
    lowest = pitches[np.argmax((levels > levels.max() / 4) & (pitches > 20))]
    near = (pitches >= lowest - 0.5) & (pitches < lowest + 2)
    return pitches[near][levels[near].argmax()]


def decibels(samples):
    return 10 * np.log10(np.mean(samples**2) + 1e-20)


def first_sound(samples, level=0.0):
    return int(np.argmax(np.abs(samples).max(axis=1) > level))


def sharpest_corner(samples):
    """Near 0 for any tone far below the sampling rate, while a step of size s gives 6s."""
    return np.abs(np.diff(samples, 4, axis=0)).max()


def _note_of(pitches, levels):
    """The strongest partial, or the lowest strong one of which it is a harmonic."""
    for harmonic in range(16, 0, -1):
        note = pitches[levels.argmax()] - 12 * np.log2(harmonic)
        first, last = np.searchsorted(pitches, (note - 0.2, note + 0.2))
        if levels[first:last].max(initial=0) > 0.45 * levels.max():
            return round(note)


def steady_pitches(samples, rate):
    """The notes of one voice, in order and without repeats.

    On a busy machine a server's samples fall behind the clock, so their times say little.
    """
    frames = (samples[n : n + rate // 12] for n in range(first_sound(samples), len(samples), 1200))
    peaks = (spectrum(frame, rate) for frame in frames if decibels(frame) > -35)
    track = (_note_of(pitches, levels) for pitches, levels in peaks)
    steady = [pitch for pitch, run in groupby(track) if len(list(run)) > 3]
    return [pitch for pitch, _ in groupby(steady)]
