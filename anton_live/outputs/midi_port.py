"""RtMidi ports in either direction, on whichever backend has them. For child processes only."""

from collections.abc import Iterator
from contextlib import suppress
from time import sleep
from typing import Any, Literal

import rtmidi

from anton_live.errors import InputError, SetupError
from anton_live.outputs.jack import JackWatch
from anton_live.outputs.port_names import match_port, no_match
from anton_live.outputs.settings import VIRTUAL

Direction = Literal["in", "out"]

# Whoever runs a JACK server wants it used.
_APIS = {
    "jack": rtmidi.API_UNIX_JACK,
    "alsa": rtmidi.API_LINUX_ALSA,
    "coremidi": rtmidi.API_MACOSX_CORE,
    "winmm": rtmidi.API_WINDOWS_MM,
}
_CLIENTS = {"out": "anton-live", "in": "anton-live-in"}


class MidiPort:
    """A `Device`. `native` is the `rtmidi.MidiIn` or `rtmidi.MidiOut`."""

    def __init__(self, direction: Direction, backend: str, client: str, patient: bool) -> None:
        self.direction, self.backend = direction, backend
        self.name = ""
        self.jack = JackWatch(rtmidi._rtmidi) if backend == "jack" else None
        self.jack_ports: tuple[str, ...] = ()
        self._virtual = False
        self._client = self.jack.free_name(client, patient=patient) if self.jack else client
        maker = rtmidi.MidiIn if direction == "in" else rtmidi.MidiOut
        try:
            self.native: Any = maker(_APIS[backend], self._client)
        except rtmidi.RtMidiError:
            if self.jack:
                self.jack.close()
            raise SetupError(f"the {backend.upper()} MIDI system is not available") from None

    def choices(self) -> list[str]:
        return [name for name in self.native.get_ports() if name]

    def connect(self, name: str | None) -> None:
        """Opens the port of that name, or with None a virtual one."""
        own = f"{self._client}:{self.direction}"
        self.name, self._virtual = name or own, name is None
        self.jack_ports = (own,) if self.jack else ()
        try:
            if name is None:
                self.native.open_virtual_port(self.direction)
            else:
                self.native.open_port(self.native.get_ports().index(name), self.direction)
            self.check()
        except (rtmidi.RtMidiError, NotImplementedError, ValueError, SetupError) as error:
            self.close()
            raise SetupError(f"cannot open the MIDI port {self.name!r}: {error}") from None

    def check(self) -> None:
        if self._virtual:
            return
        present = self.jack.peers(self.jack_ports[0]) if self.jack else self.choices()
        if self.name not in present:
            raise SetupError(f"{self.name!r} is disconnected")

    def drain(self) -> None:
        """Gives what was sent the time to arrive."""
        sleep(0.08 + (2 * self.jack.period / self.jack.rate if self.jack else 0.0))

    def close(self) -> None:
        if self.jack and (self.jack.gone or self.jack.stalled(0.5)):
            return  # Closing would wait for the server.
        self.native.close_port()
        self.native.delete()
        if self.jack:
            self.jack.close()


def compiled_backends() -> list[str]:
    return [name for name, api in _APIS.items() if api in rtmidi.get_compiled_api()]


def open_port(
    direction: Direction,
    pattern: str,
    backend: str | None = None,
    *,
    client: str | None = None,
    replacing: bool = False,
) -> MidiPort:
    """`replacing` says that a killed process may still hold the client's name."""
    if backend is not None and backend not in compiled_backends():
        raise InputError(
            f"there is no MIDI backend {backend!r} here; choose {' or '.join(compiled_backends())}"
        )
    seen: list[str] = []
    working = False
    for port in _unconnected(direction, backend, client or _CLIENTS[direction], replacing):
        working = True
        if pattern == VIRTUAL:
            port.connect(None)
            return port
        names = port.choices()
        # Our own ports are never meant, unless they are named: they would feed the music back.
        others = [name for name in names if pattern == name or not _is_own(name)]
        if found := match_port(pattern, others):
            port.connect(found)
            return port
        seen += names
        port.close()
    problem = no_match(f"MIDI {direction}put port", pattern, seen)
    if working:
        raise SetupError(problem)
    problem = "cannot open a virtual MIDI port" if pattern == VIRTUAL else problem
    systems = " or ".join(name.upper() for name in ([backend] if backend else compiled_backends()))
    raise SetupError(f"{problem}, as {systems} is not running (see `anton doctor`)")


def _is_own(name: str) -> bool:
    return name.partition(":")[0] in _CLIENTS.values()


def _unconnected(
    direction: Direction, backend: str | None, client: str, patient: bool
) -> Iterator[MidiPort]:
    for name in [backend] if backend else compiled_backends():
        with suppress(SetupError):
            yield MidiPort(direction, name, client, patient)
