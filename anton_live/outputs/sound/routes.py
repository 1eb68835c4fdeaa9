"""Chooses the synth's way to the loudspeakers: JACK, a desktop's sound server, or a card."""

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from anton_live.devices import jack
from anton_live.devices.port_names import match_port, no_match
from anton_live.devices.sound_servers import PIPEWIRE, PULSEAUDIO, running_servers
from anton_live.errors import InputError, SetupError
from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.settings import SYNTH_BACKENDS
from anton_live.outputs.sound.portaudio import PortAudioDevice, default_device, portaudio_devices

_SERVER = "sound server"
"""The backend of a route through a desktop. A child that remembers it takes no card."""
_PLUGINS = {PULSEAUDIO: ("pulse", "libasound2-plugins"), PIPEWIRE: ("pipewire", "pipewire-alsa")}
"""For each server, the ALSA plug-in that reaches it, and Debian's package of that."""
_BUFFERS = {
    "PULSE_LATENCY_MSEC": "60",
    "PIPEWIRE_ALSA": "{ alsa.period-bytes=8192 alsa.buffer-bytes=24576 }",
}
"""pyo asks for about 12 ms, which crackles on a busy desktop. These give about 60."""


class Route(NamedTuple):
    name: str
    backend: str
    device: PortAudioDevice | None = None
    """None for JACK."""
    gives_way: bool = False
    """Whether it was taken only because no sound server ran."""


@contextmanager
def find_route(pattern: str | None, backend: str | None) -> Iterator[Route]:
    """Boot inside the block. pyo crashes without a device, so one must be found first."""
    if backend not in (None, _SERVER, *SYNTH_BACKENDS):
        choices = " or ".join(SYNTH_BACKENDS)
        raise InputError(f"there is no audio backend {backend!r}; choose {choices}")
    if backend == "jack":
        yield _through_jack()
    elif pattern is not None:
        yield _named(pattern)
    elif backend is None and jack.is_first_choice() and (route := _through_jack_if_there()):
        yield route
    elif servers := running_servers():
        os.environ.update(_BUFFERS | dict(os.environ))
        for server in servers:
            with _only_device(_PLUGINS[server][0]):
                if devices := portaudio_devices():
                    yield Route(servers[-1], _SERVER, devices[0])
                    return
        if backend is not None or not (route := _through_jack_if_there()):
            packages = " or ".join(_PLUGINS[server][1] for server in reversed(servers))
            raise NoAudioError(
                f"{servers[-1]} runs but offers no output; it needs one, and the package {packages}"
            )
        yield route
    elif backend == _SERVER:
        raise NoAudioError("the sound server has stopped")
    else:
        yield _default()


@contextmanager
def _only_device(plugin: str) -> Iterator[None]:
    """Hides every card from PortAudio, which opens all that it sees and may fall back on one."""
    before = os.environ.get("ALSA_CONFIG_PATH")
    with TemporaryDirectory(prefix="anton-") as folder:
        config = Path(folder, "alsa.conf")
        # PortAudio 19.6 aborts unless some device fails to open.
        config.write_text(f"pcm.{plugin}.type {plugin}\npcm.unusable.type unusable\n")
        os.environ["ALSA_CONFIG_PATH"] = str(config)
        _reload_alsa()
        try:
            yield
        finally:
            del os.environ["ALSA_CONFIG_PATH"]
            if before is not None:
                os.environ["ALSA_CONFIG_PATH"] = before
    _reload_alsa()


def _reload_alsa() -> None:
    """PortAudio lists the devices of the configuration that it saw first."""
    with suppress(OSError):
        ctypes.CDLL("libasound.so.2").snd_config_update()


def _through_jack() -> Route:
    try:
        jack.require_server()
    except SetupError as error:
        raise NoAudioError(str(error)) from None
    return Route("JACK", "jack")


def _through_jack_if_there() -> Route | None:
    with suppress(NoAudioError):
        return _through_jack()
    return None


def _default() -> Route:
    if device := default_device():
        return Route(device.name, "portaudio", device, gives_way=True)
    raise NoAudioError("there is no audio device")


def _named(pattern: str) -> Route:
    devices = {device.name: device for device in portaudio_devices()}
    name = match_port(pattern, devices)
    if name is None:
        raise NoAudioError(no_match("audio device", pattern, devices))
    return Route(name, "portaudio", devices[name])
