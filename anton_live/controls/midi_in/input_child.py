"""The MIDI input's process: it stamps each message with its time, and drops the junk."""

from collections.abc import Sequence
from queue import SimpleQueue
from threading import Thread
from time import monotonic, sleep

from anton_live.controls.midi_in.jack_input import JackInput, Receiver
from anton_live.controls.midi_in.listener import Source
from anton_live.controls.midi_in.messages import Event, decode, thinned
from anton_live.errors import SetupError
from anton_live.outputs.device import Keeper, RestartError
from anton_live.outputs.midi_port import MidiPort, PortFinder
from anton_live.outputs.parent import Parent, serve
from anton_live.outputs.port_names import match_port
from anton_live.outputs.settings import VIRTUAL

_CLIENT, _SECOND_CLIENT = "anton-live", "anton-live-in"
_BATCH_SECONDS = 0.008


class _Opener:
    """It keeps its JACK client between tries, since each new one disturbs the server's audio."""

    def __init__(self, source: Source, receive: Receiver) -> None:
        self._source, self._receive = source, receive
        self._virtual = source.pattern == VIRTUAL
        self._jack: JackInput | None = None
        client = _CLIENT if self._virtual else _SECOND_CLIENT
        self._finder = PortFinder("in", source.pattern, source.backend, client=client)

    def __call__(self, backend: str | None) -> JackInput | MidiPort:
        if (backend or self._source.backend) in (None, "jack") and (direct := self._on_jack()):
            self._finder.close()
            return direct
        port = self._finder(backend)
        if port.jack:  # The port or the server has only just come.
            port.close()
            if direct := self._on_jack():
                return direct
            raise RestartError(f"cannot open the MIDI port {port.name!r}")
        if self._jack:
            self._jack.close()
        port.native.ignore_types(sysex=True, timing=False, active_sense=True)
        port.native.set_callback(lambda message, _data: self._receive(message[0], monotonic()))
        return port

    def _on_jack(self) -> JackInput | None:
        # JACK gives a name to one process only, and the MIDI output has the first claim.
        client = _CLIENT if self._virtual and not self._source.beside_output else _SECOND_CLIENT
        try:
            port = self._jack or JackInput(client, self._receive)
        except SetupError:
            return None
        self._jack, pattern = port, self._source.pattern
        # Our own output would feed the music back, so only its whole name selects it.
        names = [name for name in port.choices() if name == pattern or not name.startswith(_CLIENT)]
        peer = None if self._virtual else match_port(pattern, names)
        if not (peer or self._virtual):
            return None
        self._jack = None
        port.connect(peer, f"{_CLIENT}:in")
        return port


def _forward(events: "SimpleQueue[Event]", parent: Parent) -> None:
    """A lone message goes at once, and a flood in batches."""
    while True:
        first = events.get()
        parent.send("events", thinned([first, *(events.get() for _ in range(events.qsize()))]))
        sleep(_BATCH_SECONDS)


def _work(parent: Parent) -> None:
    source, _memory = parent.greeting
    events: SimpleQueue[Event] = SimpleQueue()

    def receive(data: Sequence[int], time: float) -> None:
        if event := decode(data, time):
            events.put(event)

    keeper = Keeper(parent, _Opener(source, receive))
    port = keeper.device
    parent.send("grain", port.jack.period / port.jack.rate if port.jack else 0.0)
    keeper.announce()
    Thread(target=_forward, args=(events, parent), daemon=True).start()
    try:
        while True:
            parent.receive()
            keeper.check()
    finally:
        if isinstance(port, JackInput):  # RtMidi's close can deadlock with its own callback.
            port.close()


if __name__ == "__main__":
    serve(_work)
