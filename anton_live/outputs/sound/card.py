"""Finds the audio device, and boots pyo on it."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

import pyo

from anton_live.errors import InputError, SetupError
from anton_live.outputs.device import RestartError
from anton_live.outputs.jack import JackWatch, one_at_a_time, require_server
from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.port_names import match_port, no_match
from anton_live.outputs.settings import SYNTH_BACKENDS

_CLIENT = "anton-synth"
_BLOCK = 512
_STALL = 2.0


class PortAudioDevice(NamedTuple):
    name: str
    number: int
    rate: int


class Card:
    """A `Device`."""

    def __init__(self, source: PortAudioDevice | None) -> None:
        """With None it boots on JACK, whose rate and period pyo adopts."""
        self.jack: JackWatch | None = None
        self.jack_ports: tuple[str, ...] = ()
        self._last_block: float | None = None
        if source is None:
            self.name, self.backend = "JACK", "jack"
            self.server = pyo.Server(duplex=0, audio="jack", jackname=_CLIENT)
            self.server.setJackAuto(False, False)
            with one_at_a_time():
                self._boot()
                self.jack = JackWatch(pyo._pyo)
                client = self.jack.name_given(_CLIENT)
            self.name = f"JACK ({client})"
            self.jack_ports = (f"{client}:output_1", f"{client}:output_2")
        else:
            self.name, self.backend = source.name, "portaudio"
            self.server = pyo.Server(source.rate, 2, _BLOCK, 0, "portaudio")
            # Left to itself, pyo takes ALSA's first device and not the default one.
            self.server.setOutputDevice(source.number)
            self._boot()

    def _boot(self) -> None:
        self.server.deactivateMidi()
        self.server.boot()
        if not self.server.getIsBooted():
            raise RestartError(f"the audio device {self.name!r} does not open")
        self._period = self.server.getBufferSize()

    def connect_speakers(self) -> None:
        if self.jack:
            for own, speaker in zip(self.jack_ports, self.jack.speakers(), strict=False):
                self.jack.connect(own, speaker)

    def start(self, before_block: Callable[[float], None]) -> None:
        def callback() -> None:
            self._last_block = monotonic()
            before_block(self._last_block)

        self._last_block = monotonic()
        self.server.setCallback(callback)
        self.server.start()

    def check(self) -> None:
        if self.jack and self.jack.period != self._period:
            raise SetupError("the JACK server changed its period")
        if self.jack and self.jack.stalled(1.0):
            self._last_block = monotonic()  # The server is at fault, and may yet wake.
        if self._last_block and monotonic() - self._last_block > _STALL:
            raise SetupError(f"the audio device {self.name!r} has stopped")

    def close(self) -> None:
        if self.jack and not self.jack.gone and not self.jack.stalled(0.5):
            self.server.stop()
            self.server.shutdown()
            self.jack.close()


def portaudio_devices() -> list[PortAudioDevice]:
    _, outputs = pyo.pa_get_devices_infos()
    return [
        PortAudioDevice(device["name"], number, device["default sr"])
        for number, device in outputs.items()
    ]


def open_card(pattern: str | None, backend: str | None) -> Card:
    if backend not in (None, *SYNTH_BACKENDS):
        choices = " or ".join(SYNTH_BACKENDS)
        raise InputError(f"there is no audio backend {backend!r}; choose {choices}")
    if backend == "jack" or (backend is None and pattern is None):
        try:
            require_server(pyo._pyo)
        except SetupError as error:
            if backend:
                raise NoAudioError(str(error)) from None
        else:
            return Card(None)
    return Card(_choose(pattern))


def _choose(pattern: str | None) -> PortAudioDevice:
    """pyo crashes if it boots without a device, so one must be found first."""
    if pattern is None:
        default = pyo.pa_get_default_output()
        found = [d for d in portaudio_devices() if d.number == default] if default >= 0 else []
        if not found:
            raise NoAudioError("there is no audio device")
        return found[0]
    devices = {device.name: device for device in portaudio_devices()}
    name = match_port(pattern, devices)
    if name is None:
        raise NoAudioError(no_match("audio device", pattern, devices))
    return devices[name]
