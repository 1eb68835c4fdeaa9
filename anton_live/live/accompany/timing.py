"""How exactly the player keeps time, and so how long the choir waits for a key."""

from math import sqrt

_SHORTEST_WAIT, _LONGEST_WAIT, _SPREADS = 0.015, 0.09, 2.2
_LONGEST_FOLLOWING_WAIT = 0.05
"""A player who is followed takes the beat from nobody, and so would hear the choir as late."""
_LEARNING = 0.1
TOUCH = 0.035
"""The seconds by which a player is taken to miss the beat, until more is known."""


class Lateness:
    """The choir waits for a key about as long as this player's keys have lately needed."""

    def __init__(self, followed: bool) -> None:
        self._mean, self._variance, self._keys = 0.0, TOUCH**2, 0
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

    @property
    def wait_after_release(self) -> float:
        """A key that has just been let go is mostly followed by another, so that is worth more."""
        return min(2 * self.wait, self._longest)
