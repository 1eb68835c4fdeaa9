"""The commands that have not been heard yet, and the bar at which each will be."""

from typing import NamedTuple

from anton_live.commands.table import Command, Value
from anton_live.live.conductor import Conductor
from anton_live.live.intent import SETTINGS


class _Waiting(NamedTuple):
    command: Command
    filed: int | None = None
    """The first bar that it can change. None while its solver warms up."""


class Pending:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor, self._playback = conductor, conductor.playback
        self._waiting: dict[str, _Waiting] = {}
        self.meanwhile: dict[str, Value] = {}
        """The values still heard, where the outputs have been told a preset's a moment ahead."""

    def expect(self, command: Command) -> None:
        self._waiting[command.name] = _Waiting(command)

    def place(self, command: Command, bar: int | None) -> None:
        """None as the bar means that it was given up."""
        if bar is None:
            self.drop(command.name)
        else:
            self._waiting[command.name] = _Waiting(command, bar)

    def drop(self, name: str) -> bool:
        self.meanwhile.pop(name, None)
        return self._waiting.pop(name, None) is not None

    def shows_meanwhile(self, name: str, value: Value) -> None:
        if name in self._waiting and self._waiting[name].filed is not None:
            self.meanwhile.setdefault(name, value)

    def values(self) -> dict[str, Value]:
        return {name: waiting.command.value for name, waiting in self._waiting.items()}

    def arrivals(self) -> dict[str, int | None]:
        return {name: self._arrival(waiting) for name, waiting in self._waiting.items()}

    def settle(self) -> None:
        """Takes off those that have been heard."""
        for name, waiting in list(self._waiting.items()):
            if (arrival := self._arrival(waiting)) and self._heard(waiting.command, arrival):
                self.drop(name)

    def _arrival(self, waiting: _Waiting) -> int | None:
        timeline, (command, filed) = self._playback.timeline, waiting
        if filed is None or not timeline.steps:
            return None
        return timeline.arrival_of(command.name, filed)

    def _heard(self, command: Command, arrival: int) -> bool:
        timeline, bar, (name, value) = self._playback.timeline, self._playback.bar, command
        if name == "stop":
            return self._conductor.stopped or not self._conductor.stopping
        if bar >= arrival:
            return arrival <= timeline.steps[-1].bar
        return name in SETTINGS and all(
            timeline.heard_in(coming).settings()[name] == value for coming in range(bar, arrival)
        )
