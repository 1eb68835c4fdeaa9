"""Passes a control's commands on, and collapses a flood of them to the latest."""

import asyncio
from math import inf
from typing import TYPE_CHECKING, Any

from anton_live.commands.table import Command
from anton_live.errors import InputError

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

_PAUSE = 0.05


class Throttle:
    """A command goes at once, unless one of its name has just gone. The order is kept."""

    def __init__(self, performance: Controllable) -> None:
        self._performance = performance
        self._waiting: dict[str, Command] = {}
        self._sent_at: dict[str, float] = {}
        self._timer: asyncio.TimerHandle | None = None

    def wanted(self, name: str) -> Any:
        """A command's value once all that was submitted has been heard."""
        waiting = self._waiting.get(name)
        return waiting.value if waiting else self._performance.wanted(name)

    def submit(self, command: Command) -> None:
        name, loop = command.name, asyncio.get_running_loop()
        if command.value is None and self._performance.config.commands[name].kind == "switch":
            command = Command(name, not self.wanted(name))
        self._waiting.pop(name, None)
        self._waiting[name] = command
        due = self._sent_at.get(name, -inf) + _PAUSE
        if due <= loop.time():
            self.flush()
        elif self._timer is None:
            self._timer = loop.call_at(due, self.flush)

    def flush(self) -> None:
        waiting = self._waiting.values()
        self.close()
        for command in waiting:
            self._sent_at[command.name] = asyncio.get_running_loop().time()
            try:
                self._performance.send(*command)
            except InputError as error:  # A reload may have taken a preset or patch away.
                self._performance.notify(str(error))

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._waiting, self._timer = {}, None
