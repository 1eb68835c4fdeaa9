"""How the player keeps time: how long to wait for a key, and where the beat has moved to."""

from math import sqrt
from typing import NamedTuple

_SHORTEST_WAIT, _LONGEST_WAIT, _SPREADS = 0.015, 0.09, 2.2
_LONGEST_FOLLOWING_WAIT = 0.05
"""A player who is followed takes the beat from nobody, and so would hear the choir as late."""
_LEARNING = 0.1
_TOUCH = 0.035
"""The seconds by which a player is taken to miss the beat, until more is known."""
_WANDERING, _FIRST_DOUBT = 0.018, 0.06
"""The shares by which a tempo may wander in a second, and differ from the count-in."""
_LARGEST_CHANGE = 0.12


class Lateness:
    """The choir waits for a key about as long as this player's keys have lately needed."""

    def __init__(self, followed: bool) -> None:
        self._mean, self._variance, self._keys = 0.0, _TOUCH**2, 0
        self._longest = _LONGEST_FOLLOWING_WAIT if followed else _LONGEST_WAIT

    def add(self, error: float) -> None:
        error = min(max(error, -2 * _LONGEST_WAIT), 2 * _LONGEST_WAIT)
        self._keys += 1
        self._variance += max(_LEARNING, 1 / (self._keys + 2)) * (
            (error - self._mean) ** 2 - self._variance
        )
        self._mean += _LEARNING / 2 * (error - self._mean)

    @property
    def wait(self) -> float:
        seconds = self._mean + _SPREADS * sqrt(self._variance)
        return min(max(seconds, _SHORTEST_WAIT), self._longest)


class Correction(NamedTuple):
    later: float
    """Seconds by which the beat moves."""
    slower: float
    """The factor by which it lengthens."""


class BeatTracker:
    """A Kalman filter for the beat's phase and length. The transport holds the estimates."""

    def __init__(self) -> None:
        self._covariance = _TOUCH**2, 0.0, _FIRST_DOUBT**2
        self._time: float | None = None

    def spread(self, time: float) -> float:
        """Of the error, in seconds, of a key that goes down then."""
        return sqrt(self._grown(time)[0] + _TOUCH**2)

    def correct(self, time: float, error: float) -> Correction:
        phase, both, length = self._grown(time)
        total = phase + _TOUCH**2
        kept = _TOUCH**2 / total
        self._covariance, self._time = (phase * kept, both * kept, length - both**2 / total), time
        change = min(max(error * both / total, -_LARGEST_CHANGE), _LARGEST_CHANGE)
        return Correction(error * phase / total, 1 + change)

    def _grown(self, time: float) -> tuple[float, float, float]:
        gap, noise = 0.0 if self._time is None else max(time - self._time, 0.0), _WANDERING**2
        phase, both, length = self._covariance
        return (
            phase + 2 * gap * both + gap**2 * length + noise * gap**3 / 3,
            both + gap * length + noise * gap**2 / 2,
            length + noise * gap,
        )
