"""Starts whichever kinds of sync the config asks for."""

from collections.abc import AsyncIterator, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager
from typing import TYPE_CHECKING

from anton_live.controls.midi_in.listener import Listener, Source
from anton_live.controls.midi_in.messages import Event
from anton_live.controls.sync.link import linked
from anton_live.controls.sync.midi_follower import following
from anton_live.controls.sync.sender import ClockSender
from anton_live.controls.sync.settings import SyncSettings
from anton_live.errors import InputError
from anton_live.live.config import Config
from anton_live.outputs.events import Schedule, Signal
from anton_live.outputs.midi import MidiOutput

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


@contextmanager
def _sending(performance: Controllable) -> Iterator[None]:
    playback = performance.playback
    output = next((o for o in performance.outputs if isinstance(o, MidiOutput)), None)
    if output is None:
        raise InputError("the MIDI clock needs a MIDI output to be sent to; add --midi-out")
    sender, told = ClockSender(playback), output.name and output.child.pid

    def signals(now: float, until: float) -> list[Signal]:
        nonlocal told
        if output.name and output.child.pid != told:
            told = output.child.pid
            sender.rejoin(now)
        return sender(now, until)

    performance.add_signals(signals)
    try:
        yield
    finally:
        stop = sender.closing(playback.clock.now())
        output.play(Schedule(signals=stop, volume=playback.level))


@asynccontextmanager
async def _following_port(performance: Controllable, pattern: str) -> AsyncIterator[None]:
    def hear(event: Event) -> None:
        follower.hear(event, listener.grain)

    config = performance.config
    source = Source(pattern, beside_output=config.midi_out is not None)
    listener = Listener(
        source, hear, performance.notify, label="MIDI clock input", wait=bool(config.unattended)
    )
    async with following(performance) as follower, listener:
        yield


@asynccontextmanager
async def in_sync(performance: Controllable) -> AsyncIterator[None]:
    sections = performance.config.sections
    settings: SyncSettings = sections["sync"]

    def reloaded(config: Config) -> None:
        new = config.sections.get("sync", settings)
        if {**vars(new), "latency": 0} != {**vars(settings), "latency": 0}:
            performance.notify("sync: all but latency_ms needs a restart")

    async with AsyncExitStack() as stack:
        stack.callback(performance.subscribe("config", reloaded))
        if settings.send_clock:
            stack.enter_context(_sending(performance))
        if settings.link:
            await stack.enter_async_context(linked(performance, settings.link_start_stop))
        # A clock that comes with the controls is heard through their port.
        inputs = sections["midi_in"].ports if "midi_in" in sections else ()
        if settings.follow_clock and not settings.clocked(inputs):
            if not isinstance(settings.follow_clock, str):
                raise InputError("--follow-clock needs a port: give its pattern, or --midi-in")
            await stack.enter_async_context(_following_port(performance, settings.follow_clock))
        yield
