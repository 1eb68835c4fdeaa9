"""`anton doctor`: the MIDI ports and audio devices, and what to do about anything missing."""

import argparse
import asyncio
import platform
import sys
from importlib import metadata
from typing import NamedTuple

from anton_live.devices.sound_servers import PIPEWIRE, running_servers
from anton_live.engine.cache_folder import cache_folder, cache_problem
from anton_live.errors import AntonError
from anton_live.outputs.no_audio import PYO_ADVICE
from anton_live.outputs.patch_names import SAMPLED, shipped_patches
from anton_live.outputs.soundfonts import SOUNDFONT_ADVICE, find_fluidsynth, system_soundfonts
from anton_live.process.supervisor import ChildLostError, Supervisor
from anton_live.version import __version__

_PATIENCE = 7.5
_LIBRARIES = {
    "solver": (("clingo",), "`pip install clingo` adds it"),
    "midi": (("python-rtmidi", "supriya-midi"), "`pip install supriya-midi` adds live MIDI"),
    "audio": (("pyo",), PYO_ADVICE),
}
"""For each job, the packages of which any one will do, and how to get one."""
_MIDI_BACKENDS = {"darwin": ("coremidi",), "win32": ("winmm",)}.get(sys.platform, ("alsa", "jack"))
_AUDIO_BACKENDS = ("portaudio", "jack") if sys.platform == "linux" else ("portaudio",)
_TITLES = {
    "alsa": "ALSA",
    "jack": "JACK",
    "coremidi": "CoreMIDI",
    "winmm": "Windows MIDI",
    "portaudio": "PortAudio",
}


class _Finding(NamedTuple):
    lines: list[str]
    problem: str | None = None
    hung: bool = False


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It takes none."""


def run(arguments: argparse.Namespace) -> int:
    print(f"anton-live {__version__}, Python {platform.python_version()}, {platform.system()}")
    installed = {job for job in _LIBRARIES if _report_library(*_LIBRARIES[job])}
    print(f"Cache: {cache_problem() or cache_folder()}")
    servers = running_servers()
    if sys.platform == "linux":
        print(f"Sound server: {servers[-1] if servers else 'no PulseAudio or PipeWire runs'}")
    questions = [("midi", name) for name in _MIDI_BACKENDS if "midi" in installed]
    samples = _report_samples()
    if "audio" in installed or samples:
        questions += [*(("audio", name) for name in _AUDIO_BACKENDS), ("synth", "")]
    findings = asyncio.run(_survey(questions))
    route = findings.pop(("synth", ""), _Finding([], "it needs FluidSynth and a SoundFont, or pyo"))
    for (kind, backend), finding in findings.items():
        title = f"{'MIDI' if kind == 'midi' else 'Audio'} through {_TITLES[backend]}"
        print(f"\n{title}: {finding.problem or ''}".rstrip())
        advised = finding.problem and not finding.hung
        for line in [_remedy(backend, servers)] if advised else finding.lines:
            print(f"  {line}")
    stand_ins = " (played from samples, as pyo is missing)" * (samples and "audio" not in installed)
    print(f"\nPatches: {', '.join(shipped_patches())}{stand_ins}")
    print(f"Sampled: {', '.join(SAMPLED) if samples else 'none'}\n")
    if route.problem:
        print(f"The synth cannot sound: {route.problem}")
    else:
        print(f"To hear the synth through {route.lines[0]}: anton play")
    if route.problem and ("audio" in installed or samples):
        print("To hear it in a browser or on a network speaker: anton play --stream 8000")
    midi = [name for (kind, name), f in findings.items() if kind == "midi" and not f.problem]
    if midi:
        port = "NAME" if midi == ["winmm"] else "virtual"  # Windows has no virtual ports.
        print(f"To play another program: anton play --midi-out {port}")
    elif route.problem:
        print("Recording needs no device: anton play --record music.mid")
    return 0


async def _survey(questions: list[tuple[str, str]]) -> dict[tuple[str, str], _Finding]:
    """The synth's route comes last, since a device that is being listed is busy."""
    together = [question for question in questions if question[0] != "synth"]
    findings = await asyncio.gather(*map(_ask, together))
    findings += [await _ask(question) for question in questions[len(together) :]]
    return dict(zip(questions, findings, strict=True))


async def _ask(question: tuple[str, str]) -> _Finding:
    """Each backend is asked in a process of its own, since it may crash or hang."""
    supervisor = Supervisor("anton_live.cli.doctor_child")
    try:
        return _Finding(await asyncio.wait_for(supervisor.ask(question), _PATIENCE))
    except TimeoutError:
        return _Finding(
            [], "it does not answer, so restart it, unless this computer is very busy", hung=True
        )
    except ChildLostError:
        return _Finding([], "the library crashed")
    except AntonError as error:
        return _Finding([], str(error))
    finally:
        await supervisor.close()


def _remedy(backend: str, servers: tuple[str, ...]) -> str:
    if backend == "jack" and PIPEWIRE in servers:
        return "JACK is optional. PipeWire provides it with the package pipewire-jack."
    if backend == "jack":
        start = " Start it with `jackd -d alsa`, or `jackd -d dummy` with no card."
        return "JACK is optional." + start * (not servers)
    if backend == "portaudio" and servers:
        return f"The synth looks for {servers[-1]} by itself: see the last lines."
    if backend == "portaudio":
        linux = " The user must be in the `audio` group, or in a desktop session."
        return "Plug in a sound card." + linux * (sys.platform == "linux")
    return {
        "alsa": "Run `sudo modprobe snd-seq` and join the `audio` group. Containers need /dev/snd.",
        "coremidi": "Look for the device in Audio MIDI Setup.",
        "winmm": "Plug in a device, or install a loopback driver.",
    }[backend]


def _report_samples() -> bool:
    try:
        print(f"FluidSynth: {(library := find_fluidsynth())}")
    except AntonError as error:
        library = ""
        print(f"FluidSynth is missing: {error}")
    fonts = system_soundfonts()
    print(f"SoundFonts: {', '.join(map(str, fonts)) or f'none; {SOUNDFONT_ADVICE}'}")
    return bool(library and fonts)


def _report_library(names: tuple[str, ...], advice: str) -> bool:
    for name in names:
        try:
            print(f"{name} {metadata.version(name)}")
        except metadata.PackageNotFoundError:
            continue
        return True
    print(f"{names[0]} is missing: {advice}")
    return False
