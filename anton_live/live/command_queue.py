"""The commands that shape the notes: those that wait for a bar, and those that have one."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from anton_live.commands.table import Command
from anton_live.live.cues import CueList
from anton_live.live.events import Events
from anton_live.live.intent import COMPOSING_COMMANDS, SETTINGS, Intent
from anton_live.live.playback import Playback
from anton_live.live.timeline import Timeline

_MAY_NEED_PREPARING = frozenset((*SETTINGS, "subject", "preset"))


class Placed(NamedTuple):
    command: Command
    bar: int | None
    """None if it was refused."""


class CommandQueue:
    def __init__(self, playback: Playback, events: Events) -> None:
        self._playback, self._events = playback, events
        self.waiting: dict[str, Command] = {}
        """The commands that have no bar yet, oldest first. A newer value replaces an older one."""
        self.given_in: dict[str, int] = {}
        """For each name, the first bar that was still open when it was last given."""
        self._filed: set[tuple[str, int]] = set()
        """The name and bar of each filed command that has not arrived."""

    def add(self, command: Command) -> None:
        self.waiting.pop(command.name, None)
        self.waiting[command.name] = command
        self.given_in[command.name] = self._playback.first_open_bar()

    def holds(self, command: Command) -> bool:
        """Says whether this very command still waits, and has not been replaced by a newer one."""
        return self.waiting.get(command.name) is command

    def settings(self) -> list[Command]:
        """Returns the waiting commands whose music may have to be prepared."""
        return [c for c in self.waiting.values() if c.name in _MAY_NEED_PREPARING]

    def others(self) -> list[Command]:
        """Returns the waiting commands that never need preparing, such as `stop`."""
        return [c for c in self.waiting.values() if c.name not in _MAY_NEED_PREPARING]

    def has_settings_before(self, name: str) -> bool:
        names = list(self.waiting)
        return not _MAY_NEED_PREPARING.isdisjoint(names[: names.index(name)])

    def first_bar(self) -> int:
        """Returns the first bar under which a command can be filed, as they keep their order."""
        return max((self._playback.first_open_bar(), *(bar for _, bar in self._filed)))

    def intent_after(self, commands: Iterable[Command]) -> Intent:
        """Returns what would be wanted if these commands were filed next."""
        return self._playback.timeline.step_in(self.first_bar()).intent.after(_composing(commands))

    def cues_with(self, commands: Iterable[Command], bar: int, given_in: int) -> CueList:
        """Returns the cues as they would be if these commands were filed under that bar."""
        return self._playback.cues.with_played(bar, _composing(commands), given_in)

    def last_promise(self) -> int:
        """Returns the bar in which the last of the filed commands arrives, or 0."""
        return max((self._playback.timeline.arrival_of(*each) for each in self._filed), default=0)

    def keeps_promises(self, timeline: Timeline, replacing: Sequence[Command]) -> bool:
        """Says whether each filed command still arrives by its bar on this timeline."""
        # A preset's tempo and patch are still to come, even if another preset follows.
        replaced = {command.name for command in replacing} - {"preset"}
        return all(
            timeline.arrival_of(name, bar) <= self._playback.timeline.arrival_of(name, bar)
            for name, bar in self._filed
            if name not in replaced
        )

    def note_filed(self, commands: Iterable[Command], bar: int) -> None:
        self._filed.update((command.name, bar) for command in commands)

    def forget_arrived(self) -> None:
        timeline, open_bar = self._playback.timeline, self._playback.first_open_bar()
        self._filed = {each for each in self._filed if timeline.arrival_of(*each) >= open_bar}

    def take_off(self, commands: Iterable[Command], bar: int | None) -> None:
        """Announces the bar of each command that still waits, or None if it is refused."""
        for command in filter(self.holds, commands):
            del self.waiting[command.name]
            self._events.emit("placed", Placed(command, bar))

    def refuse(self, commands: Iterable[Command], reason: str) -> None:
        if refused := list(filter(self.holds, commands)):
            self._events.emit("message", f"{', '.join(map(str, refused))}: {reason}")
            self.take_off(refused, None)


def _composing(commands: Iterable[Command]) -> list[Command]:
    """A preset is queued only to learn the bar of its parts."""
    return [command for command in commands if command.name in COMPOSING_COMMANDS]
