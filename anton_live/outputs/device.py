"""Opens a port or device inside a supervised child, and watches that it stays there."""

from collections.abc import Callable
from time import monotonic
from typing import Any, Generic, Protocol, TypeVar

from anton_live.errors import AntonError, SetupError
from anton_live.outputs.jack import JackWatch, Link
from anton_live.outputs.parent import HEARTBEAT, Parent

_RETRY_SECONDS = 0.5
_RELINK_SECONDS = 30.0


class RestartError(AntonError):
    """An opener raises this when only a new process can try again."""


class Device(Protocol):
    name: str
    backend: str
    jack: JackWatch | None
    jack_ports: tuple[str, ...]
    """The JACK ports whose connections are the user's work, to be restored after a fault."""

    def check(self) -> None:
        """Raises SetupError if the device has gone."""


D = TypeVar("D", bound=Device)


class Keeper(Generic[D]):
    """Waits until `opener` succeeds. It is given the backend to use, if an earlier child chose.

    A device that is lost ends the process, since neither RtMidi nor pyo recovers safely.
    """

    def __init__(self, parent: Parent, opener: Callable[[str | None], D]) -> None:
        self._parent = parent
        self.memory: dict[str, Any] = parent.greeting[1]
        self.waited = False
        self.device = self._open(opener)
        self._stalled = False
        self._next_check = 0.0
        self._links: frozenset[Link] = frozenset()
        self._broken_links: frozenset[Link] = self.memory.get("links", frozenset())
        self._relink_until = monotonic() + _RELINK_SECONDS
        self.remember(backend=self.device.backend)
        self._follow_links()

    def announce(self) -> None:
        self._follow_links()
        self._parent.send("ready", self.device.name)

    def remember(self, **values: object) -> None:
        if any(self.memory.get(key) != value for key, value in values.items()):
            self.memory.update(values)
            self._parent.send("remember", values)

    def check(self) -> bool:
        """Call this often. It returns True when a new listener has been connected."""
        if monotonic() < self._next_check:
            return False
        self._next_check = monotonic() + 0.8 * HEARTBEAT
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
        return not self._stalled and self._follow_links()

    def _open(self, opener: Callable[[str | None], D]) -> D:
        while True:
            try:
                return opener(self.memory.get("backend"))
            except SetupError as error:
                self._parent.send("missing", error)
            self.waited = True
            retry = monotonic() + _RETRY_SECONDS
            while monotonic() < retry:
                self._parent.receive(retry - monotonic())

    def _follow_links(self) -> bool:
        jack, ports = self.device.jack, self.device.jack_ports
        if jack is None:
            return False
        if monotonic() > self._relink_until:
            self._broken_links = frozenset()
        self._broken_links = frozenset(
            link for link in self._broken_links if not jack.connect(ports[link.port], link.peer)
        )
        before = self._links
        self._links = frozenset(
            Link(index, peer) for index, port in enumerate(ports) for peer in jack.peers(port)
        )
        # A server that is shutting down drops every link, so one look does not make it forgotten.
        self.remember(links=before | self._links | self._broken_links)
        return bool(self._links - before)
