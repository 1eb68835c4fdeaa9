"""A waveform for each register, so that low notes keep their partials and high ones never alias."""

from collections.abc import Callable
from random import Random

import numpy as np
from pyo import DataTable

_LOWEST, _HIGHEST, _STEP = 24, 108, 2
_SIZE = 4096
_TOP = 11000.0
_MOST_HARMONICS = _SIZE // 24
"""With more, reading between the table's samples would add noise."""


class Timbre:
    """`level(harmonic, hertz)` is the strength of that harmonic, from 1, at that frequency.

    If it is `even`, every register is scaled to the power of a sine wave of level 1.
    """

    def __init__(self, level: Callable[[int, float], float], even: bool = True) -> None:
        # Harmonics that all rise together would make a high peak.
        chance = Random(4)
        signs = [1, *(chance.choice((-1, 1)) for _ in range(_MOST_HARMONICS))]
        self._tables = []
        for pitch in range(_LOWEST, _HIGHEST + 1, _STEP):
            hertz = 440 * 2 ** ((pitch + (_STEP - 1) / 2 - 69) / 12)
            harmonics = range(1, min(int(_TOP / hertz), _MOST_HARMONICS) + 1)
            levels = np.array([0.0, *(signs[n - 1] * level(n, n * hertz) for n in harmonics)])
            if even and levels.any():
                levels /= np.linalg.norm(levels)
            table = DataTable(_SIZE)
            # Sines start at 0, which is what pyo reads past a table's end.
            np.asarray(table.getBuffer())[:_SIZE] = np.fft.irfft(-0.5j * _SIZE * levels, _SIZE)
            self._tables.append(table)

    def table(self, pitch: int) -> DataTable:
        return self._tables[(min(max(pitch, _LOWEST), _HIGHEST) - _LOWEST) // _STEP]


def resonance(hertz: float, centre: float, width: float) -> float:
    """1 at the centre, and about 0.7 half the width away."""
    return float((1 + ((hertz**2 - centre**2) / (hertz * width)) ** 2) ** -0.5)


def rolloff(hertz: float, corner: float, order: int = 2) -> float:
    """1 well below the corner, and falling by 6 dB an octave for each order above it."""
    return float((1 + (hertz / corner) ** (2 * order)) ** -0.5)
