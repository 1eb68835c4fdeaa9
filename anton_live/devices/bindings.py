"""RtMidi, through python-rtmidi, or through supriya-midi where that has no wheel."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any, Literal

from anton_live.devices.libraries import load_system_libraries
from anton_live.errors import SetupError

Direction = Literal["in", "out"]

_API_NUMBERS = {"jack": 3, "alsa": 2, "coremidi": 1, "winmm": 4}
"""RtMidi's own, which both bindings keep."""


@cache
def _binding() -> Any:
    load_system_libraries()
    problems = []
    for name in ("rtmidi", "supriya_midi"):
        try:
            return import_module(name)
        except ModuleNotFoundError:
            pass
        except ImportError as error:
            problems.append(f"{error}; on Debian and Ubuntu, `sudo apt-get install libasound2`")
    advice = problems[0] if problems else "`pip install supriya-midi` adds it"
    raise SetupError(f"live MIDI needs RtMidi: {advice}")


def _is_supriya() -> bool:
    return bool(_binding().__name__ == "supriya_midi")


def _apis() -> dict[str, Any]:
    compiled = _binding().get_compiled_apis() if _is_supriya() else _binding().get_compiled_api()
    return {name: api for name, number in _API_NUMBERS.items() for api in compiled if api == number}


def built_backends() -> list[str]:
    return list(_apis())


def failures() -> tuple[type[Exception], ...]:
    """What the binding raises when the MIDI system refuses."""
    return (_binding().RtMidiError, RuntimeError, ValueError)


def open_client(direction: Direction, backend: str, name: str) -> Any:
    """A `MidiIn` or `MidiOut`. The two bindings agree on its methods, apart from `listen`."""
    maker = _binding().MidiIn if direction == "in" else _binding().MidiOut
    with suppress(KeyError, *failures()):
        return maker(_apis()[backend], name)
    raise SetupError(f"the {backend.upper()} MIDI system is not available")


def listen(client: Any, receive: Callable[[Sequence[int]], None]) -> None:
    client.ignore_types(sysex=True, timing=False, active_sense=False)
    if _is_supriya():
        client.set_callback(lambda message, *_: receive(message))
    else:
        client.set_callback(lambda event, *_: receive(event[0]))
