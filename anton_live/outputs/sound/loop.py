"""Keeps a synth to the schedules. The main thread takes orders, and the sink's carries them out."""

import gc
import sys
from collections import deque
from collections.abc import Callable
from functools import partial
from time import sleep
from typing import Any

import numpy as np

from anton_live.devices.keeper import DeviceKeeper
from anton_live.errors import AntonError
from anton_live.outputs.events import Schedule
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.sound.interfaces import Block, Instrument, Sink
from anton_live.outputs.sound.synth import Synth, voices_of
from anton_live.process.clock import now
from anton_live.process.parent import SLOW_SECONDS, Parent

_LAST_FADE = 0.35
_BACKLOG = 256
_LOADING_SECONDS = 4 * SLOW_SECONDS
"""A small machine takes its time to unpack samples."""


class SynthLoop:
    def __init__(self, parent: Parent, settings: SynthSettings, keeper: DeviceKeeper[Any]) -> None:
        self._parent, self._keeper = parent, keeper
        self._sink: Sink = keeper.device
        self._latency, self._patch = settings.latency, settings.patch
        parent.expect_silence(_LOADING_SECONDS)
        self._synth = Synth(self._sink.rate, self._sink.size, settings)
        self._instrument = self._synth.instrument
        self._orders: deque[Callable[[], None]] = deque(maxlen=_BACKLOG)
        self._failure: Exception | None = None

    def run(self, on_schedule: Callable[[Schedule], None] = lambda _schedule: None) -> None:
        if self._keeper.resumed:
            self._synth.playhead.not_before = now() + self._latency
        # The sink's thread needs the interpreter's lock within a block, even while a patch loads.
        sys.setswitchinterval(0.0005)
        gc.freeze()  # A full collection would outlast a block.
        self._sink.start(self._render)
        self._keeper.announce()
        try:
            while self._failure is None:
                self._keeper.check()
                message = self._parent.receive()
                if message and message.kind == "schedule":
                    on_schedule(message.value)
                    self._take(message.value)
                elif message and message.kind == "panic":
                    self._orders.append(self._synth.hush)
            raise self._failure
        finally:
            if not self._synth.silent and not (self._sink.jack and self._sink.jack.gone):
                self._orders.append(partial(self._synth.hush, _LAST_FADE))
                sleep(_LAST_FADE + 0.08)
            self._sink.close()

    def _take(self, schedule: Schedule) -> None:
        # The instrument in hand plays while another loads, so that no note waits.
        self._orders.append(partial(self._follow, schedule, self._instrument))
        changed = schedule.patch not in (None, self._patch)
        if changed or voices_of(schedule.tones) > self._synth.voices:
            self._patch = schedule.patch or self._patch
            self._load(self._patch if changed else self._synth.patch, voices_of(schedule.tones))
            self._orders.append(partial(self._follow, schedule, self._instrument))

    def _load(self, patch: str, voices: int) -> None:
        self._parent.expect_silence(_LOADING_SECONDS)
        try:
            self._instrument = self._synth.load(patch, voices)
        except AntonError as error:
            self._parent.send("notice", f"the synth keeps its sound: {error}")

    def _follow(self, schedule: Schedule, instrument: Instrument) -> None:
        self._synth.playhead.follow(schedule.tones, now())
        self._synth.set_volume(schedule.volume)
        self._synth.instrument = instrument

    def _render(self, time: float) -> Block:
        try:
            while self._orders:
                self._orders.popleft()()
            return self._synth.render(time + self._latency)
        except Exception as error:  # A native library would swallow it and play on.
            self._failure = error
            return np.zeros((self._sink.size, 2), np.float32)
