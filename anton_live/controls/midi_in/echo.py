"""Tells the echo of our own MIDI from what a player does.

An echo repeats a note just after it was sent, and so does a player who doubles the line. But only
an echo repeats the velocities too, note after note, or comes back on each voice's own channel.
Each message that was sent explains one that arrives, so a player is heard through the echo.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from math import inf

from anton_live.controls.midi_in.messages import Event
from anton_live.outputs.events import Schedule, Tone
from anton_live.outputs.midi_sender import (
    ALL_NOTES_OFF,
    ALL_SOUND_OFF,
    PAN,
    VOLUME,
    controller_value,
)
from anton_live.outputs.settings import MidiSettings

LATEST = 0.3
"""Seconds within which an echo is back, even through a DAW or Bluetooth."""
_EARLIEST = -0.03
"""JACK stamps a message with the start of its period."""
_LATEST_LIGHT = 0.1
"""Shorter, since a pad may well be pressed again just after its light has changed."""
_SAME_VELOCITIES = 5
_SAME_CHANNELS = 6
_STEADY_SECONDS = 0.025
_EVIDENCE_KEPT = 16


class Origin(Enum):
    PLAYER = "player"
    ECHO = "echo"
    UNSURE = "unsure"
    """Like one of our notes, on a port that is not known to echo. It must not press a pad."""


@dataclass
class _Sent:
    """A note, on the clock of the input's events."""

    channel: int
    pitch: int
    velocity: int
    start: float
    end: float
    echoed: bool = False
    """Whether it has come back with its velocity."""
    answered: bool = False
    """Whether its pitch has come back on its channel."""


class _Evidence:
    """On each channel, a measure of the notes that have come back since one did not."""

    def __init__(self) -> None:
        self._notes: deque[tuple[_Sent, float]] = deque(maxlen=_EVIDENCE_KEPT)

    def add(self, note: _Sent, measure: float) -> None:
        self._notes.append((note, measure))

    def miss(self, missed: _Sent) -> None:
        kept = [
            e for e in self._notes if e[0].channel != missed.channel or e[0].start > missed.start
        ]
        self._notes = deque(kept, maxlen=_EVIDENCE_KEPT)

    @property
    def measures(self) -> list[float]:
        return [measure for _, measure in self._notes]

    @property
    def channels(self) -> int:
        return len({note.channel for note, _ in self._notes})


class EchoFilter:
    """For one input port. `found` is called when the port turns out to echo."""

    def __init__(self, settings: MidiSettings | None, found: Callable[[], None]) -> None:
        self._settings, self._found = settings, found
        self._notes: dict[int, _Sent] = {}
        self._expired_before = -inf
        self._volume: int | None = None
        self._old_volumes: deque[tuple[float, int]] = deque(maxlen=256)
        self._pans: set[int] = set()
        self._programs: dict[int, set[int | None]] = {}
        """For each channel that is in use, those that have been sent."""
        self._lights: list[Event] = []
        self.reset()
        self._note_programs((), None)

    def reset(self) -> None:
        """Whatever is plugged in now may be another device."""
        self._velocities, self._delays = _Evidence(), _Evidence()
        self._keeps: str | None = None
        """What the echo is known to leave as it was: `velocity` or `channel`."""
        self._missed: set[int] = set()
        """The channels on which a note has failed to come back."""
        self._echoes_down: list[tuple[int, _Sent]] = []
        self._keys_down: Counter[tuple[int, int]] = Counter()
        self._unsure_down: set[tuple[int, int]] = set()
        self._lights_missed = False

    def follow(self, schedule: Schedule, now: float) -> None:
        """Takes each schedule that the MIDI output is given."""
        if (settings := self._settings) is None:
            return
        self._expire(now)
        listed = {tone.id: tone for tone in schedule.tones}
        for key, note in list(self._notes.items()):
            if key in listed:
                continue
            if note.start > now:
                del self._notes[key]
            note.end = min(note.end, now)
        for key, tone in listed.items():
            self._expect(key, tone, settings, now)
        if self._volume not in (None, volume := controller_value(schedule.volume)):
            self._old_volumes.append((now, self._volume or 0))
        self._volume = volume
        self._note_programs(schedule.tones, schedule.patch if schedule.patch_chosen else None)

    def expect_lights(self, sent: Iterable[Event]) -> None:
        """A light is set by the very message that its pad sends."""
        for event in sent:
            self._expire_lights(event.time)
            self._lights.append(event)

    def origin(self, event: Event) -> Origin:
        """Give it every note, controller and program that arrives, in order."""
        self._expire(event.time)
        if self._is_light(event):
            return Origin.ECHO
        if event.kind != "note":
            return Origin.ECHO if self._is_setting(event) else Origin.PLAYER
        return self._strike(event) if event.value else self._release(event)

    def _note_programs(self, tones: Iterable[Tone], patch: str | None) -> None:
        if settings := self._settings:
            for voice in {*range(settings.greeted_voices), *(tone.voice for tone in tones)}:
                programs = self._programs.setdefault(settings.control_channel(voice) + 1, set())
                programs.add(settings.program(voice, patch))

    def _expect(self, key: int, tone: Tone, settings: MidiSettings, now: float) -> None:
        start, end = tone.start - settings.latency, tone.end - settings.latency
        if (known := self._notes.get(key)) and known.start <= now:
            known.end = end
        elif start > self._expired_before:
            channel = settings.channel(tone.voice) + 1
            self._notes[key] = _Sent(channel, tone.pitch, tone.velocity, start, end)
            self._pans.add(controller_value(tone.pan))

    def _expire(self, now: float) -> None:
        # Twice the time, since what has arrived may still be on its way from the input's process.
        before = max(self._expired_before, now - 2 * LATEST)
        for key, note in list(self._notes.items()):
            if self._expired_before < note.start <= before and not note.echoed:
                self._miss(note)
            if max(note.start, note.end) <= before:
                del self._notes[key]
        self._expired_before = before

    def _miss(self, note: _Sent) -> None:
        self._velocities.miss(note)
        if not note.answered:
            self._delays.miss(note)
        self._missed.add(note.channel)
        if not (self._velocities if self._keeps == "velocity" else self._delays).measures:
            self._keeps = None

    def _strike(self, event: Event) -> Origin:
        def likeness(note: _Sent) -> tuple[bool, bool]:
            return note.velocity == event.value, note.channel == event.channel

        alike = [
            note
            for note in self._notes.values()
            if note.pitch == event.number
            and not note.echoed
            and _EARLIEST <= event.time - note.start <= LATEST
        ]
        origin = Origin.PLAYER
        if note := max(alike, key=likeness, default=None):
            origin = self._weigh(note, event, *likeness(note))
        if note and origin is Origin.ECHO:
            self._echoes_down = [*self._echoes_down[-127:], (event.channel, note)]
        else:
            self._keys_down[event.channel, event.number] += 1
        if origin is Origin.UNSURE:
            self._unsure_down.add((event.channel, event.number))
        return origin

    def _weigh(self, note: _Sent, event: Event, velocity: bool, channel: bool) -> Origin:
        on_channel = channel and not note.answered
        if not velocity and (not on_channel or self._keeps == "velocity"):
            return Origin.PLAYER
        if on_channel:
            note.answered = True
            self._delays.add(note, event.time - note.start)
        if velocity:
            note.echoed = True
            self._velocities.add(note, note.velocity)
        known = self._keeps is not None
        velocities, delays = self._velocities.measures, self._delays.measures
        # A keyboard with one fixed velocity now and then meets a run of notes that have it too.
        if len(velocities) >= _SAME_VELOCITIES and len(set(velocities)) > 1:
            self._keeps = "velocity"
        elif self._delays.channels > 1 and len(delays) >= _SAME_CHANNELS:
            steady = max(delays) - min(delays) < _STEADY_SECONDS
            self._keeps = self._keeps or ("channel" if steady else None)
        if self._keeps and not known:
            self._found()
        from_the_start = velocity and channel and note.channel not in self._missed
        return Origin.ECHO if self._keeps or from_the_start else Origin.UNSURE

    def _release(self, event: Event) -> Origin:
        key = event.channel, event.number
        echo = next((e for e in self._echoes_down if (e[0], e[1].pitch) == key), None)
        # Where the player is on the same key, the echo's release is the one that comes on time.
        if echo and (not self._keys_down[key] or event.time >= echo[1].end + _EARLIEST):
            self._echoes_down.remove(echo)
            return Origin.ECHO
        self._keys_down -= Counter([key])
        unsure = key in self._unsure_down
        self._unsure_down.discard(key)
        return Origin.UNSURE if unsure else Origin.PLAYER

    def _is_setting(self, event: Event) -> bool:
        """They precede the first note, and are sent again whenever the output is reconnected."""
        if event.channel not in self._programs and not self._keeps:
            return False
        if (event.kind, event.number, event.value) == ("cc", VOLUME, self._volume):
            return True
        if event.channel in self._missed and not self._keeps:
            return False
        if event.kind == "program":
            return event.number in self._programs.get(event.channel, ())
        if event.number == VOLUME:
            return any(v == event.value and event.time - t < LATEST for t, v in self._old_volumes)
        if event.number == PAN:
            return event.value in self._pans
        return event.number in (ALL_NOTES_OFF, ALL_SOUND_OFF) and not event.value

    def _expire_lights(self, now: float) -> None:
        waiting = [light for light in self._lights if now - light.time <= _LATEST_LIGHT]
        self._lights_missed |= len(waiting) < len(self._lights)
        self._lights = waiting

    def _is_light(self, event: Event) -> bool:
        self._expire_lights(event.time)
        light = next((e for e in self._lights if e[1:] == event[1:] and e.time <= event.time), None)
        if light is None:
            return False
        self._lights.remove(light)
        # After a light that did not come back, one that seems to is taken for a press.
        missed, self._lights_missed = self._lights_missed, False
        return not missed
