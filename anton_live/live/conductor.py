"""Beats time: moves through the timeline, and keeps the outputs and recordings supplied."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import Any

from anton_live.commands.table import Command
from anton_live.live.agenda import Agenda, Timed
from anton_live.live.clock import Clock
from anton_live.live.events import Events
from anton_live.live.lookahead import Lookahead
from anton_live.live.planner import Planner
from anton_live.live.recording_buffer import RecordingBuffer
from anton_live.live.script import Script
from anton_live.live.timeline import Segment
from anton_live.live.transport import Position, Transport
from anton_live.live.voicing import Voicing
from anton_live.outputs.events import Output, Passage, Schedule, Signal
from anton_live.rulebooks.registry import RULEBOOKS

HORIZON = 4.0
"""Seconds of music that the outputs hold."""
_LEAD = 0.06
_RESCUE_SECONDS = 0.4
_REFRESH_SECONDS = 1.0
_JUST_AFTER = 0.001
_GRID = 48
_BARS_A_PASSAGE = 4

SignalSource = Callable[[float, float], Iterable[Signal]]
"""Gives the raw MIDI messages that fall between two times."""


class Conductor:
    def __init__(
        self, planner: Planner, script: Script, clock: Clock, events: Events, tempo: float | None
    ) -> None:
        self.clock, self._events = clock, events
        self.lookahead = Lookahead(planner, script, self)
        self.agenda = Agenda()
        self.transport = Transport(tempo or RULEBOOKS[planner.opening.setup.rules].tempo)
        self.outputs: Sequence[Output] = ()
        self.signal_sources: list[SignalSource] = []
        self.record: Callable[[Passage], None] = lambda _passage: None
        self.on_step: Callable[[], None] = lambda: None
        self.lead = _LEAD
        """How far ahead of the clock the outputs are committed."""
        self.volume, self.gain, self.muted = 1.0, 1.0, False
        self.patch: str | None = None
        self.patches: Mapping[str, str] = {}
        self.held = True
        """Nothing sounds until the recordings are open."""
        self.position: Position = Fraction(0)
        self.sounding: Segment | None = None
        self.underruns = self.phrases = 0
        self.rungs: Counter[str] = Counter()
        self.stopping = False
        self.paused_at: Fraction | None = None
        self.end: Fraction | None = None
        self.ends_when_idle = False
        """Offline, where nobody could end a pause."""
        self._voicing = Voicing()
        self._buffer = RecordingBuffer(
            self.transport, self._voicing, lambda passage: self.record(passage)
        )
        self._tempo_chosen = tempo is not None
        self._starved = False
        self._supplied_until: float | None = None
        self._bar = self._written_bar = 1
        self._wake = asyncio.Event()

    @property
    def bar(self) -> int:
        timeline = self.lookahead.timeline
        at_the_end = self.end is not None and self.position >= self.end > 0
        return timeline.bar_at(self.position - _JUST_AFTER if at_the_end else self.position)

    @property
    def stopped(self) -> bool:
        return self.position == self._stop_position()

    def first_open_bar(self) -> int:
        timeline, deadline = self.lookahead.timeline, self.clock.now() + self.lead
        bar = timeline.bar_at(self.position)
        while self.transport.onset_of(timeline.position_of(bar)) < deadline:
            bar += 1
        return bar

    def bars_in(self, seconds: float) -> int:
        meter = self.lookahead.timeline.segment_at(self.position).meter
        return ceil(seconds * self.transport.tempo / 60 / meter.bar)

    def timeline_changed(self) -> None:
        # The halt moves at once, as it decides which bars are still open.
        self._move_halt(self.clock.now())
        self._events.emit("timeline", self.lookahead.timeline)
        self.wake()

    def notify(self, message: str) -> None:
        self._events.emit("message", message)

    def wake(self) -> None:
        self._wake.set()

    def soon(self, seconds: float = 0.0) -> Fraction:
        """The next position on a fine grid, on which a flood of values collapses."""
        position = max(self.position, self.transport.position_at(self.clock.now() + seconds))
        return min(Fraction(ceil(position * _GRID), _GRID), self.transport.halt)

    def act(self, command: Command, position: Fraction | None = None, logged: bool = True) -> None:
        """Carries out a command that needs no solver."""
        name: str = command.name
        value: Any = command.value
        if position is None:
            position = self.soon(self.lead if name in ("pause", "mute") else 0.0)
        if name == "play":
            self.paused_at, self.stopping = None, False
        elif name == "stop":
            self.stopping = True
        elif name == "pause" and self.paused_at is None:
            self.paused_at = position
            self._voicing.cut(position)
        elif name == "panic":
            self._voicing.cut(position)
            for output in self.outputs:
                output.panic()
        elif name == "mute":
            self.muted = value
            self._voicing.mute(position, value)
        elif name == "tempo":
            self._tempo_chosen = True
            position = self._set_tempo(position, value)
        elif name in ("volume", "patch"):
            setattr(self, name, value)
            self._buffer.note_change(position, name, self.patches.get(value, value))
        if logged:
            self._buffer.note_command(position, self.lookahead.timeline.bar_at(position), *command)
        self._move_halt(self.clock.now())
        self.wake()

    def note_set_list(self, bar: int, cues: list[str]) -> None:
        self._buffer.note_command(self.soon(), bar, "cues", cues)

    def follow(self, tempo: float, position: Position, time: float) -> None:
        """For an outside clock: runs at this tempo, and passes this position at this time."""
        if tempo != self.transport.tempo:
            self.act(Command("tempo", tempo))
        self.transport.align(position, time)
        self.wake()

    def finish(self) -> None:
        """Ends the performance as soon as the outputs can."""
        position = self.soon(self.lead)
        self.end = position if self.end is None else min(self.end, position)
        self._voicing.cut(self.end)
        self._move_halt(self.clock.now())
        self.wake()

    async def run(self, recordings_caught_up: Callable[[], Awaitable[None]]) -> None:
        async def caught_up() -> None:
            await self.lookahead.caught_up()
            await recordings_caught_up()

        try:
            while True:
                self._wake.clear()
                deadline = self._step(self.clock.now())
                if self.end is not None and self.position >= self.end:
                    return
                await self.clock.wait(deadline, self._wake, caught_up)
        finally:
            self._close()

    def _step(self, now: float) -> float:
        """Returns when the next one is due."""
        self._make_up_for_sleep(now)
        if not self.position:
            self._fire_cues(now)  # Those of the first bar come before its first note.
        self._move_halt(now)
        self.position = max(self.position, self.transport.position_at(now))
        timeline, deadlines = self.lookahead.timeline, [now + _REFRESH_SECONDS]
        if timeline.steps:
            deadlines += self._fire_cues(now)
            deadlines += self._watch_the_end(now)
            self._follow_phrases()
            self._follow_rulebook_tempo()
            next_bar = timeline.position_of(timeline.bar_at(self.position) + 1)
            deadlines += [self.transport.time_of(p) for p in (next_bar, self.transport.halt)]
        if self.outputs:
            self._supply(now)
        self.on_step()
        return min(deadline for deadline in deadlines if deadline > now) + _JUST_AFTER

    def _stop_position(self) -> Fraction | None:
        if not self.stopping:
            return None
        segments = self.lookahead.timeline.segments
        return next((s.start for s in segments if s.waits and s.start >= self.position), None)

    def _move_halt(self, now: float) -> None:
        if self.held:
            return
        limits = (self.lookahead.timeline.end, self.paused_at, self._stop_position(), self.end)
        self.transport.run_to(min(p for p in limits if p is not None), now, self.lead)

    def _make_up_for_sleep(self, now: float) -> None:
        """After the machine or this process stood still, goes on where the outputs ran dry."""
        if self._supplied_until is not None and now > self._supplied_until:
            self.position = max(self.position, self.transport.position_at(self._supplied_until))
            self.transport.align(self.position, now)

    def _fire_cues(self, now: float) -> list[float]:
        idle = self.position in (self.paused_at, self._stop_position())
        due, later = self.agenda.due(self.lookahead.timeline, self.transport, now, self.lead, idle)
        for timed in due:
            self._fire(timed)
        idle = self.position in (self.paused_at, self._stop_position())
        if idle and self.ends_when_idle and not self.agenda.resumes:
            self.finish()
        return later

    def _fire(self, timed: Timed) -> None:
        if timed.command.name == "preset":
            self._events.emit("command", timed.command)
        else:
            self.act(timed.command, timed.position, logged=not timed.cued)

    def _watch_the_end(self, now: float) -> list[float]:
        timeline, end_bar = self.lookahead.timeline, self.lookahead.planner.end_bar
        if end_bar is not None and timeline.end_bar >= end_bar:
            if self.position >= (end := timeline.position_of(end_bar)) - self._grace():
                self.end = min(end, self.end or end)
                self._move_halt(now)
            return []
        runs_out = self.transport.time_of(timeline.end)
        starved = self.position >= timeline.end and self.end is None
        if starved and not self._starved:
            self.underruns += 1
            self.notify("the solver is late, and there is no reserve phrase yet")
        self._starved = starved
        if runs_out - now <= _RESCUE_SECONDS + self.lead and self.end is None:
            self.lookahead.rescue()
        return [runs_out - _RESCUE_SECONDS - self.lead]

    def _grace(self) -> Fraction:
        """The end is fixed a bar early, before which the metre could still change."""
        return self.lookahead.timeline.segments[-1].meter.bar

    def _follow_phrases(self) -> None:
        timeline = self.lookahead.timeline
        bar = timeline.bar_at(self.position)
        if self.position <= timeline.position_of(bar):
            return
        segment = timeline.segment_at(self.position)
        entered = segment is not self.sounding
        if entered:
            earlier = self.sounding.bar if self.sounding else 0
            for begun in (s for s in timeline.segments if earlier < s.bar <= segment.bar):
                self._begin(begun)
        if bar > self._written_bar and (entered or bar >= self._written_bar + _BARS_A_PASSAGE):
            self._buffer.write(timeline, self.lookahead.script, bar)
            self._written_bar = bar
        if entered or bar != self._bar:
            self._bar = bar
            self.lookahead.nudge()

    def _begin(self, segment: Segment) -> None:
        self.sounding = segment
        self.rungs[segment.rung] += 1
        if not segment.phrase.continues:
            self.phrases += 1
            self._events.emit("phrase", segment.summary(self.phrases))

    def _follow_rulebook_tempo(self) -> None:
        """Until someone chooses a tempo, each rulebook plays at its own."""
        segment = self.sounding
        if self._tempo_chosen or segment is None:
            return
        if (tempo := RULEBOOKS[segment.intent.setup.rules].tempo) != self.transport.tempo:
            self._set_tempo(max(segment.start, self._buffer.written), tempo)

    def _set_tempo(self, position: Fraction, tempo: float) -> Fraction:
        position = self.transport.set_tempo(position, tempo)
        self._buffer.note_change(position, "tempo", tempo)
        return position

    def _supply(self, now: float) -> None:
        transport, until = self.transport, now + HORIZON
        self._supplied_until = until
        halt = float(transport.halt)
        notes = self._voicing.perform(
            self.lookahead.timeline,
            self.position,
            transport.position_at(until),
            lambda position: transport.time_of(min(position, halt)),
        )
        past = max(now, transport.time_of(self.position))
        schedule = Schedule(
            tuple(tone for _, tone, muted in notes if not muted and tone.end > past),
            tuple(signal for source in self.signal_sources for signal in source(now, until)),
            self.volume * self.gain,
            self.patches.get(self.patch or ""),
        )
        for output in self.outputs:
            output.play(schedule)

    def _close(self) -> None:
        for output in self.outputs:
            output.play(Schedule(volume=self.volume * self.gain))
        if self.end is None or self.position < self.end:
            self.end = self.soon()
        self.position = self.end
        if self.lookahead.timeline.steps:
            self._buffer.close(self.lookahead.timeline, self.lookahead.script, self.end)
