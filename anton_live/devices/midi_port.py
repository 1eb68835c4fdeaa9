"""RtMidi ports in either direction, on whichever backend has them. For child processes only."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from time import sleep

from anton_live.devices import alsa, bindings
from anton_live.devices.bindings import Direction
from anton_live.devices.jack import JackClient, one_at_a_time, require_server
from anton_live.devices.keeper import Links, RestartError
from anton_live.errors import SetupError
from anton_live.process.clock import now

Receiver = Callable[[Sequence[int], float], None]
"""Takes a message and its time. It runs on the MIDI system's thread, so it must not wait."""


class MidiPort:
    """A `Device`. Raises SetupError where its backend is not available."""

    def __init__(self, direction: Direction, backend: str, client: str) -> None:
        self.direction, self.backend = direction, backend
        self.name = ""
        self.own_ports: tuple[str, ...] = ()
        self._virtual = False
        if backend == "jack":
            require_server()
        with one_at_a_time() if backend == "jack" else nullcontext():
            self._native = bindings.open_client(direction, backend, client)
            self.jack = JackClient() if backend == "jack" else None
            self._client = self.jack.name_given(client) if self.jack else client
        self.links: Links | None = self.jack

    @property
    def hides_listeners(self) -> bool:
        """Whether another program could connect to it unnoticed."""
        return self._virtual and self.links is None

    def choices(self) -> list[str]:
        if self.jack and self.jack.gone:
            raise RestartError("the JACK server has stopped")
        with suppress(*bindings.failures()):  # A port went while they were being listed.
            return [name for name in self._native.get_ports() if name]
        return [self.name] if self.name else []

    def connect(self, peer: str | None) -> None:
        """Opens the port of that name, or with None a virtual one."""
        own = f"{self._client}:{self.direction}"
        self.name, self._virtual = peer or own, peer is None
        self.own_ports = (own,) if self.jack else ()
        # CoreMIDI lists a port without the name of its client.
        short = own if self.backend == "coremidi" else self.direction
        earlier = alsa.ports() if self.backend == "alsa" else {}
        refusals: tuple[type[Exception], ...] = (*bindings.failures(), SetupError)
        try:
            if peer is None:
                self._native.open_virtual_port(short)
            else:
                self._native.open_port(self._native.get_ports().index(peer), short)
            if self.jack:
                self.jack.await_link(own, peer) if peer else self.jack.await_port(own)
            elif self.backend == "alsa":
                self._find_alsa_port(own, set(earlier))
            self.check()
        except refusals as error:
            self.close()
            raise SetupError(f"cannot open the MIDI port {self.name!r}: {error}") from None

    def send(self, message: Sequence[int]) -> None:
        try:
            self._native.send_message(message)
        except bindings.failures() as error:
            if self.jack and self.jack.answers:
                self.jack.settle()  # RtMidi may hear of the server's end first.
            if self.jack and not self.jack.answers:
                return  # The next check says what is wrong with the server.
            raise SetupError(f"cannot send to {self.name!r}: {error}") from None

    def listen(self, receive: Receiver) -> None:
        bindings.listen(self._native, lambda message: receive(message, now()))

    def check(self) -> None:
        """A device that is plugged in again has its old name, but not its connection."""
        if self._virtual:
            return
        if self.name not in (self.links.peers(self.own_ports[0]) if self.links else self.choices()):
            raise SetupError(f"{self.name!r} is disconnected")

    def drain(self) -> None:
        """Gives what was sent the time to arrive."""
        if self.jack:
            self.jack.await_cycles(3)
        sleep(0.05)

    def close(self) -> None:
        if self.jack and not self.jack.answers:
            return
        self._native.close_port()
        if self.jack:
            self.jack.settle()
        self._native.delete()
        if self.jack:
            self.jack.close()

    def _find_alsa_port(self, own: str, earlier: set[str]) -> None:
        """Only its address tells it from the port of another performance."""
        new = [name for name in alsa.ports().keys() - earlier if name.startswith(f"{own} ")]
        links = alsa.AlsaLinks(sending=self.direction == "out")
        if len(new) == 1 and (self._virtual or self.name in links.peers(new[0])):
            self.links, self.own_ports = links, (new[0],)
