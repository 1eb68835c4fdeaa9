"""Cued and replayed commands that need no solver, and when each is due."""

from collections import deque
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from anton_live.commands.cues import Cue
from anton_live.commands.table import Command
from anton_live.live.intent import COMPOSING_COMMANDS
from anton_live.live.timeline import Timeline
from anton_live.live.transport import Transport

# These are pinned to their position, so they can be given early and still act on the dot.
_PINNED = ("tempo", "mute", "pause")
_EARLY_SECONDS = 0.2


class Timed(NamedTuple):
    bar: int
    position: Fraction | None
    """None for the start of the bar."""
    command: Command
    cued: bool


class Agenda:
    def __init__(self) -> None:
        self._items: deque[Timed] = deque()
        self._idle_since: float | None = None
        self.skips_pauses = False

    def replace_cues(self, from_bar: int, cues: Iterable[Cue]) -> None:
        kept = [item for item in self._items if item.bar < from_bar or not item.cued]
        self._items.clear()
        self.add(kept)
        skipped = COMPOSING_COMMANDS - {"stop"}
        if self.skips_pauses:
            skipped |= {"pause", "stop"}
        self.add(
            Timed(bar, None, command, cued=True)
            for bar, command in cues
            if bar >= from_bar and command.name not in skipped
        )

    def add(self, items: Iterable[Timed]) -> None:
        merged = [*self._items, *items]
        self._items = deque(sorted(merged, key=lambda item: (item.bar, item.position or 0)))

    @property
    def resumes(self) -> Timed | None:
        return next((item for item in self._items if item.command.name == "play"), None)

    def due(
        self, timeline: Timeline, transport: Transport, now: float, lead: float, idle: bool
    ) -> tuple[list[Timed], list[float]]:
        """Takes off the items that are due, and gives the times of those that follow."""
        due, later = [], []
        bar = timeline.bar_at(transport.position_at(now + _EARLY_SECONDS + lead))
        for item in self._items:
            if item.bar > min(bar + 1, timeline.end_bar):
                break
            position = timeline.position_of(item.bar) if item.position is None else item.position
            early = _EARLY_SECONDS + lead if item.command.name in _PINNED else 0.0
            if (time := transport.time_of(position) - early) <= now:
                due.append((item, position))
            else:
                later.append(time)
        self._idle_since = (now if self._idle_since is None else self._idle_since) if idle else None
        if self._idle_since is not None and not due and (play := self.resumes):
            # Bars do not pass in a pause, so a cued `play` waits as long as they would take.
            silent = timeline.segment_at(transport.halt).meter.bar * (play.bar - bar)
            if (time := self._idle_since + float(silent) * 60 / transport.tempo) <= now:
                due.append((play, transport.halt))
            else:
                later.append(time)
        for item, _ in due:
            self._items.remove(item)
        return [item._replace(position=position) for item, position in due], later
