"""Remembers the settings that commands changed, and restores them. The latest change wins."""

import asyncio
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from anton_live.commands.table import COMMANDS, Command
from anton_live.controls.interface import Controllable
from anton_live.controls.service.state_file import (
    Saved,
    StateLock,
    read_state,
    set_aside,
    write_state,
)
from anton_live.errors import InputError, SetupError
from anton_live.live.config import Config
from anton_live.live.intent import SETTINGS

# `hold` and `subject` belong to the music of the moment, which a restart does not bring back.
_PASSING = ("hold", "accompany")
"""Neither a phrase nor a player is still there after a restart."""
_KEPT = tuple(
    s.name for s in COMMANDS if s.kind not in ("button", "text") and s.name not in _PASSING
)
_PLAYING = "playing"
_WRITING_GAP = 0.25
_RETRY_SECONDS = 30


def _configured(config: Config) -> dict[str, Any]:
    given = {name: config.music.given.get(name) for name in (*SETTINGS, "tempo")}
    given |= {"volume": config.volume, "patch": config.patch}
    return {name: value for name, value in given.items() if value is not None}


def _preset_values(config: Config, preset: Any) -> dict[str, Any]:
    return {name: value for name, value in config.presets.get(preset, ()) if value is not None}


def ranked(saved: Saved, config: Config) -> dict[str, Any]:
    """The saved settings, except where a preset, a flag or the config has changed since."""
    settings = dict(saved.settings)
    preset = _preset_values(config, settings.get("preset"))
    for then, now in ((saved.preset, preset), (saved.configured, _configured(config))):
        settings |= {k: v for k, v in now.items() if k in settings and then.get(k) != v}
    return settings


class StateSaver:
    def __init__(self, performance: Controllable, path: Path) -> None:
        self.turns: Callable[[], dict[str, str]] = dict
        self._performance, self._path = performance, path
        self._lock = StateLock(path)
        self._touched: set[str] = set()
        self._playing = True
        self._written = Saved()
        self._failure = ""
        self._closing = False
        self._changed = asyncio.Event()

    def hear(self, command: Command) -> None:
        if command.name in ("play", "pause", "stop"):
            self._playing = command.name == "play"
        elif command.name in _KEPT:
            self._touched.add(command.name)
        self.nudge()

    def nudge(self, _news: object = None) -> None:
        self._changed.set()

    def restore(self) -> dict[str, str]:
        """Returns the schedule's turns."""
        performance = self._performance
        try:
            self._lock.take()
        except SetupError as error:
            self._report(str(error))
        self._written = saved = self._read()
        settings = ranked(saved, performance.config)
        commands = [Command(name, settings[name]) for name in _KEPT if name in settings]
        commands.sort(key=lambda command: command.name != "preset")
        if settings.get(_PLAYING) is False:
            commands.append(Command("pause"))
        restored = []
        for command in commands:
            try:
                performance.send(*command)
                restored.append(str(command))
            except InputError as error:
                performance.notify(f"{self._path}: not restored: {error}")
        if restored:
            performance.notify(f"restored from {self._path}: {', '.join(restored)}")
        return saved.schedule

    def _read(self) -> Saved:
        if not os.path.isfile(self._path):
            return Saved()
        try:
            return read_state(self._path)
        except InputError as error:
            try:
                fate = f"set aside as {set_aside(self._path).name}"
            except OSError as refusal:
                fate = f"cannot be set aside: {refusal.strerror}"
            self._performance.notify(f"the state file {self._path} is damaged ({error}); {fate}")
            return Saved()

    def close(self) -> None:
        """Lets `keep` write once more and return."""
        self._closing = True
        self.nudge()

    async def keep(self) -> None:
        loop, retry_at = asyncio.get_running_loop(), 0.0
        while not self._closing:
            await self._changed.wait()
            self._changed.clear()
            if loop.time() >= retry_at and await self._save():
                retry_at = loop.time() + _RETRY_SECONDS if self._failure else 0.0
                await asyncio.sleep(0 if self._closing else _WRITING_GAP)
        await self._save()
        self._lock.release()

    def _snapshot(self) -> Saved:
        """Values come from the state, which leaves out any that the solver has refused."""
        config, state = self._performance.config, self._performance.state
        wanted = {**state, **state["pending"]}
        settings = {name: wanted[name] for name in _KEPT if name in self._touched}
        return Saved(
            settings if self._playing else {**settings, _PLAYING: False},
            {name: value for name, value in _configured(config).items() if name in settings},
            _preset_values(config, settings.get("preset")),
            self.turns(),
        )

    async def _save(self) -> bool:
        """Says whether there was anything to write, or a failure to try again."""
        if (saved := self._snapshot()) == self._written and not self._failure:
            return False
        try:
            await asyncio.to_thread(self._write, saved)
            self._written = saved
            self._report("")
        except SetupError as error:
            self._report(str(error))
        return True

    def _write(self, saved: Saved) -> None:
        self._lock.take()
        if saved != self._written:
            write_state(self._path, saved)

    def _report(self, failure: str) -> None:
        lost = f"{failure}; changed settings will not survive a restart"
        self._performance.report("saved state", lost if failure else None)
        self._failure = failure
