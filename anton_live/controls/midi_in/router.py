"""Connects MIDI inputs to a performance: the map, the lights, the keyboard and the clock."""

import asyncio
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from anton_live.commands.table import Command
from anton_live.controls.midi_in.echo import EchoFilter, Origin
from anton_live.controls.midi_in.lights import Lamp, Lights
from anton_live.controls.midi_in.listener import Listener, Source
from anton_live.controls.midi_in.mapper import Mapper
from anton_live.controls.midi_in.messages import CONTROL_KINDS, Event, decode
from anton_live.controls.midi_in.played_subject import PlayedSubject
from anton_live.controls.midi_in.player_keys import SUSTAIN, played
from anton_live.controls.midi_in.settings import MidiInSettings
from anton_live.controls.sync.midi_follower import MidiFollower, following
from anton_live.controls.throttle import Throttle
from anton_live.live import reload
from anton_live.live.config import Config
from anton_live.outputs.events import Schedule
from anton_live.process.clock import now

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable


class Router:
    """What the performer's hands do, from however many ports."""

    def __init__(self, performance: Controllable) -> None:
        self._performance = performance
        self._throttle, self._subject = Throttle(performance), PlayedSubject()
        self._answering: asyncio.TimerHandle | None = None
        self._lights: Lights | None = None
        self._lighting: asyncio.Task[None] | None = None
        self._watching: asyncio.Task[None] | None = None
        self._opening = self._settings = performance.config.sections["midi_in"]
        self._echoes = {
            port: EchoFilter(performance.config.midi_out, partial(self._found_echo, port))
            for port in self._settings.ports
        }
        self._known_to_echo: set[str] = set()
        self._down: dict[str, set[Event]] = {port: set() for port in self._settings.ports}
        """For each port, the releases that are still to come, without their times."""
        self._subject_port: str | None = None
        self._adopt(performance.config, self._settings)
        self._unsubscribe = [
            performance.subscribe("config", self._reloaded),
            performance.subscribe("state", lambda _state: self._light()),
            performance.subscribe("schedule", self._expect_notes),
        ]

    def hear(self, port: str, event: Event) -> None:
        """Our own echo ends here."""
        origin = self._echoes[port].origin(event)
        accompaniment = self._performance.accompaniment
        if origin is not Origin.ECHO:
            self._note_what_is_down(port, event)
        if origin is not Origin.ECHO and played(event, self._settings, accompaniment):
            return
        if origin is Origin.PLAYER:
            self._press(event)
        is_key = event.kind == "note" and event.channel in self._settings.subject_channels
        mapped = any(binding.hears(event) for binding in self._settings.bindings)
        if origin is not Origin.ECHO and is_key and not mapped:
            self._subject_port = port
            self._hear_key(event)

    def let_go(self, port: str) -> None:
        """Releases the keys, pedal and momentary pads of a device that has gone, and no others."""
        releases, self._down[port] = self._down[port], set()
        for release in releases:
            release = release._replace(time=now())
            was_played = played(release, self._settings, self._performance.accompaniment)
            # A latching button would take its release for another press.
            if not was_played and self._is_momentary(release):
                self._press(release)
        if port == self._subject_port:
            self._subject = PlayedSubject()  # A call that broke off is not what was meant.

    def reopened(self, port: str) -> None:
        self._mapper.forget()
        self._echoes[port].reset()
        self._known_to_echo.discard(port)

    async def close(self) -> None:
        for unsubscribe in self._unsubscribe:
            unsubscribe()
        for job in (self._answering, self._watching, self._lighting):
            if job:
                job.cancel()
        self._throttle.close()
        tasks = [task for task in (self._watching, self._lighting) if task]
        await asyncio.gather(*tasks, return_exceptions=True)
        if self._lights:
            await self._lights.child.close()

    def _adopt(self, config: Config, settings: MidiInSettings) -> None:
        throttle, notify = self._throttle, self._performance.notify
        self._settings = settings
        self._mapper = Mapper(
            settings.bindings, config.commands, throttle.wanted, throttle.submit, notify
        )
        if self._watching:
            self._watching.cancel()
        if settings.map_file:
            watch = reload.watch(settings.map_file, self._performance.reload)
            self._watching = asyncio.create_task(watch)
        if self._lights is None and any(binding.light for binding in settings.bindings):
            pattern = settings.lights or self._opening.ports[0]
            self._lights = Lights(pattern, settings.backend, notify, self._expect_lights)
            self._lighting = asyncio.create_task(self._lights.child.open())
        self._light()

    def _reloaded(self, config: Config) -> None:
        if (new := config.sections.get("midi_in")) is None:
            return
        old = self._opening
        if (new.ports, new.backend) != (old.ports, old.backend) or (
            self._lights and new.lights != self._settings.lights
        ):
            self._performance.notify("midi_in: other ports need a restart")
        self._mapper.forget()
        self._adopt(config, new)

    def _note_what_is_down(self, port: str, event: Event) -> None:
        release = event._replace(time=0.0, value=0)
        is_pedal = (event.kind, event.number) == ("cc", SUSTAIN)
        if not event.value:
            self._down[port].discard(release)
        elif event.kind == "note" or is_pedal or self._is_momentary(event):
            self._down[port].add(release)

    def _is_momentary(self, event: Event) -> bool:
        bindings = self._settings.bindings
        return any(binding.button == "momentary" and binding.hears(event) for binding in bindings)

    def _press(self, event: Event) -> None:
        for binding in self._mapper.hear(event):
            if self._lights and binding.light and binding.button and not event.value:
                self._lights.released(binding, event.channel)
                self._light()

    def _expect_notes(self, schedule: Schedule) -> None:
        for echo in self._echoes.values():
            echo.follow(schedule, now())

    def _expect_lights(self, levels: Mapping[Lamp, int]) -> None:
        sent = [event for lamp, level in levels.items() if (event := decode((*lamp, level), now()))]
        for echo in self._echoes.values():
            echo.expect_lights(sent)

    def _found_echo(self, port: str) -> None:
        self._subject = PlayedSubject()  # The first notes of the echo may be in it.
        if port not in self._known_to_echo:
            self._known_to_echo.add(port)
            self._performance.notify(
                f"the MIDI input {port!r} echoes our own notes, which are ignored; "
                "MIDI thru can be switched off there"
            )

    def _light(self) -> None:
        if self._lights:
            performance = self._performance
            self._lights.show(
                self._settings.bindings, performance.config.commands, performance.state
            )

    def _hear_key(self, event: Event) -> None:
        gap = self._settings.subject_gap
        if event.time > self._subject.ends_at(gap):
            self._answer()
        self._subject.hear(event)
        if self._answering:
            self._answering.cancel()
        if (end := self._subject.ends_at(gap)) < inf:
            self._answering = asyncio.get_running_loop().call_later(end - now(), self._answer)

    def _answer(self) -> None:
        if subject := self._subject.take(self._throttle.wanted("tempo")):
            self._performance.notify(f"heard the subject {subject}")
            self._throttle.submit(Command("subject", subject))


def _listener(
    performance: Controllable, pattern: str, router: Router, follower: MidiFollower | None
) -> Listener:
    def hear(event: Event) -> None:
        if event.kind in CONTROL_KINDS:
            router.hear(pattern, event)
        elif follower:
            follower.hear(event, listener.grain, pattern)

    config = performance.config
    settings: MidiInSettings = config.sections["midi_in"]
    source = Source(pattern, settings.backend, config.midi_out is not None)
    wait = settings.wait or bool(config.unattended)
    listener = Listener(source, hear, performance.notify, wait=wait)
    listener.on_open = partial(router.reopened, pattern)
    listener.on_gone = partial(router.let_go, pattern)
    return listener


@asynccontextmanager
async def listening(performance: Controllable) -> AsyncIterator[None]:
    sections = performance.config.sections
    ports: tuple[str, ...] = sections["midi_in"].ports
    async with AsyncExitStack() as stack:
        if ports:
            performance.expect_regeneration()
            router = Router(performance)
            stack.push_async_callback(router.close)
            clocked = sections["sync"].clocked(ports) if "sync" in sections else ()
            follower = await stack.enter_async_context(following(performance)) if clocked else None
            for port in ports:
                own = follower if port in clocked else None
                await stack.enter_async_context(_listener(performance, port, router, own))
        yield
