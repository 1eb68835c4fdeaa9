"""A MIDI input port on JACK itself. For child processes only.

RtMidi's JACK input will not do on stage: after a SysEx message that lacks its end, it swallows
everything that follows. It also forgets where in the period each message lay.
"""

from math import inf
from typing import Any

from anton_live.devices.jack import JackClient, library, one_at_a_time, require_server
from anton_live.devices.keeper import Links, RestartError
from anton_live.devices.midi_port import Receiver
from anton_live.devices.port_names import CLIENT
from anton_live.errors import SetupError
from anton_live.process.clock import now

_LONGEST_MESSAGE = 3
_DEAF_SECONDS = 2.0
_ALIAS = f"{CLIENT}:in"


class JackInput:
    """A `Device`. Raises SetupError where no server runs."""

    backend = "jack"

    def __init__(self, client: str) -> None:
        require_server()
        self.name = ""
        self.own_ports: tuple[str, ...] = ()
        self.seconds_listened = 0.0
        """The length of all the cycles that reached it. What came in any other is lost."""
        self._peer: str | None = None
        self._port: Any = None
        self._last_cycle = inf
        self._receive: Receiver = lambda _message, _time: None
        with one_at_a_time():
            self._client = JackClient(client, self._process)
        self.jack: JackClient | None = self._client
        self.links: Links | None = self._client

    def choices(self) -> list[str]:
        # A server that dies just as a client opens never tells it so.
        if self._client.gone or self._client.stalled(2.0):
            raise RestartError("the JACK server has stopped")
        return self._client.ports(is_midi=True, is_output=True)

    def connect(self, peer: str | None) -> None:
        """Listens to that port. With None it waits for others, who may use an alias too."""
        native, self._peer = self._client.native, peer
        try:
            self._port = native.midi_inports.register("in")
            own = self._port.name
            self.name, self.own_ports = peer or own, (own,)
            if peer is None and own != _ALIAS:
                self._port.set_alias(_ALIAS)
            native.activate()
            self._last_cycle = now()
            if peer and self._client.connect(own, peer):
                self._client.await_link(own, peer)
            self.check()
        except library().JackError, SetupError:
            self.close()
            raise SetupError(f"cannot open the MIDI port {peer or _ALIAS!r}") from None

    def listen(self, receive: Receiver) -> None:
        self._receive = receive

    def check(self) -> None:
        if self._peer and self._peer not in self._client.peers(self.own_ports[0]):
            raise SetupError(f"{self._peer!r} is disconnected")
        if self._client.stalled(0.5):
            self._last_cycle = now()  # The server is at fault, and may yet wake.
        elif now() > self._last_cycle + _DEAF_SECONDS:
            raise SetupError("JACK has stopped passing messages")

    def close(self) -> None:
        self._client.close()

    def _process(self, frames: int) -> None:
        self._last_cycle = now()
        start, rate = None, self._client.rate
        for frame, data in self._port.incoming_midi_events() if self._port else ():
            if start is None:
                # What the output sends waits half a period on average for the next cycle. So a
                # note sent at the time given here meets the message in the same cycle.
                elapsed = min(self._client.native.frames_since_cycle_start, frames)
                start = now() - (elapsed + frames / 2) / rate
            if len(data) <= _LONGEST_MESSAGE:
                self._receive(bytes(data), start + frame / rate)
        self.seconds_listened += frames / rate
