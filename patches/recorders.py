"""A consort of recorders: a nearly pure tone, with breath in it and a tongued start."""

from pyo import ButBP, HarmTable, Osc, PyoObject, Randi

from anton_live.outputs.patch import Key

ATTACK = 0.04
RELEASE = 0.1
ROOM = 2.2

PIPE = HarmTable([1.0, 0.09, 0.24, 0.035, 0.06, 0.012, 0.016], size=2048)


def voice(key: Key) -> PyoObject:
    # The pitch rises into the note as the breath builds up.
    pitch = key.decay(0.12, -0.012) + Randi(0.9993, 1.0007, freq=4)
    tone = Osc(PIPE, key.frequency * pitch, mul=Randi(0.66, 0.74, freq=3))
    breath = key.noise(key.decay(0.14, 1.0) + 0.09)
    return ButBP(breath, key.frequency * 2, q=3, add=tone)
