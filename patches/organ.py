"""A small organ: an 8-foot principal, with octaves, a twelfth and a mixture above it."""

from pyo import ButBP, PyoObject, Randi

from anton_live.outputs.patch import Key, Timbre, resonance, rolloff

ATTACK = 0.035
RELEASE = 0.16
ROOM = 2.8

RANKS = {2: 0.46, 3: 0.3, 4: 0.42}
"""The harmonic at which each upper rank speaks, and its level."""
MIXTURE = (6, 8, 12, 16, 24, 32)


def principal(harmonic: int, hertz: float) -> float:
    # Large pipes are weak in their fundamental.
    return float(harmonic**-1.45) * rolloff(hertz, 4500) * (1 - 0.5 * rolloff(hertz, 130))


def upper_work(harmonic: int, hertz: float) -> float:
    # A mixture breaks back as it climbs the keyboard, so its brightness stays in one place.
    mixture = {rank: 0.39 * resonance(hertz * rank / harmonic, 1900, 1900) for rank in MIXTURE}
    pipes = (
        (harmonic // rank, level)
        for rank, level in (RANKS | mixture).items()
        if not harmonic % rank
    )
    return sum(level / own**2.2 for own, level in pipes) * rolloff(hertz, 4200, 3)


PRINCIPAL, UPPER_WORK = Timbre(principal), Timbre(upper_work, even=False)


def voice(key: Key) -> PyoObject:
    # No two ranks are quite in tune, and their slow beating keeps a long note alive.
    upper = key.tone(UPPER_WORK, key.frequency * 1.0003, mul=Randi(0.38, 0.44, freq=7))
    pipes = key.tone(PRINCIPAL, mul=Randi(0.41, 0.44, freq=5), add=upper)
    # A pipe speaks with a puff of air, and the wind goes on behind its tone.
    return ButBP(key.noise(key.decay(0.16, 0.5) + 0.022), key.frequency * 3, q=2, add=pipes)
