"""Turns a performance into the stream's messages. Each is written once, for all listeners."""

import asyncio
import json
from collections import deque
from collections.abc import Callable
from dataclasses import asdict
from math import isfinite
from pathlib import PurePath
from secrets import token_hex
from typing import TYPE_CHECKING, Any

from anton_live.controls.keys import KEYS
from anton_live.controls.web.history import History
from anton_live.controls.web.sheets import Sheet, sheets_of
from anton_live.formats.json_fields import Json
from anton_live.outputs.events import Schedule
from anton_live.version import __version__

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

FORMAT = "anton-live-stream/1"
_PAUSE = 0.05
_BEAT_SECONDS = 2.0
_KEPT_EVENTS = 16
_KEPT_SHEETS = 48


class Mailbox:
    """What one listener has yet to get. However slow it is, this stays small."""

    def __init__(self) -> None:
        self._latest: dict[str, str] = {}
        self._events: deque[str] = deque(maxlen=_KEPT_EVENTS)
        self._filled = asyncio.Event()

    def replace(self, kind: str, text: str) -> None:
        self._latest[kind] = text
        self._filled.set()

    def add(self, text: str) -> None:
        self._events.append(text)
        self._filled.set()

    async def take(self) -> list[str]:
        await self._filled.wait()
        self._filled.clear()
        texts = [*self._latest.values(), *self._events]
        self._latest.clear()
        self._events.clear()
        return texts


class Feed:
    """It passes on the schedules, so the page plays exactly the tones that the synth does."""

    def __init__(self, performance: Controllable) -> None:
        self.performance = performance
        self.history = History(performance.playback)
        self.sheets: dict[str, Sheet] = {}
        self._mailboxes: set[Mailbox] = set()
        self._run, self._schedule = token_hex(4), Schedule()
        self._writers: dict[str, Callable[[], Json]] = {
            "hello": self._hello,
            "state": lambda: {"state": performance.state},
            "sound": self._sound,
            "music": self._music,
        }
        self._written: dict[str, str] = {}
        self._stale = set(self._writers)
        self._timer: asyncio.TimerHandle | None = None
        self._sent_at = 0.0
        self._subscriptions = [
            performance.subscribe("config", lambda _: self._touch("hello")),
            performance.subscribe("state", self._state_changed),
            performance.subscribe("timeline", lambda _: self._touch("music")),
            performance.subscribe("schedule", self._scheduled),
            performance.subscribe("phrase", self._phrase_begun),
            performance.subscribe("message", lambda text: self._tell("message", {"text": text})),
        ]
        self._beat()

    def close(self) -> None:
        for unsubscribe in self._subscriptions:
            unsubscribe()
        self._beating.cancel()
        if self._timer:
            self._timer.cancel()

    def join(self) -> Mailbox:
        self._stale.add("sound")  # It tells the time.
        self._send()
        self._mailboxes.add(mailbox := Mailbox())
        for kind in self._writers:
            mailbox.replace(kind, self._written[kind])
        return mailbox

    def leave(self, mailbox: Mailbox) -> None:
        self._mailboxes.discard(mailbox)

    def commands(self) -> list[Json]:
        specs = self.performance.config.commands.values()
        return [{**asdict(spec), "all_choices": spec.all_choices} for spec in specs]

    def _scheduled(self, schedule: Schedule) -> None:
        self._schedule = schedule
        self._touch("sound")

    def _state_changed(self, _state: Any) -> None:
        self.history.keep_up()
        self._touch("state")

    def _phrase_begun(self, phrase: Json) -> None:
        self._tell("phrase", {"phrase": phrase})
        self._touch("music")

    def _tell(self, kind: str, content: Json) -> None:
        text = _message(kind, content)
        for mailbox in self._mailboxes:
            mailbox.add(text)

    def _touch(self, kind: str) -> None:
        """The work waits until the conductor has supplied the outputs, and a flood collapses."""
        self._stale.add(kind)
        if self._mailboxes and not self._timer:
            loop = asyncio.get_running_loop()
            self._timer = loop.call_at(self._sent_at + _PAUSE, self._send)

    def _send(self) -> None:
        if self._timer:
            self._timer.cancel()
        stale, self._stale, self._timer = self._stale, set(), None
        self._sent_at = asyncio.get_running_loop().time()
        for kind, write in self._writers.items():
            if kind in stale and (text := _message(kind, write())) != self._written.get(kind):
                self._written[kind] = text
                for mailbox in self._mailboxes:
                    mailbox.replace(kind, text)

    def _beat(self) -> None:
        """The page takes silence for a broken link, and a solver may be long in warming up."""
        self._beating = asyncio.get_running_loop().call_later(_BEAT_SECONDS, self._beat)
        self._touch("sound")

    def _hello(self) -> Json:
        return {
            "format": FORMAT,
            "release": __version__,
            "run": self._run,
            "commands": self.commands(),
            "keys": KEYS,
        }

    def _music(self) -> Json:
        playback, phrases = self.performance.playback, []
        for described, sheet in sheets_of(playback.timeline, playback.position):
            self.sheets.pop(described["id"], None)
            self.sheets[described["id"]] = sheet
            phrases.append(described)
        for old in list(self.sheets)[:-_KEPT_SHEETS]:
            del self.sheets[old]
        return {"phrases": phrases}

    def _sound(self) -> Json:
        playback = self.performance.playback
        transport, now = playback.transport, playback.clock.now()
        position = transport.position_at(now)
        passed = transport.time_of(position)
        return {
            "time": now,
            "position": float(position),
            "passed": passed if isfinite(passed) else now,
            "halt": float(transport.halt),
            "tempo": transport.pace_at(position),
            "volume": self._schedule.volume,
            "patch": self._schedule.patch and PurePath(self._schedule.patch).stem,
            "tones": [
                [t.id, t.pitch, t.velocity, round(t.start, 4), round(t.end, 4), round(t.pan, 2)]
                for t in self._schedule.tones
                if isfinite(t.end - t.start)
            ],
        }


def _message(kind: str, content: Json) -> str:
    return json.dumps({"type": kind, **content}, separators=(",", ":"))
