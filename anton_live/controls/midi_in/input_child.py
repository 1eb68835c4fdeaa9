"""The MIDI input's process: it stamps each message with its time, and drops the junk."""

from collections import deque
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from math import inf
from queue import SimpleQueue
from threading import Thread
from time import sleep

from anton_live.controls.midi_in.active_sensing import LOOK_SECONDS, SensingWatch
from anton_live.controls.midi_in.listener import Source
from anton_live.controls.midi_in.messages import Event, decode, thinned
from anton_live.devices.jack_input import JackInput
from anton_live.devices.keeper import DeviceKeeper
from anton_live.devices.midi_port import MidiPort
from anton_live.devices.port_finder import PortFinder
from anton_live.devices.port_names import CLIENT, VIRTUAL
from anton_live.process.clock import now
from anton_live.process.parent import HEARTBEAT, Parent

_BATCH_SECONDS, _HANDFUL = 0.008, 24


def _open_client(source: Source, backend: str) -> JackInput | MidiPort:
    # JACK gives a name to one process only, and the MIDI output has the first claim.
    taken = backend == "jack" and source.beside_output
    client = CLIENT if source.pattern == VIRTUAL and not taken else f"{CLIENT}-in"
    return JackInput(client) if backend == "jack" else MidiPort("in", backend, client)


def _forward(events: SimpleQueue[Event], parent: Parent) -> None:
    """What hands play goes at once, even a key just after a release. A flood goes in batches."""
    sent: deque[float] = deque([-inf], maxlen=_HANDFUL)
    while True:
        first = events.get()
        parent.send("events", thinned([first, *(events.get() for _ in range(events.qsize()))]))
        sent.append(now())
        if sent[-1] - sent[0] < _HANDFUL * _BATCH_SECONDS:
            sleep(_BATCH_SECONDS)


def work(parent: Parent) -> None:
    source: Source = parent.settings
    events: SimpleQueue[Event] = SimpleQueue()
    sensing = SensingWatch()

    def receive(data: Sequence[int], time: float) -> None:
        sensing.hear(data)
        if event := decode(data, time):
            events.put(event)

    finder = PortFinder("in", source.pattern, source.backend, partial(_open_client, source))
    with closing(finder):
        keeper = DeviceKeeper(parent, finder)
    port = keeper.device
    port.listen(receive)
    parent.send("grain", port.jack.period / port.jack.rate if port.jack else 0.0)
    keeper.announce()
    Thread(target=_forward, args=(events, parent), daemon=True).start()
    try:
        while True:
            parent.receive(LOOK_SECONDS if sensing.watching else HEARTBEAT)
            listened = port.seconds_listened if isinstance(port, JackInput) else None
            if sensing.has_fallen_silent(now(), listened):
                events.put(Event(now(), "silence"))
            keeper.check()
    finally:
        if isinstance(port, JackInput):  # RtMidi's close can deadlock with its own callback.
            port.close()
