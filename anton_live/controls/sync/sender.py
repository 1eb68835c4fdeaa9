"""MIDI clock for others to follow: pulses, start, stop, continue and song position."""

from collections.abc import Iterator
from fractions import Fraction
from math import ceil, floor, inf

from anton_live.controls.midi_in.messages import STATUS, Kind
from anton_live.controls.sync.pulses import PULSES_A_QUARTER, PULSES_A_SIXTEENTH
from anton_live.live.playback import Playback
from anton_live.live.transport import Position
from anton_live.outputs.events import Signal
from anton_live.outputs.playhead import OVERDUE

_IDS_A_RUN = 2**48
_IDS_BEFORE_PULSES = 4
_NOTICE = 0.002
"""Receivers need a moment between a start and its first pulse."""
_SONG_POSITIONS = 2**14
_WHOLE_BARS = 16128
"""Later song positions wrap at this many sixteenths, which are whole bars in every metre."""


class ClockSender:
    """A `SignalSource`. The music between two halts is a run, with ids above the run before."""

    def __init__(self, playback: Playback) -> None:
        self._playback, self._transport = playback, playback.transport
        self._run = 0
        self._first = 0
        """The run's first pulse."""
        self._halt, self._stops_at = Fraction(0), -inf
        self._earlier: list[Signal] = []
        self._listed: list[Signal] = []

    def __call__(self, now: float, until: float) -> list[Signal]:
        halt = self._transport.halt
        # The output may have sent a stop that lay within the lead, so that one has to stand.
        if halt > self._halt and self._stops_at <= now + self._playback.lead:
            self._begin(self._halt, self._listed)
        self._halt, self._stops_at = halt, self._transport.time_of(halt) - _NOTICE
        self._earlier = [signal for signal in self._earlier if signal.time > now - OVERDUE]
        self._listed = [*self._earlier, *self._signals(now, until)] if self._run else []
        return self._listed

    def rejoin(self, now: float) -> None:
        """Tells a receiver that was away where the music is."""
        position = self._transport.position_at(now + self._playback.lead)
        if self._run and position < self._transport.halt:
            self._begin(position, list(self.closing(now)))

    def closing(self, now: float) -> tuple[Signal, ...]:
        """The stop of this run. An output that has sent it does not send it again."""
        return (self._signal(_IDS_A_RUN - 1, now, "stop"),) if self._run else ()

    def _begin(self, position: Position, earlier: list[Signal]) -> None:
        # A song position counts sixteenths, so the receiver comes in on the next one.
        self._first = ceil(position * 4) * PULSES_A_SIXTEENTH
        self._earlier = earlier
        self._run += 1

    def _signals(self, now: float, until: float) -> Iterator[Signal]:
        transport, end = self._transport, ceil(self._halt * PULSES_A_QUARTER)
        if self._first >= end:
            return
        start = transport.time_of(Fraction(self._first, PULSES_A_QUARTER)) - _NOTICE
        if start > now - 4 * OVERDUE:
            yield from self._opening(start)
        since = floor(transport.position_at(now - OVERDUE) * PULSES_A_QUARTER)
        last = floor(transport.position_at(until) * PULSES_A_QUARTER)
        for pulse in range(max(since, self._first), min(last + 1, end)):
            time = transport.time_of(pulse / PULSES_A_QUARTER)
            yield self._signal(_IDS_BEFORE_PULSES + pulse, time, "pulse")
        if self._stops_at <= until:
            yield from self.closing(self._stops_at)

    def _opening(self, time: float) -> Iterator[Signal]:
        sixteenths = self._first // PULSES_A_SIXTEENTH
        if sixteenths >= _SONG_POSITIONS:
            sixteenths %= _WHOLE_BARS
        low, high = sixteenths & 0x7F, sixteenths >> 7
        yield self._signal(0, time - self._playback.lead, "position", low, high)
        yield self._signal(1, time, "continue" if self._first else "start")

    def _signal(self, number: int, time: float, kind: Kind, *data: int) -> Signal:
        return Signal(self._run * _IDS_A_RUN + number, time, bytes((STATUS[kind], *data)))
