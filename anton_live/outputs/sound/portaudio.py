"""PortAudio: the copy that pyo brings, or without pyo the system's, through sounddevice."""

from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple, Protocol

import numpy as np

from anton_live.devices.keeper import RestartError
from anton_live.outputs.libraries import require
from anton_live.outputs.no_audio import NoAudioError, has_pyo
from anton_live.outputs.sound.interfaces import Block

BLOCK = 512


class PortAudioDevice(NamedTuple):
    name: str
    number: int
    rate: int


class Stream(Protocol):
    def start(self, next_block: Callable[[], Block]) -> None: ...


def portaudio_devices() -> list[PortAudioDevice]:
    if has_pyo():
        _, outputs = import_module("pyo").pa_get_devices_infos()
        return [PortAudioDevice(d["name"], n, int(d["default sr"])) for n, d in outputs.items()]
    library = _sounddevice()
    # PortAudio looks for devices only as it starts.
    library._terminate()
    library._initialize()
    return [
        PortAudioDevice(device["name"], device["index"], int(device["default_samplerate"]))
        for device in library.query_devices()
        if device["max_output_channels"]
        and "JACK" not in library.query_hostapis(device["hostapi"])["name"]
    ]


def default_device() -> PortAudioDevice | None:
    if has_pyo():
        number = import_module("pyo").pa_get_default_output()
        devices = portaudio_devices() if number >= 0 else []
    else:
        devices, number = portaudio_devices(), _sounddevice().default.device[1]
    return next((device for device in devices if device.number == number), None)


def open_stream(device: PortAudioDevice) -> Stream:
    return _PyoStream(device) if has_pyo() else _SystemStream(device)


def _sounddevice() -> Any:
    return require("sounddevice", "a sound card", NoAudioError)


def _refusal(device: PortAudioDevice) -> RestartError:
    return RestartError(f"the audio device {device.name!r} does not open")


class _PyoStream:
    """A server that only reads out two tables. Open it before the patches' own server."""

    def __init__(self, device: PortAudioDevice) -> None:
        import pyo

        self._server = pyo.Server(device.rate, 2, BLOCK, 0, "portaudio")
        # Left to itself, pyo takes ALSA's first device and not the default one.
        self._server.setOutputDevice(device.number)
        self._server.deactivateMidi()
        self._server.boot()
        if not self._server.getIsBooted():
            raise _refusal(device)
        self._tables = [pyo.DataTable(BLOCK) for _ in range(2)]
        self._readers = [pyo.TableScan(table).out(n) for n, table in enumerate(self._tables)]

    def start(self, next_block: Callable[[], Block]) -> None:
        left, right = (np.asarray(table.getBuffer())[:BLOCK] for table in self._tables)

        def fill() -> None:
            left[:], right[:] = next_block().T

        self._server.setCallback(fill)
        self._server.start()


class _SystemStream:
    def __init__(self, device: PortAudioDevice) -> None:
        library = _sounddevice()
        try:
            self._stream = library.OutputStream(
                device.rate, BLOCK, device.number, 2, "float32", 0.06, callback=self._fill
            )
        except library.PortAudioError:
            raise _refusal(device) from None

    def start(self, next_block: Callable[[], Block]) -> None:
        self._next_block = next_block
        self._stream.start()

    def _fill(self, block: Block, *_details: object) -> None:
        block[:] = self._next_block()
