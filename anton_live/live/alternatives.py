"""Music that is solved in case it is wanted: for a press at the last moment, and as a reserve."""

from collections.abc import Coroutine
from contextlib import suppress

from anton_live.commands.table import Command
from anton_live.errors import AntonError
from anton_live.live.cues import CueList
from anton_live.live.intent import Intent
from anton_live.live.ladder import Solved
from anton_live.live.planner import Planner
from anton_live.live.timeline import Step, Timeline

Job = Coroutine[None, None, None]
_BARS_WITH_ALTERNATIVES = 2


class Alternatives:
    """A job that fails says nothing: the failure is reported if that music is really asked for."""

    def __init__(self, planner: Planner) -> None:
        self._planner = planner
        self._reserve: tuple[Solved, Intent] | None = None
        self._reserve_basis: object = None
        self._reserves_taken = 0
        self._prepared: dict[tuple[int, str], Step] = {}
        """For a bar and a command, the step in whose place an answer has been solved."""

    def take_reserve(self) -> tuple[Solved, Intent] | None:
        """It stays until a new one is solved, since hearing it twice is better than silence."""
        self._reserves_taken += self._reserve is not None
        return self._reserve

    def reserve_job(self, timeline: Timeline) -> Job | None:
        intent = timeline.segments[-1].intent.fulfilled()
        basis = intent.setup, intent.final, self._reserves_taken

        async def solve() -> None:
            with suppress(AntonError):
                if solved := await self._planner.reserve(intent, self._reserves_taken):
                    self._reserve = solved, intent
            self._reserve_basis = basis

        return None if basis == self._reserve_basis else solve()

    def press_job(self, timeline: Timeline, cues: CueList, first_bar: int) -> Job | None:
        """Solves what `now` or `regenerate` would ask for, so that the ladder has it ready."""

        async def solve(bar: int, name: str, step: Step) -> None:
            pressed = cues.with_played(bar, [Command(name)])
            with suppress(AntonError):
                await self._planner.decide(timeline.before(bar), pressed, bar)
            kept = {key: known for key, known in self._prepared.items() if key[0] >= first_bar}
            self._prepared = {**kept, (bar, name): step}

        for bar in range(first_bar, min(first_bar + _BARS_WITH_ALTERNATIVES, timeline.end_bar)):
            step = timeline.step_in(bar)
            for name in ("regenerate",) if step.intent.due is None else ("now", "regenerate"):
                if self._prepared.get((bar, name)) != step:
                    return solve(bar, name, step)
        return None
