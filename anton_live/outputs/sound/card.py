"""Hands the synth's blocks to JACK or a sound card, and watches that they are asked for."""

from anton_live.devices.jack import JackClient, one_at_a_time
from anton_live.devices.keeper import Links
from anton_live.devices.sound_servers import running_servers
from anton_live.errors import SetupError
from anton_live.outputs.sample_clock import SampleClock
from anton_live.outputs.sound import portaudio
from anton_live.outputs.sound.interfaces import Block, Render
from anton_live.outputs.sound.routes import Route
from anton_live.process.clock import now

_CLIENT = "anton-synth"
_STALL = 2.0
_LOOK_SECONDS = 2.0


class Card:
    """A `Sink`."""

    def __init__(self, route: Route) -> None:
        self.name, self.backend, self._route = route.name, route.backend, route
        self.jack: JackClient | None = None
        self.own_ports: tuple[str, ...] = ()
        self._render: Render | None = None
        self._last_block: float | None = None
        self._next_look = 0.0
        if route.device is None:
            with one_at_a_time():
                self.jack = JackClient(_CLIENT, self._fill_ports)
                client = self.jack.native
                self._ports = [client.outports.register(f"output_{n}") for n in (1, 2)]
                client.activate()
            self.name = f"{route.name} ({client.name})"
            self.own_ports = tuple(port.name for port in self._ports)
            self.rate, self.size = self.jack.rate, self.jack.period
        else:
            self._stream = portaudio.open_stream(route.device)
            self.rate, self.size = route.device.rate, portaudio.BLOCK
        self.links: Links | None = self.jack
        self._clock = SampleClock(self.size / self.rate)

    def connect_speakers(self) -> None:
        if self.jack:
            for own, speaker in zip(self.own_ports, self.jack.speakers(), strict=False):
                self.jack.await_port(own)
                self.jack.connect(own, speaker)

    def start(self, render: Render) -> None:
        self._last_block, self._render = now(), render
        if not self.jack:
            self._stream.start(self._next_block)

    def _next_block(self) -> Block:
        assert self._render
        self._last_block = now()
        return self._render(self._clock.tick(self._last_block))

    def _fill_ports(self, frames: int) -> None:
        block = self._next_block() if self._render and frames == self.size else None
        for channel, port in enumerate(self._ports if self.own_ports else ()):
            port.get_array()[:] = 0 if block is None else block[:, channel]

    def check(self) -> None:
        if self.jack and self.jack.period != self.size:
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
        if self.jack:
            self.jack.close()
