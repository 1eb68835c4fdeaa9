"""Keeps the music on an outside beat, in tempo and in phase."""

from math import ceil, inf
from typing import TYPE_CHECKING, NamedTuple

from anton_live.music.parsers import FASTEST, SLOWEST

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

_LATEST_ENTRY = 0.12
"""Seconds by which the music may come in late, where otherwise it waits for the next bar."""
_FARTHEST_DRIFT = 1.0
_PHASE_SLACK = 0.0003
_TEMPO_SLACK = 0.003
_SETTLING_SECONDS = 2.0


class Beat(NamedTuple):
    """The outside beat passes so many quarter notes at this time."""

    quarters: float
    time: float
    tempo: float

    def time_of(self, quarters: float) -> float:
        return self.time + (quarters - self.quarters) * 60 / self.tempo

    def quarters_at(self, time: float) -> float:
        return self.quarters + (time - self.time) * self.tempo / 60


class BeatFollower:
    """The music cannot rewind. So after any halt it waits until the beat is at the same place in
    the bar, and goes on from there.
    """

    def __init__(self, performance: Controllable) -> None:
        self._performance, self._playback = performance, performance.playback
        self.tempo = self._playback.transport.tempo
        """As it was left by the last steering."""
        self._offset: float | None = None
        """The outside position less the music's."""
        self._tempo_set_at = -inf
        self._underruns = 0

    @property
    def bar(self) -> float:
        """In quarter notes."""
        return float(self._playback.meter.bar)

    def let_go(self) -> None:
        """The outside position has jumped."""
        self._offset = None

    def steer(self, beat: Beat, grid: float | None = None) -> None:
        """Where the beat's bars are unknown, `grid` is the step on which the music may enter."""
        playback, transport = self._playback, self._playback.transport
        now = playback.clock.now()
        settings = self._performance.config.sections.get("sync")
        beat = beat._replace(time=beat.time - (settings.latency if settings else 0.0))
        self.tempo = self._tempo_for(beat, now)
        position = max(playback.position, transport.position_at(now))
        if position >= transport.halt or playback.underruns != self._underruns:
            self._offset, self._underruns = None, playback.underruns
        if position >= transport.halt:
            if self.tempo != transport.tempo:
                self._performance.follow(self.tempo)
            return
        outside = beat.quarters_at(now)
        if self._offset is None or outside - self._offset > position + _FARTHEST_DRIFT:
            timeline, step = playback.timeline, grid or self.bar
            bar_line = float(timeline.position_of(timeline.bar_at(position)))
            earliest = beat.quarters_at(now - (0.0 if grid else _LATEST_ENTRY))
            self._offset = ceil((earliest - (position - bar_line)) / step) * step - bar_line
        time = beat.time_of(position + self._offset)
        if self.tempo != transport.tempo or abs(transport.time_of(position) - time) > _PHASE_SLACK:
            self._performance.follow(self.tempo, position, time)

    def _tempo_for(self, beat: Beat, now: float) -> float:
        """Each change is shown and recorded, so the small ones are rationed."""
        current = self._playback.transport.tempo
        tempo = min(max(round(beat.tempo, 1), SLOWEST), FASTEST)
        urgent = abs(tempo / current - 1) > _TEMPO_SLACK
        if tempo == current or not (urgent or now > self._tempo_set_at + _SETTLING_SECONDS):
            return current
        self._tempo_set_at = now
        return tempo
