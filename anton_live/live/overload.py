"""Notices when the computer cannot keep up with the music, and says what would help."""

from collections import deque

from anton_live.engine.requests import Setup
from anton_live.live.events import Events
from anton_live.live.playback import Playback
from anton_live.live.solve_times import SolveTimes
from anton_live.live.timeline import Segment

_PHRASES_WATCHED = 4
_LATE_PHRASES_BORNE = 1
"""One late phrase may be a solver that crashed, which has its own message."""
_SAFE_LOAD = 0.8
"""The problem is over when solving a bar takes less than this share of playing it."""


class OverloadWatch:
    def __init__(self, playback: Playback, times: SolveTimes, events: Events) -> None:
        self._playback, self._times, self._events = playback, times, events
        self._late: deque[bool] = deque(maxlen=_PHRASES_WATCHED)
        self._setup: Setup | None = None
        self._underruns = 0
        self._problem: str | None = None

    def note_heard(self, segment: Segment) -> None:
        if segment.intent.setup != self._setup:
            self._setup = segment.intent.setup
            self._late.clear()
        self._late.append(segment.rung == "reserve")

    def review(self) -> None:
        """Reports the problem when it begins, and withdraws it when it is over."""
        playback, setup = self._playback, self._setup
        if setup is None:
            return
        self._late.extend([True] * (playback.underruns - self._underruns))
        self._underruns = playback.underruns
        # A player's bars are not solved here, so their set-up's times say nothing.
        seconds = 0 if playback.heard.seating else self._times.seconds_a_bar(setup)
        load = seconds / playback.seconds_of(1)
        if self._problem == _describe(setup):
            is_overloaded = load >= _SAFE_LOAD or any(self._late)
        else:
            is_too_slow = load >= 1 and self._times.at_least_effort(setup)
            is_overloaded = is_too_slow or sum(self._late) > _LATE_PHRASES_BORNE
        if (problem := _describe(setup) if is_overloaded else None) != self._problem:
            self._problem = problem
            self._events.emit("problem", ("solver", problem))


def _describe(setup: Setup) -> str:
    fewer = "fewer voices, " if setup.voices > 1 else ""
    return (
        f"this computer cannot keep up with the {setup.rules} {setup.style}, so phrases may "
        f"be repeated; {fewer}a slower tempo or closing other programs would help"
    )
