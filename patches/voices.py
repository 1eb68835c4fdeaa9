"""A small choir on an open vowel, with four singers to a part and little vibrato."""

from pyo import ButBP, PyoObject, Randi, Sine

from anton_live.outputs.patch import Key, Timbre, resonance, rolloff

ATTACK = 0.11
RELEASE = 0.3
ROOM = 3.0

FORMANTS = ((600, 260, 1.0), (1000, 240, 1.1), (2700, 520, 0.75))
"""The centre, width and strength of each resonance."""
SINGERS = ((0.5, 5.3, 0.003), (0.29, 4.7, 0.011), (0.25, 5.9, 0.013), (0.22, 4.2, 0.016))
"""Each one's level, rate of vibrato and unsteadiness. Being unequal, they never cancel out."""


def vowel(harmonic: int, hertz: float) -> float:
    mouth = sum(gain * resonance(hertz, centre, width) ** 1.7 for centre, width, gain in FORMANTS)
    return float(harmonic**-0.85 * (mouth + 0.24 * rolloff(hertz, 450))) * rolloff(hertz, 4200)


VOWEL = Timbre(vowel)


def voice(key: Key) -> PyoObject:
    sound = ButBP(key.noise(0.035), freq=2700, q=2.5, add=ButBP(key.noise(0.05), freq=800, q=1.5))
    vibrato = key.frequency * 0.004
    for level, rate, unsteady in SINGERS:
        # Each sings around the true pitch, so the upper partials blur and the chord stays in tune.
        wander = Randi(1 - unsteady, 1 + unsteady, freq=3.1 * rate, mul=key.frequency)
        sound = key.tone(VOWEL, Sine(rate, mul=vibrato, add=wander), mul=level, add=sound)
    return sound
