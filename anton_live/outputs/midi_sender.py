"""Decides which MIDI messages a schedule needs, and when."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from math import inf

from anton_live.outputs.events import Schedule, Signal, Tone
from anton_live.outputs.playhead import OVERDUE, Playhead
from anton_live.outputs.settings import MidiSettings

NOTE_OFF, NOTE_ON, CONTROL, PROGRAM = 0x80, 0x90, 0xB0, 0xC0
VOLUME, PAN, ALL_SOUND_OFF, ALL_NOTES_OFF = 7, 10, 120, 123
_CLOCK_PULSE = b"\xf8"

Key = tuple[int, int]
"""A channel and a pitch."""


def controller_value(share: float) -> int:
    return round(127 * min(max(share, 0.0), 1.0))


class MidiSender:
    """Times are the schedule's own: the caller allows for latency."""

    def __init__(
        self,
        settings: MidiSettings,
        send: Callable[[Sequence[int]], None],
        left_on: Iterable[Key] = (),
    ) -> None:
        self.playhead = Playhead()
        self._settings, self._send = settings, send
        self._programs = {
            settings.channel(voice): settings.program(voice)
            for voice in range(len(settings.channels))
        }
        self._held = Counter(left_on)
        self._controllers: dict[tuple[int, int], int] = {}
        self._signals: deque[Signal] = deque()
        self._last_signal = -inf

    @property
    def next_time(self) -> float:
        return min(self.playhead.next_time, self._signals[0].time if self._signals else inf)

    def introduce(self) -> None:
        """Sends what a new listener has missed."""
        for channel, program in self._programs.items():
            if program is not None:
                self._send((PROGRAM | channel, program))
        for (channel, controller), value in self._controllers.items():
            self._send((CONTROL | channel, controller, value))

    def follow(self, schedule: Schedule, now: float) -> None:
        self.playhead.follow(schedule.tones, now)
        self._signals = deque(sorted(s for s in schedule.signals if s.id > self._last_signal))
        for channel in self._programs:
            self._control(channel, VOLUME, schedule.volume)

    def advance(self, now: float, sent: Callable[[Tone], None]) -> None:
        """Sends all that is due, and calls `sent` after each note-on."""
        earliest = max(now - OVERDUE, self.playhead.not_before)
        while self._signals and self._signals[0].time <= now:
            signal = self._signals.popleft()
            self._last_signal = signal.id
            # A late start or stop still matters; a burst of late pulses would jolt the tempo.
            if signal.time >= earliest or signal.data != _CLOCK_PULSE:
                self._send(signal.data)
        for edge in self.playhead.due(now):
            if edge.strike:
                self._strike(edge.tone)
                sent(edge.tone)
            else:
                self._release(edge.tone)

    def silence(self) -> None:
        """Some hardware ignores the controllers, so each note is released first."""
        self.playhead.clear()
        for channel, pitch in self._held:
            self._send((NOTE_OFF | channel, pitch, 0))
        self._held.clear()
        for channel in self._programs:
            self._send((CONTROL | channel, ALL_NOTES_OFF, 0))
            self._send((CONTROL | channel, ALL_SOUND_OFF, 0))

    def _strike(self, tone: Tone) -> None:
        channel = self._settings.channel(tone.voice)
        if self._settings.channels.count(channel + 1) == 1 < len(self._programs):
            self._control(channel, PAN, tone.pan)
        # Voices that meet on one key strike it anew, and it is held until the last one leaves.
        if (channel, tone.pitch) in self._held:
            self._send((NOTE_OFF | channel, tone.pitch, 0))
        self._held[channel, tone.pitch] += 1
        self._send((NOTE_ON | channel, tone.pitch, min(max(tone.velocity, 1), 127)))

    def _release(self, tone: Tone) -> None:
        key = self._settings.channel(tone.voice), tone.pitch
        self._held[key] -= 1
        if self._held[key] <= 0:
            del self._held[key]
            self._send((NOTE_OFF | key[0], tone.pitch, 0))

    def _control(self, channel: int, controller: int, share: float) -> None:
        value = controller_value(share)
        if self._controllers.get((channel, controller)) != value:
            self._controllers[channel, controller] = value
            self._send((CONTROL | channel, controller, value))
