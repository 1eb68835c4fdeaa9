"""The synth process. Its main thread takes orders, and the audio thread carries them out."""

import gc
import sys
from collections import deque
from collections.abc import Callable
from functools import partial
from time import sleep

from anton_live.devices.keeper import DeviceKeeper, RestartError
from anton_live.errors import InputError
from anton_live.outputs.events import Schedule
from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.sample_clock import SampleClock
from anton_live.outputs.settings import SynthSettings
from anton_live.outputs.sound.card import Card
from anton_live.outputs.sound.instrument import Instrument
from anton_live.outputs.sound.routes import find_route
from anton_live.outputs.sound.tone_player import TonePlayer, voices_of
from anton_live.process.clock import now
from anton_live.process.parent import SLOW_SECONDS, Parent

_LAST_FADE = 0.35
_BACKLOG = 256


class _SynthLoop:
    def __init__(self, parent: Parent, settings: SynthSettings, keeper: DeviceKeeper[Card]) -> None:
        self._parent, self._keeper, self._card = parent, keeper, keeper.device
        self._latency, self._patch = settings.latency, settings.patch
        server = self._card.server
        self._player = TonePlayer(server, settings.patch, settings.reverb)
        self._instrument = self._player.instrument
        self._clock = SampleClock(server.getBufferSize() / server.getSamplingRate())
        self._orders: deque[Callable[[], None]] = deque(maxlen=_BACKLOG)
        self._failure: Exception | None = None

    def run(self) -> None:
        if not self._parent.memory.get("links"):
            self._card.connect_speakers()
        if self._keeper.resumed:
            self._player.playhead.not_before = now() + self._latency
        gc.freeze()  # A full collection would outlast a block.
        self._card.start(self._before_block)
        self._keeper.announce()
        try:
            while self._failure is None:
                self._keeper.check()
                message = self._parent.receive()
                if message and message.kind == "schedule":
                    self._take(message.value)
                elif message and message.kind == "panic":
                    self._orders.append(self._player.hush)
            raise self._failure
        finally:
            if not self._player.silent and not (self._card.jack and self._card.jack.gone):
                self._orders.append(partial(self._player.hush, _LAST_FADE))
                sleep(_LAST_FADE + 0.08)
            self._card.close()

    def _take(self, schedule: Schedule) -> None:
        if schedule.patch is not None and schedule.patch != self._patch:
            self._patch = schedule.patch
            self._load(schedule.patch, 0)
        self._orders.append(partial(self._follow, schedule, self._instrument))
        # The smaller instrument plays meanwhile, so that no note waits.
        if (voices := voices_of(schedule.tones)) > self._player.voices:
            self._load(self._player.patch, voices)
            self._orders.append(partial(self._follow, schedule, self._instrument))

    def _load(self, patch: str, voices: int) -> None:
        self._parent.expect_silence(SLOW_SECONDS)
        try:
            self._instrument = self._player.load(patch, voices)
        except InputError as error:
            self._parent.send("notice", f"the synth keeps its sound: {error}")

    def _follow(self, schedule: Schedule, instrument: Instrument) -> None:
        self._player.playhead.follow(schedule.tones, now())
        self._player.set_volume(schedule.volume)
        self._player.instrument = instrument

    def _before_block(self, time: float) -> None:
        try:
            while self._orders:
                self._orders.popleft()()
            self._player.prepare(self._clock.tick(time) + self._latency)
        except Exception as error:  # pyo would swallow it and play on.
            self._failure = error


def work(parent: Parent) -> None:
    def open_card(backend: str | None) -> Card:
        with find_route(settings.device, backend or settings.backend) as route:
            return Card(route)

    settings: SynthSettings = parent.settings
    # The audio thread needs the interpreter's lock within a block, even while a patch loads.
    sys.setswitchinterval(0.0005)
    try:
        keeper = DeviceKeeper(parent, open_card)
    except RestartError as error:
        raise NoAudioError(str(error)) from None
    _SynthLoop(parent, settings, keeper).run()
