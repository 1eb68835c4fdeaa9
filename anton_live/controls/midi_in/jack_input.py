"""A MIDI input port on JACK itself. For child processes only.

RtMidi's JACK input will not do on stage: after a SysEx message that lacks its end, it swallows
everything that follows. It also forgets where in the period each message lay.
"""

import ctypes
from collections.abc import Callable, Sequence
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint32, c_ulong, c_void_p
from itertools import takewhile
from time import monotonic

import rtmidi

from anton_live.errors import SetupError
from anton_live.outputs.device import RestartError
from anton_live.outputs.jack import JackWatch, one_at_a_time, require_server

Receiver = Callable[[Sequence[int], float], None]
"""Takes a message and its time. It runs on the MIDI system's thread, so it must not wait."""

_MIDI = b"8 bit raw midi"
_NO_START_SERVER = _IS_INPUT = 1
_IS_OUTPUT = 2
_LONGEST_MESSAGE = 3


class _JackEvent(ctypes.Structure):
    _fields_ = (("frame", c_uint32), ("size", c_size_t), ("data", c_void_p))


_Process = ctypes.CFUNCTYPE(c_int, c_uint32, c_void_p)
_SIGNATURES = {
    "jack_client_open": (c_void_p, c_char_p, c_int, c_void_p),
    "jack_client_close": (c_int, c_void_p),
    "jack_activate": (c_int, c_void_p),
    "jack_set_process_callback": (c_int, c_void_p, _Process, c_void_p),
    "jack_frames_since_cycle_start": (c_uint32, c_void_p),
    "jack_port_register": (c_void_p, c_void_p, c_char_p, c_char_p, c_ulong, c_ulong),
    "jack_get_ports": (POINTER(c_char_p), c_void_p, c_char_p, c_char_p, c_ulong),
    "jack_free": (None, c_void_p),
    "jack_port_name": (c_char_p, c_void_p),
    "jack_port_set_alias": (c_int, c_void_p, c_char_p),
    "jack_port_get_buffer": (c_void_p, c_void_p, c_uint32),
    "jack_midi_get_event_count": (c_uint32, c_void_p),
    "jack_midi_event_get": (c_int, POINTER(_JackEvent), c_void_p, c_uint32),
}


class JackInput:
    """A `Device`. Raises SetupError where no server runs."""

    backend = "jack"

    def __init__(self, client: str, receive: Receiver) -> None:
        require_server(rtmidi._rtmidi)
        self.name = ""
        self.jack_ports: tuple[str, ...] = ()
        self._receive, self._peer = receive, ""
        self._callback = _Process(self._process)
        self._library = ctypes.CDLL(rtmidi._rtmidi.__file__)
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(self._library, name)
            function.restype, function.argtypes = result, arguments
        with one_at_a_time():
            self._client = self._library.jack_client_open(client.encode(), _NO_START_SERVER, None)
            if not self._client:
                raise SetupError("the JACK server takes no more clients")
            self._watch = JackWatch(rtmidi._rtmidi)
        self.jack: JackWatch | None = self._watch

    def choices(self) -> list[str]:
        # A server that dies just as a client opens never tells it so.
        if self._watch.gone or self._watch.stalled(2.0):
            raise RestartError("the JACK server has stopped")
        if not (found := self._library.jack_get_ports(self._client, None, _MIDI, _IS_OUTPUT)):
            return []
        names = [name.decode(errors="replace") for name in takewhile(bool, found)]
        self._library.jack_free(found)
        return names

    def connect(self, peer: str | None, alias: str) -> None:
        """Listens to that port. With None it waits for others, who may use the alias too."""
        library = self._library
        self._port = library.jack_port_register(self._client, b"in", _MIDI, _IS_INPUT, 0)
        if self._port:
            own = library.jack_port_name(self._port).decode()
            self.name, self.jack_ports, self._peer = peer or own, (own,), peer or ""
            if peer is None and own != alias:
                library.jack_port_set_alias(self._port, alias.encode())
            library.jack_set_process_callback(self._client, self._callback, None)
            active = library.jack_activate(self._client) == 0
            if active and (peer is None or self._watch.connect(own, peer)):
                if peer:
                    self._watch.await_link(own, peer)
                return
        self.close()
        raise SetupError(f"cannot open the MIDI port {peer or alias!r}")

    def check(self) -> None:
        if self._peer and self._peer not in self._watch.peers(self.jack_ports[0]):
            raise SetupError(f"{self._peer!r} is disconnected")

    def close(self) -> None:
        if not self._watch.gone and not self._watch.stalled(0.5):  # Else it would wait for ever.
            self._watch.settle()
            self._library.jack_client_close(self._client)
            self._watch.close()

    def _process(self, frames: int, _argument: object) -> int:
        library, rate = self._library, self._watch.rate
        buffer = library.jack_port_get_buffer(self._port, frames)
        if count := library.jack_midi_get_event_count(buffer):
            elapsed = min(library.jack_frames_since_cycle_start(self._client), frames)
            # What the output sends waits half a period on average for the next cycle. So a note
            # sent at the time given here meets the message in the same cycle.
            start, event = monotonic() - (elapsed + frames / 2) / rate, _JackEvent()
            for index in range(count):
                found = library.jack_midi_event_get(event, buffer, index) == 0
                if found and event.size <= _LONGEST_MESSAGE:
                    data = ctypes.string_at(event.data, event.size)
                    self._receive(data, start + event.frame / rate)
        return 0
