"""The MIDI process: it sleeps until just before each deadline, and spins through the rest."""

import os
import sys
from contextlib import closing, suppress
from time import sleep

from anton_live.devices.keeper import DeviceKeeper
from anton_live.devices.midi_port import MidiPort
from anton_live.devices.port_finder import output_finder
from anton_live.devices.port_names import CLIENT
from anton_live.outputs.events import Schedule
from anton_live.outputs.midi_sender import MidiSender
from anton_live.outputs.settings import MidiSettings
from anton_live.process.clock import now
from anton_live.process.parent import DismissedError, Parent

_SPIN = 0.0015 if sys.platform == "win32" else 0.0004
_ROOM_FOR_CHORES = 0.002
_STALL = 0.1
_PATCHBAY_SECONDS = 0.7
_RESTATE_SECONDS = 1.0
_RECONNECTING_SECONDS = 60.0


class _MidiLoop:
    def __init__(self, parent: Parent, keeper: DeviceKeeper[MidiPort]) -> None:
        self._parent, self._keeper, self._port = parent, keeper, keeper.device
        self._settings: MidiSettings = parent.settings
        self._sender = MidiSender(self._settings, self._port.send, parent.memory.get("keys", ()))
        self._opened_at = self._restated_at = now()

    def run(self) -> None:
        if "keys" in self._parent.memory:
            self._port.drain()  # A restored connection carries nothing until the next cycle.
            self._sender.silence()
        if self._keeper.resumed:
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
            self._sender.restore()
            self._parent.remember(keys=frozenset())
        except Exception:
            # The port may be gone, so the keys stay remembered for the next child to release.
            self._sender.silence()
            self._sender.restore()
            raise
        finally:
            self._port.drain()
            self._port.close()

    def _await_listener(self) -> None:
        """A patchbay needs a moment to connect a new port, and should not miss the opening."""
        jack, deadline = self._port.jack, now() + _PATCHBAY_SECONDS
        while jack and not jack.peers(self._port.own_ports[0]) and now() < deadline:
            sleep(0.005)

    def _now(self) -> float:
        return now() + self._settings.latency

    def _take_orders(self) -> None:
        if self._sender.next_time - self._now() > _ROOM_FOR_CHORES:
            self._attend_to_listeners()
        message = self._parent.receive(self._sender.next_time - self._now() - _SPIN)
        if message and message.kind == "schedule":
            self._remember_keys(message.value)
            self._sender.follow(message.value, self._now())
        elif message and message.kind == "panic":
            self._sender.silence()

    def _attend_to_listeners(self) -> None:
        """A port delivers only to those who are connected at that moment."""
        if self._keeper.check():
            self._sender.release_left_on()
            self._sender.introduce()
        elif self._port.hides_listeners and now() > self._restated_at + _RESTATE_SECONDS:
            self._restated_at = now()
            self._sender.introduce_before_next_notes()
            if now() < self._opened_at + _RECONNECTING_SECONDS:
                self._sender.release_left_on()

    def _send_due(self) -> None:
        deadline = self._sender.next_time
        if deadline - self._now() > _SPIN:
            return
        if self._port.jack and self._port.jack.stalled(_STALL):
            # RtMidi would queue the notes, and a server that woke would play them all at once.
            self._sender.playhead.not_before = self._now() + _SPIN
        while (time := self._now()) < deadline:
            pass
        errors: list[float] = []
        self._sender.advance(time, lambda tone: errors.append(self._now() - tone.start))
        if errors:
            self._parent.send("onsets", errors)

    def _remember_keys(self, schedule: Schedule) -> None:
        """Any key that was ever due may be down after a fault: a dying server swallows releases."""
        due = {(self._settings.channel(tone.voice), tone.pitch) for tone in schedule.tones}
        self._parent.remember(keys=self._parent.memory.get("keys", frozenset()) | due)


def _ask_for_priority() -> None:
    if sys.platform == "linux":
        with suppress(OSError):
            os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))


def work(parent: Parent) -> None:
    with closing(output_finder(parent.settings.port, parent.settings.backend, CLIENT)) as finder:
        keeper = DeviceKeeper(parent, finder)
    _ask_for_priority()
    _MidiLoop(parent, keeper).run()
