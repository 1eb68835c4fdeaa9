"""Decides which MIDI messages a schedule needs, and when."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Sequence
from math import inf

from anton_live.outputs.events import Move, Schedule, Signal, Tone
from anton_live.outputs.midi_tuning import CONTROL, EXPRESSION, Bender, expression_value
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
        for voice in range(settings.greeted_voices):
            self._voices.setdefault(settings.channel(voice), voice)
        self._patch: str | None = None
        self._unintroduced: set[int] = set()
        self._left_on = sorted(left_on)
        self._held = Counter(self._left_on)
        self._controllers: dict[tuple[int, int], int] = {}
        self._bender = Bender(centred=not settings.bends)
        self._leading: dict[int, int] = {}
        """For each channel, the tone that was struck last. It alone bends and swells."""
        self._signals: deque[Signal] = deque()
        self._last_signal = -inf

    @property
    def next_time(self) -> float:
        return min(self.playhead.next_time, self._signals[0].time if self._signals else inf)

    def introduce(self) -> None:
        """Sends what a new listener has missed."""
        for channel in self._voices:
            self._introduce(channel)

    def introduce_before_next_notes(self) -> None:
        """For a listener who may or may not be new. Between two notes, a program disturbs least."""
        self._unintroduced = set(self._voices)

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
            for channel in self._voices:
                self._send_program(channel)
        for voice in sorted({tone.voice for tone in schedule.tones}):
            if (channel := self._settings.channel(voice)) not in self._voices:
                self._voices[channel] = voice
                self._send_program(channel)
        for channel in self._voices:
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
        for channel in self._voices:
            self._send((CONTROL | channel, ALL_NOTES_OFF, 0))
            self._send((CONTROL | channel, ALL_SOUND_OFF, 0))

    def restore(self) -> None:
        """At the end, leaves the instrument in tune and at full level for whoever plays next."""
        for channel in self._voices.keys() | {channel for channel, _ in self._left_on}:
            if self._settings.bends:
                self._send_all(self._bender.reset(channel))
            if self._settings.swells:
                self._send((CONTROL | channel, EXPRESSION, 127))

    def _send_all(self, messages: Iterable[Sequence[int]]) -> None:
        for message in messages:
            self._send(message)

    def _move(self, tone: Tone, move: Move) -> None:
        channel = self._settings.channel(tone.voice)
        if self._leading[channel] == tone.id:
            self._send_all(self._bender.bend(channel, move.cents))
            if self._settings.swells:
                self._control(channel, EXPRESSION, expression_value(move.level) / 127)

    def _introduce(self, channel: int) -> None:
        self._unintroduced.discard(channel)
        self._send_program(channel)
        self._send_all(self._bender.restate(channel))
        for (its_channel, controller), value in self._controllers.items():
            if its_channel == channel:
                self._send((CONTROL | channel, controller, value))

    def _send_program(self, channel: int) -> None:
        if (program := self._settings.program(self._voices[channel], self._patch)) is not None:
            self._send((PROGRAM | channel, program))

    def _strike(self, tone: Tone) -> None:
        channel = self._settings.channel(tone.voice)
        if channel in self._unintroduced:
            self._introduce(channel)
        if self._settings.channels.count(channel + 1) == 1 < len(self._voices):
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
