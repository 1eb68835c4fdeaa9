"""How loud a sampled instrument is, and how far out of tune."""

from functools import cache
from math import inf, log10

import numpy as np

from anton_live.outputs.sound.interfaces import Block

_HARMONICS = 4
_WIDEST_ERROR = 60
"""In cents. A sample that is farther off was meant to be."""
_LEAST_SHARE = 0.05
"""With less of its power in its first harmonics, a sound has no pitch to correct."""


def loudness(samples: Block, rate: int) -> float:
    """In LUFS, with the weighting of ITU-R BS.1770 and no gate."""
    frames = samples[: len(samples) // 4096 * 4096].reshape(-1, 4096, 2)
    squared = np.fft.rfftfreq(4096, 1 / rate) ** 2
    shelf = (1 + 2.51 * (squared / 1682**2) ** 2) / (1 + (squared / 1682**2) ** 2)
    weights = shelf * (squared / (squared + 38**2)) ** 2
    spectrum = (np.abs(np.fft.rfft(frames, axis=1)) ** 2).sum(axis=2).mean(axis=0)
    power = float(2 * (spectrum * weights).sum() / 4096**2)
    return 10 * log10(power) - 0.691 if power > 1e-12 else -inf


def cents_off(samples: Block, rate: int, key: int) -> float:
    """The centre of the power around the key's first harmonics."""
    mono = (samples[:, 0] + samples[:, 1]) * _window(len(samples))
    power = np.abs(np.fft.rfft(mono)) ** 2
    step, weight, total = rate / len(mono), 0.0, 0.0
    for harmonic in range(1, _HARMONICS + 1):
        centre = harmonic * 440 * 2 ** ((key - 69) / 12) / step
        low, high = (round(centre * 2 ** (side * _WIDEST_ERROR / 1200)) for side in (-1, 1))
        near = power[low : high + 1]
        weight += float(near.sum())
        total += float(near @ (1200 * np.log2(np.arange(low, low + len(near)) / centre)))
    return total / weight if weight > _LEAST_SHARE * power.sum() else 0.0


@cache
def _window(size: int) -> Block:
    return np.hanning(size).astype(np.float32)
