"""The MIDI process: it sleeps until just before each deadline, and spins through the rest."""

import os
import sys
from contextlib import closing, suppress
from time import monotonic, sleep

from anton_live.outputs.device import Keeper
from anton_live.outputs.events import Schedule
from anton_live.outputs.midi_port import MidiPort, PortFinder
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.parent import DismissedError, Parent, serve
from anton_live.outputs.settings import MidiSettings

_SPIN = 0.0004
_ROOM_FOR_CHORES = 0.002
_STALL = 0.1
_PATCHBAY_SECONDS = 0.7


class _Performer:
    def __init__(self, parent: Parent, settings: MidiSettings, keeper: Keeper[MidiPort]) -> None:
        self._parent, self._keeper, self._port = parent, keeper, keeper.device
        self._settings, self._latency = settings, settings.latency
        self._sender = MidiSender(
            settings, self._port.native.send_message, keeper.memory.get("keys", ())
        )

    def run(self, *, resumed: bool) -> None:
        if "keys" in self._keeper.memory:
            self._port.drain()  # A restored connection carries nothing until the next cycle.
            self._sender.silence()
        if resumed:
            self._sender.playhead.not_before = self._now()
        else:
            self._await_listener()
        self._keeper.announce()
        self._sender.introduce()
        try:
            while True:
                self._take_orders()
                self._send_due()
        except DismissedError:
            self._sender.silence()
            self._keeper.remember(keys=frozenset())
        except Exception:
            # The port may be gone, so the keys stay remembered for the next child to release.
            self._sender.silence()
            raise
        finally:
            self._port.drain()
            self._port.close()

    def _await_listener(self) -> None:
        """A patchbay needs a moment to connect a new port, and should not miss the opening."""
        jack, deadline = self._port.jack, monotonic() + _PATCHBAY_SECONDS
        while jack and not jack.peers(self._port.jack_ports[0]) and monotonic() < deadline:
            sleep(0.005)

    def _now(self) -> float:
        return monotonic() + self._latency

    def _take_orders(self) -> None:
        if self._sender.next_time - self._now() > _ROOM_FOR_CHORES:
            self._parent.beat()
            if self._keeper.check():
                self._sender.introduce()
        message = self._parent.receive(self._sender.next_time - self._now() - _SPIN)
        if message and message.kind == "schedule":
            self._remember_keys(message.value)
            self._sender.follow(message.value, self._now())
        elif message and message.kind == "panic":
            self._sender.silence()

    def _send_due(self) -> None:
        deadline = self._sender.next_time
        if deadline - self._now() > _SPIN:
            return
        if self._port.jack and self._port.jack.stalled(_STALL):
            # RtMidi would queue the notes, and a server that woke would play them all at once.
            self._sender.playhead.not_before = self._now() + _SPIN
        while (now := self._now()) < deadline:
            pass
        errors: list[float] = []
        self._sender.advance(now, lambda tone: errors.append(self._now() - tone.start))
        if errors:
            self._parent.send("onsets", errors)

    def _remember_keys(self, schedule: Schedule) -> None:
        """Any key that was ever due may be down after a fault: a dying server swallows releases."""
        due = {(self._settings.channel(tone.voice), tone.pitch) for tone in schedule.tones}
        self._keeper.remember(keys=self._keeper.memory.get("keys", frozenset()) | due)


def _ask_for_priority() -> None:
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))


def _work(parent: Parent) -> None:
    settings, memory = parent.greeting
    replacing = bool(memory)
    finder = PortFinder("out", settings.port, settings.backend)
    with closing(finder):
        keeper = Keeper(parent, finder)
    _ask_for_priority()
    _Performer(parent, settings, keeper).run(resumed=replacing or keeper.waited)


if __name__ == "__main__":
    serve(_work)
