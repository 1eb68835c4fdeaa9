"""A small choir on an open vowel, with two singers to a part and little vibrato."""

from pyo import EQ, Biquad, ButBP, HarmTable, Osc, PyoObject, Randi, Sine

from anton_live.outputs.patch import Key

ATTACK = 0.11
RELEASE = 0.3
ROOM = 3.0

THROAT = HarmTable([1 / harmonic**1.35 for harmonic in range(1, 21)], size=2048)
FORMANTS = ((620, 1.5, 4), (1050, 2.5, 3), (1800, 1.6, -9), (2750, 4.0, 11))
"""The frequency, sharpness and gain in decibels of each resonance, and of the gap between."""


def singer(key: Key, level: float, vibrato_rate: float) -> PyoObject:
    wander = Randi(0.997, 1.003, freq=3.5)
    pitch = Sine(Randi(vibrato_rate - 0.4, vibrato_rate + 0.4, freq=0.7), mul=0.004, add=wander)
    return Osc(THROAT, key.frequency * pitch, mul=level)


def voice(key: Key) -> PyoObject:
    # Unequal singers never cancel each other out as they drift in and out of phase.
    part = singer(key, 0.45, 5.3) + singer(key, 0.17, 4.7)
    sound = ButBP(key.noise(0.012), freq=1500, q=0.7, add=part)
    for frequency, sharpness, gain in FORMANTS:
        sound = EQ(sound, frequency, sharpness, gain)
    return Biquad(sound, freq=3600, q=0.8)
