"""Solves what `now` or `regenerate` would ask for, so that a last-moment press has its answer."""

from contextlib import suppress
from functools import partial

from anton_live.commands.table import Command
from anton_live.errors import AntonError
from anton_live.live.job_runner import Job
from anton_live.live.planner import Planner
from anton_live.live.playback import Playback
from anton_live.live.solve_times import TimeBudget, TooLateError
from anton_live.live.timeline import Step

_BARS_WITH_ALTERNATIVES = 2


class Alternatives:
    """The ladder keeps the answers. A failure is reported only if that music is asked for."""

    def __init__(self, planner: Planner, playback: Playback) -> None:
        self._planner, self._playback = planner, playback
        self._tried: dict[tuple[int, str], Step] = {}
        """For a bar and a command, the step in whose place an answer has been asked for."""

    def job(self) -> Job | None:
        timeline, first_bar = self._playback.timeline, self._playback.first_open_bar()
        self._tried = {key: step for key, step in self._tried.items() if key[0] >= first_bar}
        end_bar = min(first_bar + _BARS_WITH_ALTERNATIVES, timeline.end_bar)
        for bar in range(first_bar, end_bar):
            step = timeline.step_in(bar)
            for name in ("regenerate",) if step.intent.due is None else ("now", "regenerate"):
                if self._tried.get((bar, name)) != step:
                    return Job((bar, name, step), partial(self._solve, bar, name, step))
        return None

    async def _solve(self, bar: int, name: str, step: Step) -> None:
        playback = self._playback
        planner = self._planner.within(TimeBudget(deadline=playback.deadline_for(bar)))
        with suppress(AntonError, TooLateError):
            pressed = playback.cues.with_played(bar, [Command(name)])
            await planner.decide(playback.timeline.before(bar), pressed, bar)
        self._tried[bar, name] = step
