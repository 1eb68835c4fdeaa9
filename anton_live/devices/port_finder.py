"""Finds the MIDI port that a pattern names, on whichever backend has it."""

from collections.abc import Callable
from contextlib import suppress

from anton_live.devices import bindings, jack
from anton_live.devices.bindings import Direction
from anton_live.devices.jack_input import JackInput
from anton_live.devices.midi_port import MidiPort
from anton_live.devices.port_names import CLIENT, VIRTUAL, match_port, no_match
from anton_live.errors import InputError, SetupError


class PortFinder[P: MidiPort | JackInput]:
    """An opener for `DeviceKeeper`. It keeps its clients, as each new one disturbs JACK.

    `make` opens a client on a backend.
    """

    def __init__(
        self, direction: Direction, pattern: str, backend: str | None, make: Callable[[str], P]
    ) -> None:
        built = bindings.built_backends()
        if backend is not None and backend not in built:
            raise InputError(f"there is no MIDI backend {backend!r}; choose {' or '.join(built)}")
        if backend is None and "jack" in built and not jack.is_first_choice():
            built.sort(key="jack".__eq__)
        self._direction, self._pattern, self._make = direction, pattern, make
        self._backends = [backend] if backend else built
        self._ports: dict[str, P] = {}

    def __call__(self, backend: str | None) -> P:
        backends = [backend] if backend else self._backends
        seen: list[str] = []
        for port in filter(None, map(self._unconnected, backends)):
            names = port.choices()
            # Our own ports would feed the music back, so only their whole name selects them.
            others = [name for name in names if name == self._pattern or CLIENT not in name]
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

    def _unconnected(self, backend: str) -> P | None:
        if backend not in self._ports:
            with suppress(SetupError):
                self._ports[backend] = self._make(backend)
        return self._ports.get(backend)


def output_finder(pattern: str, backend: str | None, client: str) -> PortFinder[MidiPort]:
    return PortFinder("out", pattern, backend, lambda name: MidiPort("out", name, client))
