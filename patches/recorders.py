"""A consort of recorders: a nearly pure tone, with breath in it and a tongued start."""

from pyo import ButBP, ButLP, PyoObject, Randi, Tone

from anton_live.outputs.patch import Key, Timbre, rolloff

ATTACK = 0.04
RELEASE = 0.1
ROOM = 2.2


def pipe(harmonic: int, hertz: float) -> float:
    # Odd harmonics stand out, and the large instruments have more of them.
    return float((1 if harmonic % 2 else 0.42) * harmonic**-1.15) * rolloff(hertz, 2000)


PIPE = Timbre(pipe)


def voice(key: Key) -> PyoObject:
    # The pitch rises into the note as the breath builds up.
    pitch = key.decay(0.12, -0.012) + Randi(0.9993, 1.0007, freq=11)
    # The jet's turbulence shakes the tone, rings in the pipe, and hisses at the edge.
    pressure = Tone(key.noise(0.7), freq=45, add=Randi(0.65, 0.73, freq=3))
    tone = key.tone(PIPE, key.frequency * pitch, mul=pressure)
    breath = ButLP(key.noise(key.decay(0.14, 0.9) + 0.2), freq=3800)
    ringing = ButBP(breath, key.frequency * 2, q=3, add=tone)
    return ButBP(breath, freq=2400, q=1.1, mul=0.22, add=ringing)
