"""Opens a port or device inside a `DeviceProcess`, and watches that it stays there."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from anton_live.devices import jack_wakeups, libraries
from anton_live.devices.jack import JackClient
from anton_live.errors import AntonError, SetupError
from anton_live.process.clock import now
from anton_live.process.parent import HEARTBEAT, Parent

_RETRY_SECONDS = 0.5
_RELINK_SECONDS = 30.0
_SILENT_SECONDS, _CLOSING_SECONDS = 1.0, 3.0


class RestartError(AntonError):
    """An opener raises this when only a new process can try again."""


class PortLink(NamedTuple):
    port: int
    """An index into the device's own ports."""
    peer: str


class Links(Protocol):
    """Shows and makes the connections of a port."""

    def peers(self, own: str) -> list[str]: ...

    def connect(self, own: str, peer: str) -> bool: ...


class Device(Protocol):
    name: str
    backend: str
    jack: JackClient | None
    links: Links | None
    own_ports: tuple[str, ...]
    """Those whose connections are the user's work, to be restored after a fault."""

    def check(self) -> None:
        """Raises SetupError if the device has gone."""


class DeviceKeeper[D: Device]:
    """Waits until `opener` succeeds. It is given the backend to use, if an earlier child chose.

    A device that is lost ends the process, since neither RtMidi nor pyo recovers safely.
    """

    def __init__(self, parent: Parent, opener: Callable[[str | None], D]) -> None:
        self._parent = parent
        self.resumed = bool(parent.memory)
        """Whether the music may have begun without this process."""
        self.device = self._open(opener)
        self._stalled = False
        self._next_check = 0.0
        self._links: frozenset[PortLink] = frozenset()
        self._proven_links: frozenset[PortLink] | None = None
        self._broken_links: frozenset[PortLink] = parent.memory.get("links", frozenset())
        self._relink_until = now() + _RELINK_SECONDS
        parent.remember(backend=self.device.backend)
        self._follow_links()

    def announce(self) -> None:
        self._follow_links()
        self._parent.patience = _SILENT_SECONDS
        self._parent.send("ready", self.device.name)

    def check(self) -> bool:
        """Call this often. It returns True when a new listener has been connected."""
        if now() < self._next_check:
            return False
        self._next_check = now() + 0.8 * HEARTBEAT
        try:
            return self._look()
        except SetupError as error:
            # Closing a broken device can take seconds, and the user should know at once.
            self._parent.send("missing", error)
            self._parent.expect_silence(_CLOSING_SECONDS)
            raise

    def _look(self) -> bool:
        jack = self.device.jack
        if jack and jack.gone:
            raise SetupError("the JACK server has stopped")
        self.device.check()
        if jack and jack.stalled(1.0) != self._stalled:
            self._stalled = not self._stalled
            if self._stalled:
                self._parent.send("missing", SetupError("the JACK server does not answer"))
            else:
                self.announce()
        new_listener = not self._stalled and self._follow_links()
        self._prove_links()
        return new_listener

    def _prove_links(self) -> None:
        if self.device.jack and self._links != self._proven_links:
            self._proven_links = self._links
            ports = [*self.device.own_ports, *(link.peer for link in self._links)]
            if dead := jack_wakeups.unreachable(ports):
                raise SetupError(f"JACK does not pass anything to {dead[0]!r}")

    def _open(self, opener: Callable[[str | None], D]) -> D:
        while True:
            try:
                return opener(self._parent.memory.get("backend"))
            except SetupError as error:
                self._parent.send("missing", error)
            self.resumed = True
            retry = now() + _RETRY_SECONDS
            while now() < retry:
                self._parent.receive(retry - now())
            if libraries.are_outdated():
                raise RestartError("a sound server has started or stopped")

    def _follow_links(self) -> bool:
        links, ports = self.device.links, self.device.own_ports
        if links is None:
            return False
        if now() > self._relink_until:
            self._broken_links = frozenset()
        self._broken_links = frozenset(
            link for link in self._broken_links if not links.connect(ports[link.port], link.peer)
        )
        before = self._links
        self._links = frozenset(
            PortLink(index, peer) for index, port in enumerate(ports) for peer in links.peers(port)
        )
        # A server that is shutting down drops every link, so one look does not make it forgotten.
        self._parent.remember(links=before | self._links | self._broken_links)
        return bool(self._links - before)
