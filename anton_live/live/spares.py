"""Music that is solved in case it is wanted: alternatives to regenerate with, and a reserve."""

from collections.abc import Coroutine
from contextlib import suppress

from anton_live.commands.table import Command
from anton_live.errors import AntonError
from anton_live.live.intent import Intent
from anton_live.live.ladder import Solved
from anton_live.live.planner import Planner
from anton_live.live.script import Script
from anton_live.live.timeline import Timeline

Job = Coroutine[None, None, None]
_BARS_WITH_ALTERNATIVES = 2


class Spares:
    """A job that fails says nothing: the failure is reported if that music is really asked for."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._reserve: tuple[Solved, Intent] | None = None
        self._reserve_basis: object = None
        self._reserves_taken = 0
        self._alternative_bases: dict[int, object] = {}

    def take_reserve(self) -> tuple[Solved, Intent] | None:
        """It stays until a new one is solved, since hearing it twice is better than silence."""
        self._reserves_taken += self._reserve is not None
        return self._reserve

    def reserve_job(self, timeline: Timeline) -> Job | None:
        intent = timeline.segments[-1].intent
        basis = intent.setup, intent.final, self._reserves_taken

        async def solve() -> None:
            with suppress(AntonError):
                if solved := await self._planner.reserve(intent, self._reserves_taken):
                    self._reserve = solved, intent
            self._reserve_basis = basis

        return None if basis == self._reserve_basis else solve()

    def alternative_job(self, timeline: Timeline, script: Script, first_bar: int) -> Job | None:
        """Solves what `regenerate` would ask for, so that the ladder has its answer ready."""

        async def solve(bar: int, basis: object) -> None:
            pressed = script.with_played(bar, [Command("regenerate")])
            with suppress(AntonError):
                await self._planner.decide(timeline.before(bar), pressed, bar)
            kept = {b: known for b, known in self._alternative_bases.items() if b >= first_bar}
            self._alternative_bases = {**kept, bar: basis}

        for bar in range(first_bar, min(first_bar + _BARS_WITH_ALTERNATIVES, timeline.end_bar)):
            if self._alternative_bases.get(bar) != (basis := timeline.step_in(bar)):
                return solve(bar, basis)
        return None
