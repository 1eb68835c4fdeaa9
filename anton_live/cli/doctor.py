"""`anton doctor`: the MIDI ports and audio devices, and what to do about anything missing."""

import argparse
import platform
import sys
from contextlib import suppress
from importlib import metadata
from queue import Empty, SimpleQueue
from time import monotonic

from anton_live.outputs.patch_names import shipped_patches
from anton_live.outputs.process import Message, Process
from anton_live.version import __version__

_PATIENCE = 6.0
_LIBRARIES = {
    "clingo": "pip install clingo",
    "python-rtmidi": "pip install python-rtmidi",
    "pyo": "pip install 'anton-live[synth]'",
}
_MIDI_BACKENDS = {"darwin": ("coremidi",), "win32": ("winmm",)}.get(sys.platform, ("alsa", "jack"))
_TITLES = {
    "alsa": "ALSA",
    "jack": "JACK",
    "coremidi": "CoreMIDI",
    "winmm": "Windows MIDI",
    "portaudio": "PortAudio",
}
_REMEDIES = {
    "alsa": "Run `sudo modprobe snd-seq` and join the `audio` group. A container needs /dev/snd.",
    "jack": "JACK is optional. Start it with `jackd -d alsa`, or `jackd -d dummy` with no card.",
    "coremidi": "Look for the device in Audio MIDI Setup.",
    "winmm": "Plug in a device, or install a loopback driver.",
    "portaudio": "Plug in a sound card or start JACK. A Linux user must be in the `audio` group.",
}


class _Survey:
    """Each backend is asked in a process of its own, since it may crash or hang."""

    def __init__(self, kind: str, backend: str) -> None:
        self.kind, self._backend = kind, backend
        self._answers: SimpleQueue[Message] = SimpleQueue()
        self._process = Process("anton_live.outputs.survey", (kind, backend), self._answers.put)

    def report(self, deadline: float) -> bool:
        answer = Message("failed", "it does not answer, so restart it")
        with suppress(Empty):
            answer = self._answers.get(timeout=max(deadline - monotonic(), 0.0))
        self._process.kill()
        title = f"{'MIDI' if self.kind == 'midi' else 'Audio'} through {_TITLES[self._backend]}"
        if answer.kind != "found":
            print(f"\n{title}: {answer.value or 'the library crashed'}")
            print(f"  {_REMEDIES[self._backend]}")
            return False
        print(f"\n{title}:")
        for line in answer.value or ["No ports. Plug in a device, or use `--midi-out virtual`."]:
            print(f"  {line}")
        return True


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    print(f"anton-live {__version__}, Python {platform.python_version()}, {platform.system()}")
    installed = {name for name in _LIBRARIES if _report_library(name)}
    surveys = [_Survey("midi", name) for name in _MIDI_BACKENDS if "python-rtmidi" in installed]
    surveys += [_Survey("audio", name) for name in ("portaudio", "jack") if "pyo" in installed]
    deadline = monotonic() + _PATIENCE
    working = {survey.kind for survey in surveys if survey.report(deadline)}
    print(f"\nPatches: {', '.join(shipped_patches())}\n")
    if "audio" in working:
        print("To hear the synth: anton play")
    if "midi" in working:
        print("To play another program: anton play --midi-out virtual")
    if not working:
        print("Nothing here can sound yet, but recording works: anton play --record music.mid")
    return 0


def _report_library(name: str) -> bool:
    try:
        print(f"{name} {metadata.version(name)}")
    except metadata.PackageNotFoundError:
        print(f"{name} is missing. Install it with: {_LIBRARIES[name]}")
        return False
    return True
