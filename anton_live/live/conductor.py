"""Beats time: moves through the timeline, and keeps the outputs and recordings supplied."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from anton_live.commands.table import Command, Value
from anton_live.live.accompany.accompaniment import Accompaniment
from anton_live.live.accompany.tones import play_on
from anton_live.live.cue_timer import CueTimer
from anton_live.live.events import Events
from anton_live.live.playback import JUST_AFTER, Playback
from anton_live.live.recording_buffer import RecordingBuffer
from anton_live.live.timeline import Segment, Timeline
from anton_live.live.titles import Titles
from anton_live.live.voicing import Voicing
from anton_live.outputs.events import Output, Passage, Schedule, Signal
from anton_live.rulebooks.registry import RULEBOOKS

HORIZON = 4.0
"""Seconds of music that the outputs hold."""
_REFRESH_SECONDS = 1.0
_BARS_A_PASSAGE = 4

SignalSource = Callable[[float, float], Iterable[Signal]]
"""Gives the raw MIDI messages that fall between two times."""


class Conductor:
    def __init__(
        self,
        playback: Playback,
        events: Events,
        record: Callable[[Passage], None],
        end_bar: int | None,
        tempo_chosen: bool,
        voicing: Voicing,
        accompaniment: Accompaniment,
    ) -> None:
        self.playback, self._events, self._end_bar = playback, events, end_bar
        self._clock, self._transport = playback.clock, playback.transport
        self.outputs: Sequence[Output] = ()
        self.signal_sources: list[SignalSource] = []
        self.muted = False
        self.patch: str | None = None
        self.preset: str | None = None
        self._patch_chosen = False
        self.patches: Mapping[str, str] = {}
        self.held = True
        """Nothing sounds until the recordings are open."""
        self.phrases = 0
        self.rungs: Counter[str] = Counter()
        self.stopping = False
        self.paused_at: Fraction | None = None
        self.ends_when_idle = False
        """Offline, where nobody could end a pause."""
        self._sounding: Segment | None = None
        self._cue_timer, self._voicing = CueTimer(playback), voicing
        self._titles, self.accompaniment = Titles(), accompaniment
        self._written = Schedule()
        """What was composed in advance, as the outputs last had it."""
        self._buffer = RecordingBuffer(self._transport, self._voicing, record)
        self._tempo_chosen = tempo_chosen
        self._starved = False
        self._supplied_until: float | None = None
        self._bar = self._written_bar = 1
        self._wake = asyncio.Event()
        # The halt moves at once, as it decides which bars are still open.
        events.subscribe("timeline", lambda _timeline: self._reconsider())
        events.subscribe("tones", lambda _: self._pass_on_tones())
        events.subscribe("played out", self.finish)

    @property
    def stopped(self) -> bool:
        return self.playback.position == self._stop_position()

    def settings(self) -> dict[str, Value]:
        """The values of the commands that need no solver."""
        return {
            "tempo": round(self._transport.tempo, 2),
            "volume": self.playback.volume,
            "mute": self.muted,
            "patch": self.patch,
            "preset": self.preset,
        }

    def wake(self) -> None:
        self._wake.set()

    def _reconsider(self) -> None:
        self._voicing.take_time(self.playback)
        self._move_halt(self._clock.now())
        self.wake()

    def act(self, command: Command, position: Fraction | None = None, logged: bool = True) -> None:
        """Carries out a command that needs no solver."""
        playback = self.playback
        name: str = command.name
        value: Any = command.value
        if position is None:
            position = playback.soon(playback.lead if name in ("pause", "mute") else 0.0)
        if name == "play":
            self.paused_at, self.stopping = None, False
        elif name == "stop":
            self.stopping = True
        elif name == "pause" and self.paused_at is None:
            self.paused_at = position
            self.accompaniment.hush()
            self._voicing.cut(position)
        elif name == "panic":
            self._voicing.cut(position)
            self.accompaniment.hush()
            self.accompaniment.let_go()
            for output in self.outputs:
                output.panic()
        elif name == "mute":
            self.muted = value
            self._voicing.mute(position, value)
        elif name == "tempo":
            self._tempo_chosen = True
            position = self._set_tempo(position, value)
        elif name in ("volume", "patch"):
            setattr(playback if name == "volume" else self, name, value)
            self._patch_chosen |= name == "patch"
            self._buffer.note_change(position, name, self.patches.get(value, value))
        elif name == "preset":
            self.preset = value
        if logged:
            self._buffer.note_command(position, playback.timeline.bar_at(position), *command)
        self._reconsider()

    def note_set_list(self, bar: int, cues: list[str]) -> None:
        self._buffer.note_command(self.playback.soon(), bar, "cues", cues)

    def finish(self, position: Fraction | None = None) -> None:
        """Ends the performance there, or as soon as the outputs can."""
        playback = self.playback
        position = position or playback.soon(playback.lead)
        playback.end = position if playback.end is None else min(playback.end, position)
        self._voicing.cut(playback.end)
        self._reconsider()

    async def run(self, caught_up: Callable[[], Awaitable[None]]) -> None:
        """`caught_up` waits for the work of others, for which an offline clock stands still."""
        try:
            while True:
                self._wake.clear()
                deadline = self._step(self._clock.now())
                if self.playback.end is not None and self.playback.position >= self.playback.end:
                    return
                await self._clock.wait(deadline, self._wake, caught_up)
        finally:
            self._close()

    def _step(self, now: float) -> float:
        """Returns when the next one is due."""
        playback = self.playback
        self._make_up_for_sleep(now)
        self._voicing.take_time(playback)
        if not playback.position:
            self._fire_cues(now)  # Those of the first bar come before its first note.
        self._move_halt(now)
        playback.position = max(playback.position, self._transport.position_at(now))
        deadlines = [now + _REFRESH_SECONDS, *self.accompaniment.step(now)]
        timeline = playback.timeline
        if timeline.steps:
            deadlines += self._fire_cues(now)
            self._watch_the_end(now)
            if playback.undecided_bar is not None:
                deadlines.append(playback.last_call_for(playback.undecided_bar))
            self._follow_phrases()
            self._follow_rulebook_tempo()
            next_bar = timeline.position_of(timeline.bar_at(playback.position) + 1)
            deadlines += [self._transport.time_of(p) for p in (next_bar, self._transport.halt)]
            deadlines.append(self._transport.next_change_of_pace(playback.position))
        if self.outputs or self._events.heard("schedule"):
            self._supply(now)
        self._events.emit("step", playback.position)
        return min(deadline for deadline in deadlines if deadline > now) + JUST_AFTER

    def _stop_position(self) -> Fraction | None:
        if not self.stopping:
            return None
        segments = self.playback.timeline.segments
        return next(
            (s.start for s in segments if s.waits and s.start >= self.playback.position), None
        )

    def _move_halt(self, now: float) -> None:
        if self.held:
            return
        limits = (
            self.playback.timeline.end,
            self.paused_at,
            self._stop_position(),
            self.playback.end,
        )
        lead = self.playback.lead + self.accompaniment.count_in()
        self._transport.run_to(min(p for p in limits if p is not None), now, lead)

    def _make_up_for_sleep(self, now: float) -> None:
        """After the machine or this process stood still, goes on where the outputs ran dry."""
        if self._supplied_until is not None and now > self._supplied_until:
            self.playback.position = max(
                self.playback.position, self._transport.position_at(self._supplied_until)
            )
            self._transport.align(self.playback.position, now)

    def _fire_cues(self, now: float) -> list[float]:
        idle = self.playback.position in (self.paused_at, self._stop_position())
        due, later = self._cue_timer.take_due(now, idle)
        for cue in due:
            self._events.emit("cue", cue)
        idle = self.playback.position in (self.paused_at, self._stop_position())
        if idle and self.ends_when_idle and not self._cue_timer.next_play:
            self.finish()
        return later

    def _watch_the_end(self, now: float) -> None:
        playback = self.playback
        timeline, end_bar = playback.timeline, self._end_bar
        if end_bar is not None and timeline.end_bar >= end_bar:
            if playback.position >= (end := timeline.position_of(end_bar)) - self._grace():
                playback.end = min(end, playback.end or end)
                self._move_halt(now)
            return
        starved = playback.position >= timeline.end and playback.end is None
        if starved and not self._starved:
            playback.underruns += 1
            self._events.emit("message", "the solver is late, and no other phrase is in reserve")
        self._starved = starved

    def _grace(self) -> Fraction:
        """The end is fixed a bar early, before which the metre could still change."""
        return self.playback.timeline.segments[-1].meter.bar

    def _follow_phrases(self) -> None:
        playback = self.playback
        timeline = playback.timeline
        bar = timeline.bar_at(playback.position)
        if playback.position <= timeline.position_of(bar):
            return
        segment = timeline.segment_at(playback.position)
        entered = segment is not self._sounding
        if entered:
            earlier = self._sounding.bar if self._sounding else 0
            for begun in (s for s in timeline.segments if earlier < s.bar <= segment.bar):
                self._begin(begun)
        settled = self.accompaniment.settled
        whole = bar if settled is None else min(bar, timeline.bar_at(settled))
        if whole > self._written_bar and (entered or whole >= self._written_bar + _BARS_A_PASSAGE):
            self._buffer.write(timeline, playback.cues, whole)
            self._written_bar = whole
        if entered or bar != self._bar:
            self._bar = bar
            self._events.emit("bar", bar)

    def _begin(self, segment: Segment) -> None:
        self._sounding = segment
        self._titles.begin(segment)
        self.rungs[segment.rung] += 1
        if not segment.phrase.continues:
            self.phrases += 1
            self._events.emit("phrase", segment.summary(self.phrases))

    def _follow_rulebook_tempo(self) -> None:
        """Until someone chooses a tempo, each rulebook plays at its own."""
        segment = self._sounding
        if self._tempo_chosen or segment is None:
            return
        if (tempo := RULEBOOKS[segment.intent.setup.rules].tempo) != self._transport.tempo:
            self._set_tempo(max(segment.start, self._buffer.written), tempo)

    def _set_tempo(self, position: Fraction, tempo: float) -> Fraction:
        position = self._transport.set_tempo(position, tempo)
        self._buffer.note_change(position, "tempo", tempo)
        return position

    def _supply(self, now: float) -> None:
        playback = self.playback
        transport, until = self._transport, now + HORIZON
        self._supplied_until = until
        halt = float(transport.halt)
        notes = self._voicing.perform(
            Timeline(playback.timeline.steps),  # What is improvised has sounded already.
            playback.position,
            transport.position_at(until),
            lambda position: transport.time_of(min(position, halt)),
        )
        past = max(now, transport.time_of(playback.position))
        self._written = Schedule(
            tuple(p.tone for p in notes if not p.muted and p.tone.end > past),
            tuple(signal for source in self.signal_sources for signal in source(now, until)),
            playback.level,
            self.patches.get(self.patch or ""),
            self._patch_chosen,
            self._titles.current,
        )
        self._play(self._written)

    def _pass_on_tones(self) -> None:
        """The quick way from a key to the outputs."""
        if self.playback.end is None or self.playback.position < self.playback.end:
            self._play(self._written)
        self.wake()

    def _play(self, schedule: Schedule, improvised: bool = True) -> None:
        sounds = improvised and not self.muted
        choir, player = self.accompaniment.tones(self._clock.now()) if sounds else ([], [])
        schedule = schedule._replace(tones=(*schedule.tones, *choir))
        told = play_on(self.outputs, schedule, player, self.accompaniment.settings.heard_on)
        self._events.emit("schedule", told)

    def _close(self) -> None:
        playback = self.playback
        self._play(Schedule(volume=playback.level), improvised=False)
        if playback.end is None or playback.position < playback.end:
            playback.end = playback.soon()
        playback.position = playback.end
        if playback.timeline.steps:
            self._buffer.close(playback.timeline, playback.cues, playback.end)
