"""Notices that a device which sends active sensing has been switched off or unplugged.

Such a device sends something at least every 0.3 s. Behind a MIDI interface, its silence is the
only sign that it has gone, as the port itself stays.
"""

from collections.abc import Sequence

LOOK_SECONDS = 0.05
"""How often `has_fallen_silent` should be asked while a device is being watched."""
_ACTIVE_SENSING = 0xFE
_SILENT_SECONDS = 1.0


class SensingWatch:
    """Measures a silence by the time in which this process was really listening.

    Any time in which it was not counts against the silence, as messages may have been missed.
    """

    def __init__(self) -> None:
        self.watching = False
        """Whether active sensing has come, and the silence after it has yet to."""
        self._heard = False
        self._silence = self._looked_at = self._port_seconds = 0.0

    def hear(self, message: Sequence[int]) -> None:
        """Takes each message, even one that means nothing here. Any thread may call it."""
        self._heard = True
        if message and message[0] == _ACTIVE_SENSING:
            self.watching = True

    def has_fallen_silent(self, time: float, port_seconds: float | None) -> bool:
        """Says so once for each silence.

        `port_seconds` is how long the port has listened in all, if it keeps count. Otherwise it is
        taken to have listened for as long as these calls have come on time.
        """
        elapsed, self._looked_at = time - self._looked_at, time
        if port_seconds is None:
            listened = min(elapsed, 2 * LOOK_SECONDS)
        else:
            listened, self._port_seconds = port_seconds - self._port_seconds, port_seconds
        if self._heard or not self.watching:
            self._heard, self._silence = False, 0.0
            return False
        missed = elapsed - listened
        self._silence = max(self._silence + listened - missed, 0.0)
        if self._silence < _SILENT_SECONDS:
            return False
        self.watching = False
        return True
