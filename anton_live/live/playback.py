"""What is to be played, and how far it has got. The rest of a performance meets here."""

from fractions import Fraction
from math import ceil, inf

from anton_live.live.clock import Clock
from anton_live.live.cues import CueList
from anton_live.live.intent import Intent
from anton_live.live.timeline import Timeline
from anton_live.live.transport import Position, Transport
from anton_live.music.meter import Meter

JUST_AFTER = 0.001
_LEAD = 0.06
_LAST_CALL_SECONDS = 0.4
_GRID = 48


class Playback:
    """The look-ahead writes the timeline, the conductor moves through it, and controls read."""

    def __init__(self, clock: Clock, opening: Intent, tempo: float, cues: CueList) -> None:
        self.clock, self.transport = clock, Transport(tempo)
        self.timeline, self.cues = Timeline(), cues
        self.undecided_bar: int | None = None
        """The next bar for which the look-ahead has something to decide."""
        self.revision, self.edited_at = 0, -inf
        """How often the look-ahead has changed the timeline, and when it last did."""
        self.on_stage = True
        """False offline, where the clock waits for the solver and nothing can be late."""
        self.lead = _LEAD
        """How far ahead of the clock the outputs are committed."""
        self.position: Position = Fraction(0)
        """Where the conductor's latest step was."""
        self.end: Fraction | None = None
        self.strict_time = False
        """Whether others keep time with the music, which then neither slows nor holds."""
        self.underruns = 0
        self.volume = self.gain = 1.0
        self._opening = opening

    @property
    def level(self) -> float:
        """The volume, with any fade."""
        return self.volume * self.gain

    @property
    def bar(self) -> int:
        at_the_end = self.end is not None and self.position >= self.end > 0
        return self.timeline.bar_at(self.position - JUST_AFTER if at_the_end else self.position)

    @property
    def heard(self) -> Intent:
        """The settings of the music that sounds."""
        return self.timeline.heard_in(self.bar) if self.timeline.steps else self._opening

    @property
    def meter(self) -> Meter:
        timeline = self.timeline
        return timeline.segment_in(self.bar).meter if timeline.steps else self._opening.setup.meter

    def position_now(self) -> Position:
        return max(self.position, self.transport.position_at(self.clock.now()))

    def soon(self, seconds: float = 0.0) -> Fraction:
        """The next position on a fine grid, on which a flood of values collapses."""
        position = max(self.position, self.transport.position_at(self.clock.now() + seconds))
        return min(Fraction(ceil(position * _GRID), _GRID), self.transport.halt)

    def first_open_bar(self) -> int:
        """The first bar that the outputs have not yet begun."""
        deadline, bar = self.clock.now() + self.lead, self.timeline.bar_at(self.position)
        while self.transport.onset_of(self.timeline.position_of(bar)) < deadline:
            bar += 1
        return bar

    def deadline_for(self, bar: int) -> float:
        """Returns the time by which the outputs must have this bar. A pause or stop sets none."""
        position, transport = self.timeline.position_of(bar), self.transport
        waits = position == transport.halt < self.timeline.end
        return inf if waits or not self.timeline.steps else transport.time_of(position) - self.lead

    def last_call_for(self, bar: int) -> float:
        """Returns the time at which this bar is decided without the solver, if it is not yet."""
        return self.deadline_for(bar) - _LAST_CALL_SECONDS

    def seconds_of(self, bars: int, meter: Meter | None = None) -> float:
        """Returns how long so many bars take at the present tempo."""
        return float(bars * (meter or self.meter).bar) * 60 / self.transport.tempo
