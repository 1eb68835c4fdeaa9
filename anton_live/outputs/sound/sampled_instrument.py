"""A SoundFont made playable, with an instrument for each voice, as loud as the patches."""

from collections.abc import Callable
from functools import partial
from math import inf, pi, sin, sqrt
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
_LOUDNESS = -18.6
"""Of the whole ensemble in a dry room, in LUFS."""
_ROOM = {"room-size": 0.72, "damp": 0.35, "width": 1.0}
_WET = 0.55
_ROOM_GAIN, _PATCH_ROOM_LOSS = 1.95, 0.5
"""The shares of power that the fullest room adds here, and takes from a patch, as measured."""
_TAIL = 4.0
_DRUMS = 128 * 128
_TRIAL_NOTE, _TRIAL_VELOCITY = 1.0, 80
_TRIAL_STEPS = (-5, 2, -3, 4, -1, 0)
_TOP, _BOTTOM = 72, 50
"""The middles of the outer voices."""
_FULL_SEND = 1000
_TUNED_KEYS = range(36, 89)
_ONSET, _STEADY = 2**13, 2**16
"""The samples of a note that are skipped, and then measured, to tune it."""


class _Held(NamedTuple):
    channel: int
    key: int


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
        self._errors: list[dict[int, float]] = []
        """For each voice, the cents by which each key's sample is sharp."""
        try:
            self._gain = self._seat() * sqrt(balance / self._voices)
        except InputError:
            self._fluid.close()
            raise

    def strike(self, tone: Tone, position: int) -> None:
        channel = min(self._channels(tone.voice), key=self._free_since.__getitem__)
        if self._free_since[channel] < inf:
            self._free_since[channel] = inf
            self._held[tone.id] = _Held(channel, tone.pitch)
            self._at(position, partial(self._begin, channel, tone))

    def move(self, tone_id: int, move: Move) -> None:
        if not self._sound.swells:
            move = move._replace(level=1.0)
        if held := self._held.get(tone_id):
            self._at(0, partial(self._shape, *held, move))

    def release(self, tone_id: int, position: int) -> None:
        if held := self._held.pop(tone_id, None):
            self._free_since[held.channel] = position
            self._at(position, partial(self._fluid.note_off, *held))

    def rings_at(self, position: int) -> bool:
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
        self._shape(channel, tone.pitch, Move(tone.start, tone.cents))
        # A SoundFont's level goes with the square of the velocity, and a patch's with itself.
        self._fluid.note_on(channel, tone.pitch, max(1, round(sqrt(127 * tone.velocity))))

    def _shape(self, channel: int, key: int, move: Move) -> None:
        cents = move.cents - self._errors[channel // _CHANNELS_A_VOICE].get(key, 0.0)
        # FluidSynth drops the fraction of a cent, so it gets the nearest whole one.
        self._fluid.offset(channel, FINE_TUNE, round(cents) + 0.01)
        self._fluid.control(channel, EXPRESSION, expression_value(move.level))

    def _seat(self) -> float:
        """Gives each voice its instrument and evens them out. Returns the gain for one voice."""
        levels, errors = [], dict[int, dict[int, float]]()
        for voice, preset in enumerate(self._presets()):
            for channel in self._channels(voice):
                self._fluid.select(channel, preset)
                self._fluid.offset(channel, REVERB_SEND, -_FULL_SEND)
            self._errors.append(errors.setdefault(preset, {}))
            if not errors[preset]:
                errors[preset] |= self._tune(voice)
            levels.append(self._try_out(voice))
        if not any(level > -inf for level in levels):
            raise damaged(self._sound.path, "its instruments make no sound")
        # A voice that is far softer lies outside its instrument's range, and sets no standard.
        softest = min(level for level in levels if level > max(levels) - 20)
        for voice, level in enumerate(levels):
            for channel in self._channels(voice):
                self._fluid.offset(channel, ATTENUATION, 10 * max(level - softest, 0.0))
                self._fluid.offset(channel, REVERB_SEND, _FULL_SEND)
        return float(10 ** ((_LOUDNESS - softest) / 20))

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

    def _tune(self, voice: int) -> dict[int, float]:
        """Samples are often tens of cents out, which would drown any temperament."""
        errors, samples = {}, np.empty((_ONSET + _STEADY, 2), np.float32)
        for key in _TUNED_KEYS:
            self._begin(self._channels(voice)[0], Tone(0, voice, key, _TRIAL_VELOCITY, 0, 0))
            self._fluid.write(samples)
            self._fluid.cut_off()
            errors[key] = cents_off(samples[_ONSET:], self._rate, key)
        return errors

    def _try_out(self, voice: int) -> float:
        """The loudness of a few notes in the voice's usual range."""
        fluid, channel = self._fluid, self._channels(voice)[0]
        middle = round(_TOP + (_BOTTOM - _TOP) * voice / (self._voices - 1))
        notes = np.empty((len(_TRIAL_STEPS), round(_TRIAL_NOTE * self._rate), 2), np.float32)
        for step, samples in zip(_TRIAL_STEPS, notes, strict=True):
            self._begin(channel, Tone(0, voice, middle + step, _TRIAL_VELOCITY, 0, 0))
            fluid.write(samples)
            fluid.note_off(channel, middle + step)
        fluid.cut_off()
        fluid.write(self._block)
        return loudness(notes.reshape(-1, 2), self._rate)
