"""The state that every control shows, and the commands that have not yet been heard."""

from statistics import median
from typing import Any

from anton_live.choices import parse_subject
from anton_live.commands.table import Command
from anton_live.live.conductor import Conductor
from anton_live.live.intent import SETTINGS, Intent
from anton_live.live.ladder import FALLBACKS
from anton_live.live.timeline import Segment
from anton_live.music.pitch import pitch_name

State = dict[str, Any]


class StateKeeper:
    def __init__(self, conductor: Conductor, fixed: State) -> None:
        self._conductor, self._fixed = conductor, fixed
        self._pending: dict[str, tuple[Command, int | None]] = {}
        self.preset: str | None = None
        self.ended = False
        self._subject: State | None = None
        conductor.lookahead.on_placed = self._placed

    def expect(self, command: Command) -> None:
        self._pending[command.name] = command, None

    def _placed(self, command: Command, bar: int | None) -> None:
        if bar is None:
            self._pending.pop(command.name, None)
        else:
            self._pending[command.name] = command, bar
        self._conductor.wake()

    def _segment(self) -> Segment | None:
        timeline = self._conductor.lookahead.timeline
        return timeline.segment_at(self._conductor.position) if timeline.steps else None

    def _intent(self) -> Intent:
        segment = self._segment()
        return segment.intent if segment else self._conductor.lookahead.planner.opening

    def settle(self) -> None:
        """Takes the commands that have been heard off the pending list."""
        segment = self._segment()
        for name, (command, bar) in list(self._pending.items()):
            if segment and bar is not None and self._heard(command, bar, segment):
                del self._pending[name]
                if name == "subject":
                    self._report_subject(str(command.value), segment)

    def _heard(self, command: Command, bar: int, segment: Segment) -> bool:
        conductor = self._conductor
        begun = segment.bar >= bar
        if command.name == "stop":
            return conductor.stopped or not conductor.stopping
        if command.name == "hold":
            return conductor.bar >= bar
        if command.name == "regenerate":
            return begun
        if command.name in SETTINGS and segment.intent.settings()[command.name] == command.value:
            return True
        if command.name == "subject":
            return begun and bool(segment.intent.subject)
        return begun and not segment.closes

    def _report_subject(self, text: str, segment: Segment) -> None:
        played = [note.pitch for note in parse_subject(text)]
        used = [note.pitch for note in segment.phrase.subject]
        pairs = enumerate(zip(played, used, strict=False), 1)
        changed = {n: (a, b) for n, (a, b) in pairs if a % 12 != b % 12}
        self._subject = {
            "played": [pitch_name(pitch) for pitch in played],
            "used": [pitch_name(pitch) for pitch in used],
            "changed": list(changed),
        }
        edits = [
            f"note {n}, {pitch_name(a)}, became {pitch_name(b)}" for n, (a, b) in changed.items()
        ]
        if len(used) < len(played):
            edits.append(f"only its first {len(used)} notes fit")
        self._conductor.notify(
            f"subject {' '.join(self._subject['used'])}: {'; '.join(edits) or 'as played'}"
            if used
            else "the subject does not fit these rules"
        )

    def _status(self) -> str:
        conductor = self._conductor
        if self.ended:
            return "ended"
        if conductor.paused_at is not None:
            return "paused"
        if conductor.held:
            return "starting"
        return "stopped" if conductor.stopped else "playing"

    def _holding(self) -> bool:
        if "hold" in self._pending:
            return bool(self._pending["hold"][0].value)
        timeline = self._conductor.lookahead.timeline
        return bool(timeline.steps) and timeline.step_in(self._conductor.bar + 1).intent.hold

    def snapshot(self) -> State:
        conductor, intent, status = self._conductor, self._intent(), self._status()
        tempo, timings = conductor.transport.tempo, conductor.lookahead.planner.ladder.timings
        ratios = [float(quarters) * 60 / tempo / seconds for seconds, quarters in timings]
        return {
            "playing": status == "playing",
            "status": status,
            "bar": conductor.bar,
            "phrase": conductor.phrases,
            "tempo": round(tempo, 2),
            **intent.settings(),
            "meter": str(intent.setup.meter),
            "volume": conductor.volume,
            "mute": conductor.muted,
            "hold": self._holding(),
            "patch": conductor.patch,
            "preset": self.preset,
            "subject": self._subject,
            **self._fixed,
            "underruns": conductor.underruns,
            "fallbacks": {rung: conductor.rungs[rung] for rung in FALLBACKS},
            "headroom": round(median(ratios)) if ratios else None,
            "pending": {name: command.value for name, (command, _) in self._pending.items()},
        }
