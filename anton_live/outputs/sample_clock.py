"""Tells the time of each block of audio, without the jitter of the callbacks that ask."""

from math import inf

_WINDOW = 0.25
_DROPOUT = 0.15


class SampleClock:
    """A callback can be late but never early, so the earliest of the recent ones is believed."""

    def __init__(self, block_seconds: float) -> None:
        self._block_seconds = block_seconds
        self._window = max(4, round(_WINDOW / block_seconds))
        self._blocks = 0
        self._origin = self._recent = inf

    def tick(self, now: float) -> float:
        elapsed = self._blocks * self._block_seconds
        origin = now - elapsed
        if origin - self._origin > _DROPOUT + self._block_seconds:
            self._origin = self._recent = origin
        self._origin, self._recent = min(self._origin, origin), min(self._recent, origin)
        self._blocks += 1
        if self._blocks % self._window == 0:
            self._origin, self._recent = self._recent, inf
        return self._origin + elapsed
