"""The player's keys and pedal. Of all that is pressed, one note at a time makes the line."""

from dataclasses import dataclass
from typing import NamedTuple

_CHORD_SECONDS = 0.045
_LONGEST_HOLD = 30.0
"""Seconds after which a key's release is taken to be lost."""
_USUAL_VELOCITY = 80.0


class Touch(NamedTuple):
    """A key that moves, or with no pitch the sustain pedal."""

    time: float
    pitch: int | None
    velocity: int
    """0 where it is let go."""


@dataclass(eq=False)
class Key:
    pitch: int
    velocity: int
    time: float
    down: bool = True
    """False while only the pedal holds it."""


class Keyboard:
    def __init__(self) -> None:
        self.sounding: dict[int, Key] = {}
        self.melody: Key | None = None
        """The key that has the line, while it sounds."""
        self.loudness = _USUAL_VELOCITY
        self._pedal = False

    def touch(self, touch: Touch, lowest: bool) -> bool:
        """Says whether the melody's key has only given way to another of the same chord.

        Of a chord, the line takes the top note, or the lowest.
        """
        time, pitch, velocity = touch
        if pitch is None:
            self._pedal = velocity > 0
        elif velocity:
            key = self.sounding[pitch] = Key(pitch, velocity, time)
            last = self.melody
            chord = last and last.down and last.pitch != pitch and time - last.time < _CHORD_SECONDS
            if not (last and chord) or (pitch < last.pitch) == lowest:
                self.melody = key
                self.loudness += (velocity - self.loudness) * 0.6
            return bool(chord)
        elif pitch in self.sounding:
            self.sounding[pitch].down = False
        self._keep([key for key in self.sounding.values() if key.down or self._pedal])
        return False

    def breathe(self, value: int) -> None:
        """A wind controller's velocities say little. Its breath falls away between the notes."""
        if self.melody and value:
            self.loudness += (value - self.loudness) * (0.3 if value > self.loudness else 0.03)

    def forget_stuck(self, now: float) -> None:
        self._keep([key for key in self.sounding.values() if now - key.time < _LONGEST_HOLD])

    def let_go(self) -> None:
        self._pedal = False
        self._keep([])

    def _keep(self, keys: list[Key]) -> None:
        self.sounding = {key.pitch: key for key in keys}
        self.melody = self.melody if self.melody in keys else None
