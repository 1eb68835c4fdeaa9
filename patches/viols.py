"""A consort of viols: a bowed gut string, coloured by a wooden body."""

from pyo import EQ, Biquad, HarmTable, Osc, Port, PyoObject, Randi, Sine, Tone

from anton_live.outputs.patch import Key

ATTACK = 0.09
RELEASE = 0.38
ROOM = 1.9

# The bow, a ninth of the way along the string, weakens every ninth harmonic.
STRING = HarmTable([(0.3 if n % 9 == 0 else 1) / n for n in range(1, 23)], size=2048)
BODY = ((230, 2.5, 3), (470, 3.0, 3), (1250, 2.5, 5), (1800, 3.0, -5), (2500, 2.0, 5))
"""The frequency, sharpness and gain in decibels of each resonance."""


def voice(key: Key) -> PyoObject:
    # Each stroke swells as the bow takes hold, and only then does the finger add its vibrato.
    settled = Port(key.gate, risetime=0.3, falltime=0.06)
    pitch = Sine(5.4, mul=settled * 0.002, add=Randi(0.9992, 1.0008, freq=9))
    pressure = Tone(key.noise(0.2), freq=120, add=Port(key.gate, 0.2, 0.15, mul=0.14, add=0.34))
    sound = Osc(STRING, key.frequency * pitch, mul=pressure, add=key.noise(key.decay(0.35, 0.05)))
    for frequency, sharpness, gain in BODY:
        sound = EQ(sound, frequency, sharpness, gain)
    return Biquad(sound, freq=4200, q=0.6)
