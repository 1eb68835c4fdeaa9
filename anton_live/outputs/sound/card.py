"""Boots pyo on an audio device, and watches that it keeps asking for sound."""

from collections.abc import Callable

import pyo

from anton_live.devices.jack import JackClient, one_at_a_time
from anton_live.devices.keeper import Links, RestartError
from anton_live.devices.sound_servers import running_servers
from anton_live.errors import SetupError
from anton_live.outputs.sound.routes import Route
from anton_live.process.clock import now

_CLIENT = "anton-synth"
_BLOCK = 512
_STALL = 2.0
_LOOK_SECONDS = 2.0


class Card:
    """A `Device`."""

    def __init__(self, route: Route) -> None:
        self.name, self.backend, self._route = route.name, route.backend, route
        self.jack: JackClient | None = None
        self.own_ports: tuple[str, ...] = ()
        self._last_block: float | None = None
        self._next_look = 0.0
        if route.device is None:  # pyo adopts JACK's rate and period.
            self.server = pyo.Server(duplex=0, audio="jack", jackname=_CLIENT)
            self.server.setJackAuto(False, False)
            with one_at_a_time():
                self._boot()
                self.jack = JackClient()
                client = self.jack.name_given(_CLIENT)
            self.name = f"{route.name} ({client})"
            self.own_ports = (f"{client}:output_1", f"{client}:output_2")
        else:
            self.server = pyo.Server(route.device.rate, 2, _BLOCK, 0, "portaudio")
            # Left to itself, pyo takes ALSA's first device and not the default one.
            self.server.setOutputDevice(route.device.number)
            self._boot()
        self.links: Links | None = self.jack

    def _boot(self) -> None:
        self.server.deactivateMidi()
        self.server.boot()
        if not self.server.getIsBooted():
            raise RestartError(f"the audio device {self.name!r} does not open")
        self._period = self.server.getBufferSize()

    def connect_speakers(self) -> None:
        if self.jack:
            for own, speaker in zip(self.own_ports, self.jack.speakers(), strict=False):
                self.jack.await_port(own)
                self.jack.connect(own, speaker)

    def start(self, before_block: Callable[[float], None]) -> None:
        def callback() -> None:
            self._last_block = now()
            before_block(self._last_block)

        self._last_block = now()
        self.server.setCallback(callback)
        self.server.start()

    def check(self) -> None:
        if self.jack and self.jack.period != self._period:
            raise SetupError("the JACK server changed its period")
        if self.jack and self.jack.stalled(1.0):
            self._last_block = now()  # The server is at fault, and may yet wake.
        if self._last_block and now() - self._last_block > _STALL:
            raise SetupError(f"the audio device {self.name!r} has stopped")
        if self._route.gives_way and now() > self._next_look:
            self._next_look = now() + _LOOK_SECONDS
            if servers := running_servers():
                raise SetupError(f"{servers[-1]} has started, and gets the sound card")

    def close(self) -> None:
        if self.jack and self.jack.answers:
            self.server.stop()
            self.server.shutdown()
            self.jack.close()
