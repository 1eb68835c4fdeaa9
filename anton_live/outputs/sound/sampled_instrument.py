"""A SoundFont made playable, with an instrument for each voice, as loud as the patches."""

from collections.abc import Callable
from functools import partial
from math import inf, pi, sin, sqrt
from statistics import median
from typing import NamedTuple

import numpy as np

from anton_live.errors import InputError
from anton_live.outputs.events import Move, Tone
from anton_live.outputs.midi_tuning import EXPRESSION, expression_value
from anton_live.outputs.patch_names import Samples
from anton_live.outputs.sound.fluidsynth import ATTENUATION, FINE_TUNE, PAN, REVERB_SEND, FluidSynth
from anton_live.outputs.sound.interfaces import Block
from anton_live.outputs.sound.measuring import cents_off, loudness
from anton_live.outputs.soundfonts import damaged, program_name

_CHANNELS_A_VOICE = 6
"""A note has a channel to itself, so that the next one does not retune its dying sound."""
_MOST_VOICES = 16
_LOUDNESS = -19.3
"""Of the whole ensemble in a dry room, in LUFS."""
_ROOM = {"room-size": 0.72, "damp": 0.35, "width": 1.0}
_WET = 0.55
_ROOM_GAIN, _PATCH_ROOM_LOSS = 1.95, 0.5
"""The shares of power that the fullest room adds here, and takes from a patch, as measured."""
_TAIL = 4.0
_DRUMS = 128 * 128
_USUAL_NOTE, _PLAIN_VELOCITY = 1.0, 80
_SHORT_NOTE, _RISING = 0.7, (0.35, 0.85)
"""In seconds. A sample that grows, as a choir's does, is held back over the second span."""
_MOST_BOOST = 9.0
"""In decibels. A key that is softer still lies outside its instrument's range."""
_FULL_SEND = 1000
_MEASURED_KEYS = range(36, 89)
_ONSET, _STEADY = 2**13, 2**16
"""The samples of a note that are skipped, and then measured, to tune it."""


class _Key(NamedTuple):
    sharp: float
    """In cents."""
    level: float
    rise: float = 0.0
    """The decibels by which a long note grows beyond that."""


class _Held(NamedTuple):
    channel: int
    key: int
    since: int


class SampledInstrument:
    """An `Instrument`, and its own `Source`."""

    def __init__(self, sound: Samples, rate: int, size: int, reverb: float, voices: int) -> None:
        self.source, self._sound, self._rate = self, sound, rate
        self._voices = min(voices, _MOST_VOICES)
        channels = _CHANNELS_A_VOICE * self._voices
        wet = sin(reverb * pi / 2)
        room = {**_ROOM, "level": _WET * wet}
        # FluidSynth adds its room to the dry sound, while a patch's room replaces it.
        balance = (1 - _PATCH_ROOM_LOSS * wet**2) / (1 + _ROOM_GAIN * wet**2)
        self._fluid = FluidSynth(sound.path, rate, channels + -channels % 16, room)
        self._block: Block = np.zeros((size, 2), np.float32)
        self._events: list[tuple[int, Callable[[], None]]] = []
        self._held: dict[int, _Held] = {}
        self._free_since = [-1.0] * channels
        self._last_sound = 0
        self._keys: list[dict[int, _Key]] = []
        """For each voice, its instrument's keys as they were measured."""
        self._floor = 0.0
        try:
            self._gain = self._seat() * sqrt(balance / self._voices)
        except InputError:
            self._fluid.close()
            raise

    def strike(self, tone: Tone, position: int) -> None:
        channel = min(self._channels(tone.voice), key=self._free_since.__getitem__)
        if self._free_since[channel] < inf:
            self._free_since[channel] = inf
            self._held[tone.id] = _Held(channel, tone.pitch, position)
            self._at(position, partial(self._begin, channel, tone))

    def move(self, tone_id: int, move: Move) -> None:
        if not self._sound.swells:
            move = move._replace(level=1.0)
        if held := self._held.get(tone_id):
            self._at(0, partial(self._shape, held.channel, held.key, move))

    def release(self, tone_id: int, position: int) -> None:
        if held := self._held.pop(tone_id, None):
            self._free_since[held.channel] = position
            self._at(position, partial(self._fluid.note_off, held.channel, held.key))

    def rings_at(self, position: int) -> bool:
        for channel, key, since in self._held.values():
            risen = ((position - since) / self._rate - _RISING[0]) / (_RISING[1] - _RISING[0])
            if 0 < risen < 1:
                self._even_out(channel, key, risen)
        if self._held or self._fluid.sounding:
            self._last_sound = position
        return position < self._last_sound + _TAIL * self._rate

    def forget(self) -> None:
        """Only a reset would empty the room at once, and that unloads the samples."""
        self._fluid.cut_off()
        self._fluid.write(np.empty((round(_TAIL / 2 * self._rate), 2), np.float32))

    def add_to(self, block: Block) -> None:
        done = 0
        for offset, event in self._events:
            if offset > done:
                self._fluid.write(self._block[done:offset])
                done = offset
            event()
        self._events.clear()
        self._fluid.write(self._block[done:])
        block += self._gain * self._block

    def _at(self, position: int, event: Callable[[], None]) -> None:
        self._events.append((position % len(self._block), event))

    def _channels(self, voice: int) -> range:
        first = voice % self._voices * _CHANNELS_A_VOICE
        return range(first, first + _CHANNELS_A_VOICE)

    def _begin(self, channel: int, tone: Tone) -> None:
        self._fluid.offset(channel, PAN, 1000 * (tone.pan - 0.5))
        self._even_out(channel, tone.pitch, 0.0)
        self._shape(channel, tone.pitch, Move(tone.start, tone.cents))
        self._fluid.note_on(channel, tone.pitch, _velocity(tone.velocity))

    def _even_out(self, channel: int, key: int, risen: float) -> None:
        _, level, rise = self._key(channel, key)
        excess = max(level - self._floor + risen * rise, 0.0)
        self._fluid.offset(channel, ATTENUATION, 10 * excess)

    def _shape(self, channel: int, key: int, move: Move) -> None:
        cents = move.cents - self._key(channel, key).sharp
        # FluidSynth drops the fraction of a cent, so it gets the nearest whole one.
        self._fluid.offset(channel, FINE_TUNE, round(cents) + 0.01)
        self._fluid.control(channel, EXPRESSION, expression_value(move.level))

    def _seat(self) -> float:
        """Gives each voice its instrument. Returns the gain for one voice."""
        measured: dict[int, dict[int, _Key]] = {}
        for voice, preset in enumerate(self._presets()):
            for channel in self._channels(voice):
                self._fluid.select(channel, preset)
            if preset not in measured:
                measured[preset] = self._measure(self._channels(voice)[0])
            self._keys.append(measured[preset])
        levels = [key.level for keys in measured.values() for key in keys.values()]
        if max(levels) == -inf:
            raise damaged(self._sound.path, "its instruments make no sound")
        # FluidSynth can only make a note softer, so all come down to this level.
        self._floor = median(level for level in levels if level > -inf) - _MOST_BOOST
        for channel in range(len(self._free_since)):
            self._fluid.offset(channel, REVERB_SEND, _FULL_SEND)
        return float(10 ** ((_LOUDNESS - self._floor) / 20))

    def _presets(self) -> list[int]:
        sound, present = self._sound, sorted(self._fluid.presets())
        wanted = [program - 1 for program in sound.programs]
        if missing := [preset for preset in wanted if preset not in present]:
            if not present:
                raise damaged(sound.path, "it has no instrument")
            if sound.insists:
                offered = ", ".join(program_name(preset + 1) for preset in present[:12])
                raise InputError(
                    f"{sound.path} has no program {program_name(missing[0] + 1)}; take a General "
                    f"MIDI SoundFont, or its own programs: {offered}{' ...' * (len(present) > 12)}"
                )
            wanted = [preset for preset in present if preset < _DRUMS] or present
        return [wanted[min(voice, len(wanted) - 1)] for voice in range(self._voices)]

    def _measure(self, channel: int) -> dict[int, _Key]:
        """Samples are often tens of cents out, which drowns any temperament, and uneven too."""
        fluid, keys = self._fluid, {}
        samples = np.empty((_ONSET + _STEADY, 2), np.float32)
        fluid.offset(channel, REVERB_SEND, -_FULL_SEND)
        fluid.control(channel, EXPRESSION, expression_value(1.0))
        for key in _MEASURED_KEYS:
            fluid.note_on(channel, key, _velocity(_PLAIN_VELOCITY))
            fluid.write(samples)
            fluid.cut_off()
            level = loudness(samples[: round(_USUAL_NOTE * self._rate)], self._rate)
            parts = np.split(samples, [min(round(_SHORT_NOTE * self._rate), _STEADY // 2)])
            early, late = (loudness(part, self._rate) for part in parts)
            sharp = cents_off(samples[_ONSET:], self._rate, key)
            rises = late > early > late - _MOST_BOOST
            keys[key] = _Key(sharp, early, late - early) if rises else _Key(sharp, level)
        return keys

    def _key(self, channel: int, key: int) -> _Key:
        nearest = min(max(key, _MEASURED_KEYS[0]), _MEASURED_KEYS[-1])
        return self._keys[channel // _CHANNELS_A_VOICE][nearest]


def _velocity(velocity: int) -> int:
    """A SoundFont's level goes with the square of the velocity, and a patch's with itself."""
    return max(1, round(sqrt(127 * velocity)))
