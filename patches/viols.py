"""A consort of viols: a bowed gut string, coloured by a wooden body."""

from pyo import ButBP, Port, PyoObject, Randi, Sine, Tone

from anton_live.outputs.patch import Key, Timbre, resonance, rolloff

ATTACK = 0.09
RELEASE = 0.38
ROOM = 1.9

BODY = ((230, 110, 0.6), (470, 160, 0.8), (1250, 450, 1.0), (2500, 1000, 1.3))
"""The centre, width and strength of each resonance."""


def string(harmonic: int, hertz: float) -> float:
    body = 0.6 + sum(gain * resonance(hertz, centre, width) ** 2 for centre, width, gain in BODY)
    # The bow, a ninth of the way along the string, weakens every ninth harmonic.
    return (0.3 if harmonic % 9 == 0 else 1) / harmonic * body * rolloff(hertz, 4200)


STRING = Timbre(string)


def voice(key: Key) -> PyoObject:
    # Each stroke swells as the bow takes hold, and only then does the finger add its vibrato.
    settled = Port(key.gate, risetime=0.3, falltime=0.06)
    pitch = Sine(5.4, mul=settled * 0.002, add=Randi(0.9988, 1.0012, freq=23))
    pressure = Tone(key.noise(0.45), freq=120, add=Port(key.gate, 0.2, 0.15, mul=0.19, add=0.49))
    rosin = ButBP(key.noise(key.decay(0.35, 0.1) + 0.02), freq=2200, q=0.7)
    return key.tone(STRING, key.frequency * pitch, mul=pressure, add=rosin)
