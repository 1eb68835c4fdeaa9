"""Finds the sound servers of a Linux desktop, by their sockets."""

import os
import socket
import sys
from pathlib import Path

PULSEAUDIO, PIPEWIRE = "PulseAudio", "PipeWire"
_SYSTEM_FOLDER = "/run"


def running_servers() -> tuple[str, ...]:
    """PipeWire usually answers as PulseAudio too."""
    if sys.platform != "linux":
        return ()
    tests = {PULSEAUDIO: _pulseaudio_runs, PIPEWIRE: _pipewire_runs}
    return tuple(name for name, runs in tests.items() if runs())


def jackd_is_meant() -> bool:
    """Whether a JACK server of its own runs, or has been named."""
    if "JACK_DEFAULT_SERVER" in os.environ or sys.platform == "win32":
        return True
    user = os.getuid()
    sockets = (f"jack_default_{user}_0", f"jack-{user}/default/jack_0")
    return any(os.path.exists(f"/dev/shm/{name}") for name in sockets)


def _folders() -> list[str]:
    """The user's own servers come before one that is shared by the whole machine."""
    return [*filter(None, [os.environ.get("XDG_RUNTIME_DIR")]), _SYSTEM_FOLDER]


def _pulseaudio_runs() -> bool:
    if address := os.environ.get("PULSE_SERVER"):
        path = address.removeprefix("unix:")
        return not path.startswith("/") or " " in path or _answers(Path(path))
    if folder := os.environ.get("PULSE_RUNTIME_PATH"):
        return _answers(Path(folder, "native"))
    return any(_answers(Path(folder, "pulse", "native")) for folder in _folders())


def _pipewire_runs() -> bool:
    name = os.environ.get("PIPEWIRE_REMOTE") or "pipewire-0"
    own = os.environ.get("PIPEWIRE_RUNTIME_DIR") or os.environ.get("XDG_RUNTIME_DIR")
    folders = filter(None, [own, f"{_SYSTEM_FOLDER}/pipewire"])
    return any(_answers(Path(folder, name)) for folder in folders)


def _answers(path: Path) -> bool:
    """A server that has crashed leaves its socket behind."""
    if not os.path.exists(path):
        return False
    with socket.socket(socket.AF_UNIX) as probe:
        probe.setblocking(False)
        try:
            probe.connect(str(path))
        except OSError as error:
            return isinstance(error, BlockingIOError)  # It is there, and has a queue.
    return True
