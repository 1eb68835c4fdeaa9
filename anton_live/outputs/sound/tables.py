"""The tables that every patch shares."""

from array import array
from random import Random

from pyo import DataTable, LinTable

_STEPS, _STEP_SIZE = 128, 8
_NOISE_SAMPLES = 2**17


class Tables:
    def __init__(self) -> None:
        # Down 60 dB to exactly 0. A DataTable would wrap round to 1 at its end, and click.
        fall = [(n * _STEP_SIZE, (1000 ** (1 - n / _STEPS) - 1) / 999) for n in range(_STEPS + 1)]
        self.falling = LinTable(fall, size=_STEPS * _STEP_SIZE + 1)
        self.chance = Random(1)
        samples = array("h", self.chance.randbytes(2 * _NOISE_SAMPLES))
        self.noise = DataTable(_NOISE_SAMPLES, init=samples.tolist())
        self.noise.mul(2**-15)
