"""Follows the schedule. Each turn acts once, so a change by hand lasts until the next one."""

import asyncio
import time
from collections.abc import Callable
from contextlib import aclosing, suppress
from typing import NamedTuple

from anton_live.commands.table import Command
from anton_live.controls.interface import Controllable
from anton_live.controls.service.schedule import ScheduleEntry, latest_turn

_POLL_SECONDS = 1.0
_SMALL_CORRECTION_SECONDS = 300
_WAKING_SECONDS = 1.0
_LONGEST_SILENCE = 3.0
_QUIET = "quiet since"


class _Due(NamedTuple):
    turns: dict[str, str]
    quiet: bool
    preset: str | None
    fade: float


class Scheduler:
    def __init__(
        self,
        performance: Controllable,
        turns: dict[str, str],
        now: Callable[[], float] = time.time,
    ) -> None:
        self.turns = turns
        """Name the turns that last set the `hours` and the `preset`. They are saved."""
        self.on_turn: Callable[[], None] = lambda: None
        self._performance, self._now = performance, now
        self._latest = 0.0
        self._hushed = False

    def begin(self) -> None:
        """Before the first note, where nothing needs a fade."""
        due = self._due()
        self._send_preset(due)
        if self._turns_quiet(due):
            self._performance.send("pause")
        elif self._ends_quiet(due):
            self._performance.send("play")
        self._finish(due)

    async def follow(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            await self.check()

    async def check(self) -> None:
        performance, due = self._performance, self._due()
        if due.turns == self.turns:
            return
        playing = performance.state["playing"]
        if self._turns_quiet(due):
            self._hushed = True
            await self._fade(0, due.fade if playing else 0)
            if self._hushed:
                performance.send("pause")
            self._send_preset(due)
        elif self._ends_quiet(due) and not playing:
            await self._fade(0, 0)
            self._hushed = False
            self._send_preset(due)
            performance.send("play")
            await self._bring_in_preset(0)
            performance.fade(1, due.fade)
        elif playing and due.fade and self._changes_preset(due):
            # In a dip, the new music need not wait for a cadence.
            dipped = await self._fade(0, due.fade / 2)
            self._send_preset(due)
            if dipped:
                await self._bring_in_preset(min(due.fade, _LONGEST_SILENCE))
                performance.fade(1, due.fade / 2)
        else:
            self._send_preset(due)
        self._finish(due)

    def hear(self, command: Command) -> None:
        """Someone who asks for music in quiet hours gets it."""
        if command.name == "play" and self._hushed:
            self._hushed = False
            self._performance.fade(1, _WAKING_SECONDS)

    async def _fade(self, gain: float, seconds: float) -> bool:
        """False if another fade took over."""
        await asyncio.wait([fade := self._performance.fade(gain, seconds)])
        return not fade.cancelled()

    async def _bring_in_preset(self, patience: float) -> None:
        performance = self._performance
        if "preset" in performance.state["pending"]:
            performance.send("now")
            with suppress(TimeoutError):
                async with asyncio.timeout(patience), aclosing(performance.states()) as states:
                    async for state in states:
                        if "preset" not in state["pending"]:
                            break

    def _time(self) -> float:
        """Stands still while a clock that was set back a little catches up."""
        if hasattr(time, "tzset"):
            time.tzset()  # The machine's time zone may have been changed.
        now = self._now()
        if not 0 < self._latest - now < _SMALL_CORRECTION_SECONDS:
            self._latest = now
        return self._latest

    def _due(self) -> _Due:
        entries: tuple[ScheduleEntry, ...] = self._performance.config.sections.get("schedule", ())
        if not entries or not (turn := latest_turn(entries, now := self._time())):
            return _Due({}, False, None, _WAKING_SECONDS)
        turns, preset = {}, None
        if quiet := latest_turn((entry for entry in entries if entry.quiet), now):
            turns["hours"] = f"{_QUIET if turn.entry.quiet else 'open after'} {quiet.start}"
        if chosen := latest_turn((entry for entry in entries if entry.preset), now):
            preset = chosen.entry.preset
            turns["preset"] = f"{preset} since {chosen.start}"
        return _Due(turns, turn.entry.quiet, preset, turn.entry.fade)

    def _turns_quiet(self, due: _Due) -> bool:
        return due.quiet and due.turns["hours"] != self.turns.get("hours")

    def _ends_quiet(self, due: _Due) -> bool:
        before, after = self.turns.get("hours", ""), due.turns.get("hours", "")
        missed = bool(before and after) and before != after
        return not due.quiet and (before.startswith(_QUIET) or missed)

    def _changes_preset(self, due: _Due) -> bool:
        if self._performance.replaying:
            return False
        return due.preset is not None and due.turns["preset"] != self.turns.get("preset")

    def _send_preset(self, due: _Due) -> None:
        # A reload during the fade may have taken the preset away.
        if self._changes_preset(due) and due.preset in self._performance.config.presets:
            self._performance.send("preset", due.preset)
            self._performance.notify(f"schedule: preset {due.preset}")

    def _finish(self, due: _Due) -> None:
        if self._turns_quiet(due) or self._ends_quiet(due):
            self._performance.notify(f"schedule: quiet hours {'begin' if due.quiet else 'end'}")
        self.turns = due.turns
        self.on_turn()
