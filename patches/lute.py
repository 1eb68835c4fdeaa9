"""A lute: a pair of strings plucked with the fingertip, whose upper partials die first."""

from math import pi, sin

from pyo import ButBP, Max, PyoObject, Sig

from anton_live.outputs.patch import Key, Timbre, resonance, rolloff

ATTACK = 0.002
RELEASE = 0.45
ROOM = 1.5
SWELLS = False


def partials(first: int, last: int, slope: float) -> Timbre:
    """Some of the harmonics of a string that is plucked a sixth of the way along."""

    def level(harmonic: int, hertz: float) -> float:
        body = (1 + 0.5 * resonance(hertz, 2400, 2000)) * rolloff(hertz, 5000)
        return float(
            sin(pi * harmonic / 6.3) / harmonic**slope * body * (first <= harmonic <= last)
        )

    return Timbre(level, even=False)


LOW, MIDDLE, HIGH = partials(1, 2, 1.5), partials(3, 5, 1.5), partials(6, 80, 1.45)


def voice(key: Key) -> PyoObject:
    ring = Max(Sig(key.frequency, mul=-1 / 2800, add=1.11), 0.5)  # Low strings ring longer.
    body = key.decay(ring * 13, 1.28)
    sound = key.tone(LOW, key.frequency * 1.0016, mul=body * 0.22)  # The course's second string.
    sound = key.tone(LOW, mul=body, add=sound)
    sound = key.tone(MIDDLE, mul=key.decay(ring * 4.2, 1.8), add=sound)
    sound = key.tone(HIGH, mul=key.decay(ring * 1.6, 2.8) * key.velocity, add=sound)
    return ButBP(key.noise(key.decay(0.07, 1.0)), freq=260, q=1.5, add=sound)
