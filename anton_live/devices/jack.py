"""A view of the JACK server. RtMidi and pyo tell nothing of its health or its connections."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from time import sleep
from typing import Any

from anton_live.devices.libraries import load_system_libraries, under_pw_jack
from anton_live.errors import SetupError
from anton_live.process.clock import now

_SERVER_SECONDS = 0.6
_TURN_SECONDS = 2.0
_NO_SERVER = "no JACK server is running"
_MOST_NAMESAKES, _MOST_PIPEWIRE_OBJECTS = 20, 2000
_clients: list[Any] = []
"""JACK-Client closes a client that nothing refers to, which hangs once the server has gone."""


@cache
def library() -> Any:
    """The JACK-Client module."""
    load_system_libraries()
    try:
        return import_module("jack")
    except OSError:
        raise SetupError("JACK is not installed") from None


def is_pipewire() -> bool:
    return "PipeWire" in library().version_string()


def is_first_choice() -> bool:
    """Whoever runs jackd or `pw-jack` wants it used. PipeWire is there unasked."""
    try:
        return under_pw_jack() or not is_pipewire()
    except SetupError:
        return False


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
                deadline = now() + _TURN_SECONDS
                while now() < deadline:
                    with suppress(BlockingIOError):
                        fcntl.flock(sockets, fcntl.LOCK_EX | fcntl.LOCK_NB)
                        break
                    sleep(0.005)
        yield


def require_server() -> None:
    """Asks for the driver's own name, so that jackd answers but makes no client."""
    try:
        library().Client("system", use_exact_name=True, no_start_server=True).close()
    except library().JackOpenError as error:
        if error.status.server_failed:
            raise SetupError(_NO_SERVER) from None


class JackClient:
    """With no name it only watches. Open such a one after the process's real client, never before.

    The clients of a process share a table. If an earlier one hears late that some client has
    left, it clears the place that the real one has just taken, which is then never woken.
    """

    def __init__(
        self, name: str | None = None, process: Callable[[int], None] | None = None
    ) -> None:
        try:
            self.native: Any = library().Client(
                name or f"anton-watch-{os.getpid()}-{len(_clients)}", no_start_server=True
            )
        except library().JackOpenError:
            raise SetupError(_NO_SERVER) from None
        _clients.append(self.native)
        self._shut_down = False
        self.native.set_shutdown_callback(lambda *_: setattr(self, "_shut_down", True))
        if process:
            self.native.set_process_callback(process)
        self.rate: int = self.native.samplerate
        self._pipewire = is_pipewire()
        # PipeWire tells the time of a cycle only to an active client that has had one.
        self._timed = not self._pipewire
        self._first_cycle: int = self.native.last_frame_time
        if self._pipewire:
            self.native.activate()

    @property
    def period(self) -> int:
        """In samples."""
        return int(self.native.blocksize)

    @property
    def gone(self) -> bool:
        """PipeWire may end without a word to its clients."""
        return self._shut_down or (self._pipewire and self.stalled(0.9))

    @property
    def answers(self) -> bool:
        """If not, closing a client would wait for ever."""
        return not self.gone and not self.stalled(0.5)

    def stalled(self, seconds: float) -> bool:
        """Whether the next cycle is overdue by so long. This asks nothing of the server."""
        self._timed = self._timed or self.native.last_frame_time != self._first_cycle
        frames = self.native.frames_since_cycle_start
        return self._timed and bool(self.period + seconds * self.rate < frames < 2**31)

    def speakers(self) -> list[str]:
        return self.ports(is_audio=True, is_input=True, is_physical=True)

    def ports(self, **kinds: bool) -> list[str]:
        return self._names(lambda: self.native.get_ports(**kinds))

    def peers(self, own: str) -> list[str]:
        return self._names(lambda: self.native.get_all_connections(own))

    def connect(self, own: str, peer: str) -> bool:
        if peer not in self.peers(own):
            try:
                sends = self.native.get_port_by_name(peer).is_output
                self.native.connect(*((peer, own) if sends else (own, peer)))
            except library().JackError:
                return False
        return True

    def name_given(self, client: str) -> str:
        """What the server called the latest client that asked for this name."""
        if self._pipewire:
            endings = [f"-{number}" for number in range(_MOST_PIPEWIRE_OBJECTS)]
        else:
            endings = [f"-{number:02}" for number in range(1, _MOST_NAMESAKES)]
        return max((client + ending for ending in ("", *endings)), key=self._serial)

    def await_port(self, own: str) -> None:
        """Under PipeWire, one client hears of another's port a moment late."""
        self._await(lambda: own in self.ports(), _SERVER_SECONDS)

    def await_link(self, own: str, peer: str) -> None:
        """A new connection takes effect only with the next cycle."""
        self._await(lambda: peer in self.peers(own), _SERVER_SECONDS)

    def await_cycles(self, count: int) -> None:
        """Counts real cycles, since a busy machine makes them late."""
        start, frames = self.native.last_frame_time, count * self.period
        self._await(
            lambda: (self.native.last_frame_time - start) % 2**32 >= frames, 2 * _SERVER_SECONDS
        )

    def settle(self) -> None:
        """libjack can deadlock if a client closes while it handles news of the last change."""
        sleep(0.03)

    def close(self) -> None:
        if self.answers:
            self.settle()
            self.native.close()

    def _await(self, condition: Callable[[], bool], seconds: float) -> None:
        deadline = now() + seconds
        while not self.gone and not condition() and now() < deadline:
            sleep(0.002)

    def _serial(self, client: str) -> int:
        """It grows with each client that opens, and is 0 if there is none of that name."""
        try:
            return int(self.native.get_uuid_for_client_name(client))
        except library().JackError:
            return 0

    def _names(self, find: Callable[[], list[Any]]) -> list[str]:
        for _ in range(3):  # JACK-Client gives up on a list if one of its ports has just gone.
            with suppress(library().JackError):
                return [port.name for port in find()]
        return []
