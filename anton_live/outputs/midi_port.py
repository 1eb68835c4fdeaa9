"""RtMidi ports in either direction, on whichever backend has them. For child processes only."""

from contextlib import nullcontext, suppress
from time import sleep
from typing import Any, Literal

import rtmidi

from anton_live.errors import InputError, SetupError
from anton_live.outputs.device import RestartError
from anton_live.outputs.jack import JackWatch, one_at_a_time, require_server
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

    def __init__(self, direction: Direction, backend: str, client: str) -> None:
        self.direction, self.backend = direction, backend
        self.name = ""
        self.jack_ports: tuple[str, ...] = ()
        self._virtual = False
        maker = rtmidi.MidiIn if direction == "in" else rtmidi.MidiOut
        if backend == "jack":
            require_server(rtmidi._rtmidi)
        with one_at_a_time() if backend == "jack" else nullcontext():
            try:
                self.native: Any = maker(_APIS[backend], client)
            except rtmidi.RtMidiError:
                raise SetupError(f"the {backend.upper()} MIDI system is not available") from None
            self.jack = JackWatch(rtmidi._rtmidi) if backend == "jack" else None
            self._client = self.jack.name_given(client) if self.jack else client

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
                if self.jack:
                    self.jack.await_link(own, name)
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
        if self.jack:
            self.jack.await_cycles(3)
        sleep(0.05)

    def close(self) -> None:
        if self.jack and (self.jack.gone or self.jack.stalled(0.5)):
            return  # Closing would wait for the server.
        self.native.close_port()
        if self.jack:
            self.jack.settle()
        self.native.delete()
        if self.jack:
            self.jack.close()


class PortFinder:
    """An opener for `device.Keeper`. It keeps its clients, as each new one disturbs JACK."""

    def __init__(
        self,
        direction: Direction,
        pattern: str,
        backend: str | None = None,
        *,
        client: str | None = None,
    ) -> None:
        built = [name for name, api in _APIS.items() if api in rtmidi.get_compiled_api()]
        if backend is not None and backend not in built:
            raise InputError(f"there is no MIDI backend {backend!r}; choose {' or '.join(built)}")
        self._direction, self._pattern = direction, pattern
        self._backends = [backend] if backend else built
        self._client = client or _CLIENTS[direction]
        self._ports: dict[str, MidiPort] = {}

    def __call__(self, backend: str | None) -> MidiPort:
        backends = [backend] if backend else self._backends
        seen: list[str] = []
        for port in filter(None, map(self._unconnected, backends)):
            names = port.choices()
            # Our own ports would feed the music back, so only their whole name selects them.
            others = [name for name in names if name == self._pattern or not _is_own(name)]
            found = None if self._pattern == VIRTUAL else match_port(self._pattern, others)
            if found or self._pattern == VIRTUAL:
                self._ports.pop(port.backend).connect(found)
                self.close()
                return port
            seen += names
        problem = no_match(f"MIDI {self._direction}put port", self._pattern, seen)
        if self._ports:
            raise SetupError(problem)
        problem = "cannot open a virtual MIDI port" if self._pattern == VIRTUAL else problem
        systems = " or ".join(map(str.upper, backends))
        raise SetupError(f"{problem}, as there is no {systems} MIDI here (see `anton doctor`)")

    def close(self) -> None:
        while self._ports:
            self._ports.popitem()[1].close()

    def _unconnected(self, backend: str) -> MidiPort | None:
        if backend not in self._ports:
            with suppress(SetupError):
                self._ports[backend] = MidiPort(self._direction, backend, self._client)
        port = self._ports.get(backend)
        if port and port.jack and port.jack.gone:
            raise RestartError("the JACK server has stopped")
        return port


def _is_own(name: str) -> bool:
    return name.partition(":")[0] in _CLIENTS.values()
