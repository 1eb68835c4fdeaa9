"""Puts the system's ALSA and JACK libraries before the copies in the wheels of pyo and RtMidi.

The copy of ALSA looks for its plug-ins in the wrong folder, so it reaches no sound server. The
copies of JACK have other names, so `pw-jack` cannot stand in for them.
"""

import ctypes
import os
import sys
from contextlib import suppress
from functools import cache
from glob import glob

from anton_live.devices.sound_servers import PIPEWIRE, jackd_is_meant, running_servers

_JACK = "libjack.so.0"
_PIPEWIRE_JACK = "pipewire-0.3/jack"


@cache
def load_system_libraries() -> str:
    """Call it before importing pyo, RtMidi or JACK-Client. Returns the JACK library it chose."""
    jack = _jack_library()
    for name in ("libasound.so.2", jack) if sys.platform == "linux" else ():
        with suppress(OSError):
            ctypes.CDLL(name, mode=ctypes.RTLD_GLOBAL)
    return jack


def are_outdated() -> bool:
    """Whether a server has come since they were loaded, which only a new process could reach."""
    return load_system_libraries() != _jack_library()


def under_pw_jack() -> bool:
    return _PIPEWIRE_JACK in os.environ.get("LD_LIBRARY_PATH", "")


def _jack_library() -> str:
    """PipeWire's own, where that is the only server that could answer."""
    if sys.platform != "linux" or under_pw_jack() or jackd_is_meant():
        return _JACK
    folders = (f"/usr/lib/{os.uname().machine}-*", "/usr/lib64", "/usr/lib")
    found = [path for folder in folders for path in glob(f"{folder}/{_PIPEWIRE_JACK}/{_JACK}")]
    return found[0] if found and PIPEWIRE in running_servers() else _JACK
