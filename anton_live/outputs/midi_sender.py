"""Decides which MIDI messages a schedule needs, and when."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from math import inf

from anton_live.outputs.events import Move, Schedule, Signal, Tone
from anton_live.outputs.midi_tuning import (
    CONTROL,
    EXPRESSION,
    PRESSURE,
    Bender,
    expression_value,
    mpe_configuration,
)
from anton_live.outputs.playhead import OVERDUE, Playhead
from anton_live.outputs.settings import MidiSettings

NOTE_OFF, NOTE_ON, PROGRAM = 0x80, 0x90, 0xC0
VOLUME, PAN, ALL_SOUND_OFF, ALL_NOTES_OFF = 7, 10, 120, 123
_CLOCK_PULSE = b"\xf8"

MidiKey = tuple[int, int]
"""A channel and a pitch."""


def controller_value(share: float) -> int:
    return round(127 * min(max(share, 0.0), 1.0))


class MidiSender:
    """Times are the schedule's own: the caller allows for latency."""

    def __init__(
        self,
        settings: MidiSettings,
        send: Callable[[Sequence[int]], None],
        left_on: Iterable[MidiKey] = (),
    ) -> None:
        self.playhead = Playhead()
        self._settings, self._send = settings, send
        self._voices: dict[int, int] = {}
        """For each channel in use, its highest voice."""
        self._control_channels: dict[int, int] = {}
        """The same for those that take programs and volume. Under MPE that is the master alone."""
        for voice in range(settings.greeted_voices):
            self._voices.setdefault(settings.channel(voice), voice)
            self._control_channels.setdefault(settings.control_channel(voice), voice)
        self._patch: str | None = None
        self._unintroduced: set[int] = set()
        self._left_on = sorted(left_on)
        self._held = Counter(self._left_on)
        self._controllers: dict[tuple[int, int], int] = {}
        self._pressures: dict[int, int] = {}
        # An MPE controller leaves the last bend of each note behind on its channel.
        self._bends = settings.bends or settings.mpe
        self._bender = Bender(centred=not self._bends, fixed_range=settings.bend_range)
        self._leading: dict[int, int] = {}
        """For each channel, the tone that was struck last. It alone bends and swells."""
        self._signals: deque[Signal] = deque()
        self._last_signal = -inf

    @property
    def next_time(self) -> float:
        return min(self.playhead.next_time, self._signals[0].time if self._signals else inf)

    def introduce(self) -> None:
        """Sends what a new listener has missed."""
        if self._settings.mpe:
            self._send_all(mpe_configuration())
        for channel in self._control_channels | self._voices:
            self._introduce(channel)

    def introduce_before_next_notes(self) -> None:
        """For a listener who may or may not be new. Between two notes, a program disturbs least.

        The MPE configuration is left out, as it would end the notes of the other voices.
        """
        self._unintroduced = {*self._control_channels, *self._voices}

    def release_left_on(self) -> None:
        """For a listener who comes back with keys that an earlier process left down."""
        for channel, pitch in self._left_on:
            if (channel, pitch) not in self._held:
                self._send((NOTE_OFF | channel, pitch, 0))

    def follow(self, schedule: Schedule, now: float) -> None:
        self.playhead.follow(schedule.tones, now)
        self._signals = deque(sorted(s for s in schedule.signals if s.id > self._last_signal))
        if schedule.patch_chosen and schedule.patch != self._patch:
            self._patch = schedule.patch
            for channel in self._control_channels:
                self._send_program(channel)
        for voice in sorted({tone.voice for tone in schedule.tones}):
            self._voices.setdefault(self._settings.channel(voice), voice)
            if (channel := self._settings.control_channel(voice)) not in self._control_channels:
                self._control_channels[channel] = voice
                self._send_program(channel)
        for channel in self._control_channels:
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
            elif edge.move:
                self._move(edge.tone, edge.move)
            else:
                self._release(edge.tone)

    def silence(self) -> None:
        """Some hardware ignores the controllers, so each note is released first."""
        self.playhead.clear()
        for channel, pitch in self._held:
            self._send((NOTE_OFF | channel, pitch, 0))
        self._held.clear()
        for channel in self._control_channels:
            self._send((CONTROL | channel, ALL_NOTES_OFF, 0))
            self._send((CONTROL | channel, ALL_SOUND_OFF, 0))

    def restore(self) -> None:
        """At the end, leaves the instrument in tune and at full level for whoever plays next."""
        for channel in self._voices.keys() | {channel for channel, _ in self._left_on}:
            if self._bends:
                self._send_all(self._bender.reset(channel))
            if self._settings.swells and self._settings.mpe:
                self._send((PRESSURE | channel, 0))
            elif self._settings.swells:
                self._send((CONTROL | channel, EXPRESSION, 127))

    def _send_all(self, messages: Iterable[Sequence[int]]) -> None:
        for message in messages:
            self._send(message)

    def _move(self, tone: Tone, move: Move) -> None:
        channel = self._settings.channel(tone.voice)
        if self._leading[channel] == tone.id:
            self._send_all(self._bender.bend(channel, move.cents))
            if self._settings.swells:
                self._swell(channel, expression_value(move.level))

    def _swell(self, channel: int, value: int) -> None:
        """An MPE synth applies a controller to all its notes, and pressure to that channel's."""
        if not self._settings.mpe:
            self._control(channel, EXPRESSION, value / 127)
        elif self._pressures.get(channel) != value:
            self._pressures[channel] = value
            self._send((PRESSURE | channel, value))

    def _introduce(self, channel: int) -> None:
        self._unintroduced.discard(channel)
        if channel in self._control_channels:
            self._send_program(channel)
        self._send_all(self._bender.restate(channel))
        if channel in self._pressures:
            self._send((PRESSURE | channel, self._pressures[channel]))
        for (its_channel, controller), value in self._controllers.items():
            if its_channel == channel:
                self._send((CONTROL | channel, controller, value))

    def _send_program(self, channel: int) -> None:
        voice = self._control_channels[channel]
        if (program := self._settings.program(voice, self._patch)) is not None:
            self._send((PROGRAM | channel, program))

    def _strike(self, tone: Tone) -> None:
        channel = self._settings.channel(tone.voice)
        for used in (self._settings.control_channel(tone.voice), channel):
            if used in self._unintroduced:
                self._introduce(used)
        has_own_controllers = self._settings.channels.count(channel + 1) == 1
        if has_own_controllers and len(self._control_channels) > 1:
            self._control(channel, PAN, tone.pan)
        self._leading[channel] = tone.id
        self._move(tone, Move(tone.start, tone.cents))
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
