"""The few calls of libfluidsynth that the synth makes."""

import ctypes
import os
from collections.abc import Iterator
from ctypes import c_char_p, c_double, c_float, c_int, c_void_p
from functools import cache
from pathlib import Path

from anton_live.errors import InputError
from anton_live.outputs.sound.interfaces import Block
from anton_live.outputs.soundfonts import FLUIDSYNTH_ADVICE, damaged, find_fluidsynth

REVERB_SEND, PAN, ATTENUATION, FINE_TUNE = 16, 17, 48, 52
"""The SoundFont generators that are set for each channel."""
_FAILED = -1
_ALL = -1
_SIGNATURES = {
    "new_fluid_settings": (c_void_p,),
    "fluid_settings_setint": (c_int, c_void_p, c_char_p, c_int),
    "fluid_settings_setnum": (c_int, c_void_p, c_char_p, c_double),
    "new_fluid_synth": (c_void_p, c_void_p),
    "delete_fluid_synth": (None, c_void_p),
    "fluid_synth_sfload": (c_int, c_void_p, c_char_p, c_int),
    "fluid_synth_get_sfont_by_id": (c_void_p, c_void_p, c_int),
    "fluid_sfont_iteration_start": (None, c_void_p),
    "fluid_sfont_iteration_next": (c_void_p, c_void_p),
    "fluid_preset_get_banknum": (c_int, c_void_p),
    "fluid_preset_get_num": (c_int, c_void_p),
    "fluid_synth_program_select": (c_int, c_void_p, c_int, c_int, c_int, c_int),
    "fluid_synth_noteon": (c_int, c_void_p, c_int, c_int, c_int),
    "fluid_synth_noteoff": (c_int, c_void_p, c_int, c_int),
    "fluid_synth_cc": (c_int, c_void_p, c_int, c_int, c_int),
    "fluid_synth_set_gen": (c_int, c_void_p, c_int, c_int, c_float),
    "fluid_synth_all_sounds_off": (c_int, c_void_p, c_int),
    "fluid_synth_get_active_voice_count": (c_int, c_void_p),
    "fluid_synth_write_float": (c_int, c_void_p, c_int, *(c_void_p, c_int, c_int) * 2),
}
"""What each function returns, and then what it takes."""


@cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL(find_fluidsynth())
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except OSError, AttributeError:
        raise InputError(f"FluidSynth does not load, or is too old; {FLUIDSYNTH_ADVICE}") from None
    return library


class FluidSynth:
    """A preset is numbered 128 times its bank plus its program, from 0."""

    def __init__(self, path: Path, rate: int, channels: int, reverb: dict[str, float]) -> None:
        self._c = c = _library()
        settings = c.new_fluid_settings()
        switches = {
            "midi-channels": channels,
            # A General MIDI set would otherwise take seconds to unpack, and 150 MB.
            "dynamic-sample-loading": 1,
            "lock-memory": 0,
            "chorus.active": 0,
        }
        for name, number in switches.items():
            c.fluid_settings_setint(settings, f"synth.{name}".encode(), number)
        for name, value in reverb.items():
            c.fluid_settings_setnum(settings, f"synth.reverb.{name}".encode(), value)
        if c.fluid_settings_setnum(settings, b"synth.sample-rate", rate) == _FAILED:
            raise InputError(f"FluidSynth cannot play at {rate} Hz; set the device to 48000")
        self._synth, self._path = c.new_fluid_synth(settings), path
        self._font = c.fluid_synth_sfload(self._synth, os.fsencode(path), 0)
        if self._font == _FAILED:
            self.close()
            raise damaged(path, "FluidSynth cannot read it")

    def presets(self) -> Iterator[int]:
        font = self._c.fluid_synth_get_sfont_by_id(self._synth, self._font)
        self._c.fluid_sfont_iteration_start(font)
        while preset := self._c.fluid_sfont_iteration_next(font):
            bank = self._c.fluid_preset_get_banknum(preset)
            yield 128 * bank + self._c.fluid_preset_get_num(preset)

    def select(self, channel: int, preset: int) -> None:
        """Reads its samples, so this is slow."""
        choice = channel, self._font, *divmod(preset, 128)
        if self._c.fluid_synth_program_select(self._synth, *choice) == _FAILED:
            raise damaged(self._path, "an instrument cannot be read")

    def note_on(self, channel: int, key: int, velocity: int) -> None:
        self._c.fluid_synth_noteon(self._synth, channel, key, velocity)

    def note_off(self, channel: int, key: int) -> None:
        self._c.fluid_synth_noteoff(self._synth, channel, key)

    def control(self, channel: int, controller: int, value: int) -> None:
        self._c.fluid_synth_cc(self._synth, channel, controller, value)

    def offset(self, channel: int, generator: int, amount: float) -> None:
        self._c.fluid_synth_set_gen(self._synth, channel, generator, amount)

    def cut_off(self) -> None:
        self._c.fluid_synth_all_sounds_off(self._synth, _ALL)

    @property
    def sounding(self) -> bool:
        return bool(self._c.fluid_synth_get_active_voice_count(self._synth))

    def write(self, block: Block) -> None:
        address = block.ctypes.data
        self._c.fluid_synth_write_float(self._synth, len(block), address, 0, 2, address, 1, 2)

    def close(self) -> None:
        self._c.delete_fluid_synth(self._synth)
