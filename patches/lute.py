"""A lute: a pair of strings plucked with the fingertip, whose upper partials die first."""

from math import pi, sin

from pyo import EQ, ButBP, HarmTable, Osc, Phasor, Pointer, Pow, PyoObject

from anton_live.outputs.patch import Key

ATTACK = 0.002
RELEASE = 0.45
ROOM = 1.5


def partials(first: int, last: int) -> HarmTable:
    """Some of the harmonics of a string that is plucked a sixth of the way along."""
    levels = [sin(pi * n / 6.3) / n**1.5 if n >= first else 0.0 for n in range(1, last + 1)]
    return HarmTable(levels, size=2048)


LOW, MIDDLE, HIGH = partials(1, 2), partials(3, 5), partials(6, 18)


def voice(key: Key) -> PyoObject:
    ring = Pow(key.frequency * (1 / 220), -0.35)  # Low strings ring longer.
    phase = Phasor(key.frequency)
    body = key.decay(ring * 6.5, 1.7)
    sound = Osc(LOW, key.frequency * 1.0016, mul=body * 0.22)  # The course's second string.
    sound = Pointer(LOW, phase, mul=body, add=sound)
    sound = Pointer(MIDDLE, phase, mul=key.decay(ring * 2.6, 2.4), add=sound)
    sound = Pointer(HIGH, phase, mul=key.decay(ring * 0.9, 4.5) * key.velocity, add=sound)
    knock = ButBP(key.noise(key.decay(0.07, 1.2)), freq=260, q=1.5, add=sound)
    return EQ(knock, freq=2400, q=1.2, boost=3)
