"""The state that every control shows."""

from statistics import median
from typing import Any

from anton_live.choices import parse_subject
from anton_live.commands.table import NOBODY
from anton_live.live.conductor import Conductor
from anton_live.live.events import Events
from anton_live.live.health import HealthReport
from anton_live.live.ladder import FALLBACKS, Ladder
from anton_live.live.pending import Pending
from anton_live.live.timeline import Segment
from anton_live.music.ensemble import STYLES
from anton_live.music.pitch import pitch_name

State = dict[str, Any]


class StateKeeper:
    def __init__(
        self,
        conductor: Conductor,
        pending: Pending,
        ladder: Ladder,
        health: HealthReport,
        events: Events,
        fixed: State,
    ) -> None:
        self._conductor, self._playback, self._health = conductor, conductor.playback, health
        self._pending, self._ladder, self._events, self._fixed = pending, ladder, events, fixed
        self.ended = False
        self._segment: Segment | None = None
        self._subject: State | None = None
        self._short_of_voices = ""
        self._published: State = {}
        events.subscribe("step", lambda _position: self.publish())

    def publish(self) -> None:
        """Brings the state up to the music, and tells the listeners if it has changed."""
        timeline = self._playback.timeline
        if timeline.steps:
            if (segment := timeline.segment_in(self._playback.bar)) is not self._segment:
                self._segment = segment
                self._follow_subject(segment)
            self._follow_voices()
        self._pending.settle()
        if self._events.heard("state") and (state := self.snapshot()) != self._published:
            self._published = state
            self._events.emit("state", state)

    def _follow_subject(self, segment: Segment) -> None:
        text = segment.intent.subject_text
        if text is None:
            self._subject = None
        elif segment.intent.subject or self._subject is None:
            self._subject, remark = _subject_as_used(text, segment)
            if segment.intent.subject:
                self._events.emit("message", remark)

    def _follow_voices(self) -> None:
        heard, remark = self._playback.heard, ""
        if (style := heard.choices.style) and STYLES[style] > heard.setup.voices:
            remark = f"{heard.setup.rules} writes no {style}, so this is a {heard.setup.style}"
        if heard.accompany != NOBODY and not heard.seating:
            remark = (
                f"there is no voice for a player in this {heard.setup.rules} {heard.setup.style}"
            )
        if remark and remark != self._short_of_voices:
            self._events.emit("message", remark)
        self._short_of_voices = remark

    def _status(self) -> str:
        conductor = self._conductor
        if self.ended:
            return "ended"
        if conductor.paused_at is not None:
            return "paused"
        if conductor.held:
            return "starting"
        return "stopped" if conductor.stopped else "playing"

    def snapshot(self) -> State:
        conductor, playback, status = self._conductor, self._playback, self._status()
        heard, timeline, pending = playback.heard, playback.timeline, self._pending.values()
        ratios = [speed * 60 / playback.transport.tempo for speed in self._ladder.speeds]
        holding = bool(timeline.steps) and timeline.step_in(playback.bar + 1).intent.hold
        return {
            "playing": status == "playing",
            "status": status,
            **self._health.fields(status == "playing"),
            "bar": playback.bar,
            "phrase": conductor.phrases,
            **heard.settings(),
            "voices": heard.setup.voices,
            "meter": str(playback.meter),
            **conductor.settings(),
            **self._pending.meanwhile,
            "hold": pending.get("hold", holding),
            "subject": self._subject,
            "player": conductor.accompaniment.state(),
            **self._fixed,
            "underruns": playback.underruns,
            "fallbacks": {
                **{rung: conductor.rungs[rung] for rung in FALLBACKS},
                **conductor.accompaniment.fallbacks,
            },
            "headroom": round(median(ratios)) if ratios else None,
            "pending": pending,
            "arrives": self._pending.arrivals(),
        }


def _subject_as_used(text: str, segment: Segment) -> tuple[State, str]:
    """For the state, and in a sentence."""
    played = [note.pitch for note in parse_subject(text)]
    used = [note.pitch for note in segment.phrase.subject]
    pairs = enumerate(zip(played, used, strict=False), 1)
    changed = {n: (a, b) for n, (a, b) in pairs if a % 12 != b % 12}
    subject: State = {
        "text": text,
        "played": [pitch_name(pitch) for pitch in played],
        "used": [pitch_name(pitch) for pitch in used],
        "changed": list(changed),
    }
    if not used:
        return subject, "the subject does not fit these rules"
    edits = [f"note {n}, {pitch_name(a)}, became {pitch_name(b)}" for n, (a, b) in changed.items()]
    if len(used) < len(played):
        edits.append(f"only its first {len(used)} notes fit")
    return subject, f"subject {' '.join(subject['used'])}: {'; '.join(edits) or 'as played'}"
