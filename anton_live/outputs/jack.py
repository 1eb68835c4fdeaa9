"""A view of the JACK server. RtMidi and pyo tell nothing of its health or its connections."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from ctypes import POINTER, c_char_p, c_int, c_uint32, c_ulong, c_void_p
from time import monotonic, sleep
from types import ModuleType
from typing import NamedTuple

from anton_live.errors import SetupError

_NO_START_SERVER, _USE_EXACT_NAME = 1, 2
_SERVER_FAILED = 0x10
_IS_INPUT, _IS_OUTPUT, _IS_PHYSICAL = 1, 2, 4
_SERVER_SECONDS = 0.6
_TURN_SECONDS = 2.0
_Shutdown = ctypes.CFUNCTYPE(None, c_void_p)
_SIGNATURES = {
    "jack_client_open": (c_void_p, c_char_p, c_int, c_void_p),
    "jack_client_close": (c_int, c_void_p),
    "jack_on_shutdown": (None, c_void_p, _Shutdown, c_void_p),
    "jack_get_sample_rate": (c_uint32, c_void_p),
    "jack_get_buffer_size": (c_uint32, c_void_p),
    "jack_frames_since_cycle_start": (c_uint32, c_void_p),
    "jack_last_frame_time": (c_uint32, c_void_p),
    "jack_get_uuid_for_client_name": (c_void_p, c_void_p, c_char_p),
    "jack_get_ports": (POINTER(c_char_p), c_void_p, c_char_p, c_char_p, c_ulong),
    "jack_port_by_name": (c_void_p, c_void_p, c_char_p),
    "jack_port_flags": (c_int, c_void_p),
    "jack_port_get_all_connections": (POINTER(c_char_p), c_void_p, c_void_p),
    "jack_connect": (c_int, c_void_p, c_char_p, c_char_p),
    "jack_free": (None, c_void_p),
}


class Link(NamedTuple):
    port: int
    """An index into the device's own ports."""
    peer: str


@contextmanager
def one_at_a_time() -> Iterator[None]:
    """Hold this while opening a client whose name another process may be using.

    libjack names a socket after the client alone, so two that open together fail or hang,
    even on different servers. A holder that has frozen is not waited for long.
    """
    with ExitStack() as stack:
        if sys.platform == "linux":
            import fcntl

            with suppress(OSError):
                stack.callback(os.close, sockets := os.open("/dev/shm", os.O_RDONLY))
                deadline = monotonic() + _TURN_SECONDS
                while monotonic() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(sockets, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    sleep(0.005)
        yield


def _library(extension: ModuleType) -> ctypes.CDLL:
    """The very libjack that an extension module is linked to."""
    library = ctypes.CDLL(extension.__file__)
    try:
        for name, (result, *arguments) in _SIGNATURES.items():
            function = getattr(library, name)
            function.restype, function.argtypes = result, arguments
    except AttributeError:
        raise SetupError("this build has no JACK support") from None
    return library


def _variants(client: str) -> list[str]:
    """The server numbers a name that is taken."""
    return [client, *(f"{client}-{number:02}" for number in range(1, 20))]


def require_server(extension: ModuleType) -> None:
    """Asks for the driver's own name, so that a server answers but no client is made."""
    library, status = _library(extension), c_int()
    options = _NO_START_SERVER | _USE_EXACT_NAME
    if client := library.jack_client_open(b"system", options, ctypes.byref(status)):
        library.jack_client_close(client)
    elif status.value & _SERVER_FAILED:
        raise SetupError("no JACK server is running")


class JackWatch:
    """A client without ports. Open it after the process's real client, never before.

    The clients of a process share a table. If an earlier one hears late that some client has
    left, it clears the place that the real one has just taken, which is then never woken.
    """

    def __init__(self, extension: ModuleType) -> None:
        self._jack = _library(extension)
        own_name = b"anton-watch-%d-%x" % (os.getpid(), id(self))
        self._client = self._jack.jack_client_open(own_name, _NO_START_SERVER, None)
        if not self._client:
            raise SetupError("no JACK server is running")
        self.gone = False
        self._on_shutdown = _Shutdown(lambda _: setattr(self, "gone", True))
        self._jack.jack_on_shutdown(self._client, self._on_shutdown, None)
        self.rate: int = self._jack.jack_get_sample_rate(self._client)

    @property
    def period(self) -> int:
        """In samples."""
        return int(self._jack.jack_get_buffer_size(self._client))

    def stalled(self, seconds: float) -> bool:
        """Whether the next cycle is overdue by so long. This asks nothing of the server."""
        frames = self._jack.jack_frames_since_cycle_start(self._client)
        return bool(self.period + seconds * self.rate < frames < 2**31)

    def speakers(self) -> list[str]:
        flags = _IS_INPUT | _IS_PHYSICAL
        return self._names(self._jack.jack_get_ports(self._client, None, b"audio", flags))

    def peers(self, name: str) -> list[str]:
        port = self._jack.jack_port_by_name(self._client, name.encode())
        if not port:
            return []
        return self._names(self._jack.jack_port_get_all_connections(self._client, port))

    def connect(self, own: str, peer: str) -> bool:
        if peer in self.peers(own):
            return True
        port = self._jack.jack_port_by_name(self._client, peer.encode())
        if not port:
            return False
        ends = (peer, own) if self._jack.jack_port_flags(port) & _IS_OUTPUT else (own, peer)
        return bool(self._jack.jack_connect(self._client, *map(str.encode, ends)) == 0)

    def name_given(self, client: str) -> str:
        """What the server called the latest client that asked for this name."""
        return max(_variants(client), key=self._serial)

    def await_link(self, own: str, peer: str) -> None:
        """A new connection takes effect only with the next cycle."""
        deadline = monotonic() + _SERVER_SECONDS
        while peer not in self.peers(own) and monotonic() < deadline:
            sleep(0.002)

    def await_cycles(self, count: int) -> None:
        """Counts real cycles, since a busy machine makes them late."""
        deadline = monotonic() + 2 * _SERVER_SECONDS
        start, frames = self._jack.jack_last_frame_time(self._client), count * self.period
        while not self.gone and monotonic() < deadline:
            if (self._jack.jack_last_frame_time(self._client) - start) % 2**32 >= frames:
                return
            sleep(0.002)

    def settle(self) -> None:
        """libjack can deadlock if a client closes while it handles news of the last change."""
        sleep(0.03)

    def close(self) -> None:
        self.settle()
        self._jack.jack_client_close(self._client)

    def _serial(self, client: str) -> int:
        """It grows with each client that opens, and is 0 if there is none of that name."""
        uuid = self._jack.jack_get_uuid_for_client_name(self._client, client.encode())
        if not uuid:
            return 0
        serial = int(ctypes.string_at(uuid))
        self._jack.jack_free(uuid)
        return serial

    def _names(self, array: "ctypes._Pointer[c_char_p]") -> list[str]:
        names: list[str] = []
        if array:
            while (name := array[len(names)]) is not None:
                names.append(name.decode(errors="replace"))
            self._jack.jack_free(array)
        return names
