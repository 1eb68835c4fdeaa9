"""A small chamber organ: an 8-foot principal, with 4-foot and 2-foot ranks above it."""

from pyo import ButBP, HarmTable, Osc, PyoObject, Randi

from anton_live.outputs.patch import Key

ATTACK = 0.035
RELEASE = 0.16
ROOM = 2.8

EIGHT_FOOT = HarmTable([1.0, 0.34, 0.3, 0.09, 0.09, 0.035, 0.03, 0.012, 0.01], size=2048)
UPPER_WORK = HarmTable([0.2, 0.13, 0.07, 0.045, 0.0, 0.02], size=2048)


def voice(key: Key) -> PyoObject:
    wind = Randi(0.6, 0.64, freq=5)
    principal = Osc(EIGHT_FOOT, key.frequency, mul=wind)
    # No two ranks are quite in tune, and their slow beating keeps a long note alive.
    octave = Osc(UPPER_WORK, key.frequency * 2.0013, mul=wind, add=principal)
    # A pipe speaks with a puff of air near its twelfth.
    return ButBP(key.noise(key.decay(0.16, 1.4)), key.frequency * 3, q=7, add=octave)
