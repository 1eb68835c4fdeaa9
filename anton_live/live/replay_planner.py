"""Lays a recording's own notes on the timeline, so that a replay asks no solver for them."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from anton_live.choices import parse_subject
from anton_live.engine.requests import Phrase
from anton_live.live.cues import CueList
from anton_live.live.events import Events
from anton_live.live.intent import Intent
from anton_live.live.ladder import Ladder
from anton_live.live.planner import Planner
from anton_live.live.replay import Replay, StoredPhrase
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.ensemble import STYLES
from anton_live.music.pitch import pitch_name
from anton_live.music.score import PhraseHead, Voice, Voices, shifted


@dataclass(frozen=True, eq=False, kw_only=True)
class _StoredSegment(Segment):
    stored: PhraseHead

    @cached_property
    def voices(self) -> Voices:
        """With the velocities that they had."""
        return shifted(self.phrase.voices, self.start)

    @property
    def open(self) -> bool:
        return False

    def head(self) -> PhraseHead:
        return self.stored


class _StoredStep(Step):
    """One that is still as the recording has it."""


def _has_left(timeline: Timeline) -> bool:
    return bool(timeline.steps) and not isinstance(timeline.steps[-1], _StoredStep)


def announce(replay: Replay, events: Events) -> None:
    """Tells the user wherever the replay is not quite the recording."""

    def on_timeline(timeline: Timeline) -> None:
        if _has_left(timeline):
            unsubscribe()
            bar = timeline.steps[-1].bar
            events.emit("message", f"the replay leaves the recording at bar {bar}, and composes")

    unsubscribe = events.subscribe("timeline", on_timeline)
    if replay.left_out:
        events.emit("message", f"unknown here, and left out: {', '.join(replay.left_out)}")
    if replay.unused_flags:
        flags = ", ".join(replay.unused_flags)
        events.emit("message", f"a replay plays what was recorded, so it does not apply {flags}")


class ReplayPlanner(Planner):
    """It composes only from the bar of a command that the recording does not have."""

    def __init__(self, ladder: Ladder, replay: Replay) -> None:
        choices = replay.choices
        seed = choices.seed if replay.composing_seed is None else replay.composing_seed
        super().__init__(ladder, Intent.opening(choices), seed or 0, choices.bars)
        self._replay = replay
        self._phrases = {phrase.bar: phrase for phrase in replay.phrases}
        self._marks = sorted(replay.score.marks, key=lambda mark: mark.start)

    def next_decision(self, timeline: Timeline, cues: CueList) -> int | None:
        if not timeline.steps or _has_left(timeline):
            return super().next_decision(timeline, cues)
        end = timeline.end_bar
        bar = min(end, cues.next_bar_after(timeline.steps[-1].bar) or end)
        return bar if bar < end or bar in self._phrases else None

    async def decide(self, timeline: Timeline, cues: CueList, bar: int) -> Step:
        as_recorded = cues.played.get(bar) == self._replay.cue_list.played.get(bar)
        stored = bar in self._phrases or bar < timeline.end_bar
        if _has_left(timeline) or not as_recorded or not stored:
            return await super().decide(timeline, cues, bar)
        last = timeline.steps[-1] if timeline.steps else None
        wanted = (last.intent if last else self.opening).after(cues.at(bar))
        wanted = replace(wanted.fulfilled(), regenerations=0)
        if last and bar not in self._phrases:
            segment = last.segment
        else:
            earlier = [last.segment.intent] if last else []
            segment = self._segment(self._phrases[bar], [wanted, *earlier])
        due = segment.end_bar if wanted.differs_from(segment.intent) else None
        return _StoredStep(bar, replace(wanted, due=due), segment)

    def composes(self, timeline: Timeline) -> bool:
        return _has_left(timeline)

    def _segment(self, stored: StoredPhrase, intents: list[Intent]) -> Segment:
        head, bar, bars, ends_piece = stored
        score, start = self._replay.score, head.start
        end = start + bars * (head.meter or score.meter).bar
        lines = [_between(line, start, end) for line in score.voices]
        while len(lines) > (head.voices or len(lines)) and not lines[-1]:
            lines.pop()
        first, last = (bisect_left(self._marks, t, key=lambda m: m.start) for t in (start, end))
        intent = _intent_of(head, intents)
        phrase = Phrase(
            shifted(tuple(lines), -start),
            bars,
            joined=head.joined,
            ends_piece=ends_piece,
            marks=tuple(m._replace(start=m.start - start) for m in self._marks[first:last]),
            subject=parse_subject(intent.subject_text) if intent.subject_text else (),
            details=head.details,
            meter=head.meter or score.meter,
        )
        return _StoredSegment(bar, start, phrase, intent, start, cut=head.cut, stored=head)


def _between(line: Voice, start: Fraction, end: Fraction) -> Voice:
    """A note that is held over a seam belongs to both phrases, and the timeline joins it."""
    first = bisect_right(line, start, key=lambda note: note.end)
    notes = line[first : bisect_left(line, end, key=lambda note: note.start)]
    return tuple(note._replace(length=min(note.end, end) - note.start) for note in notes)


def _intent_of(head: PhraseHead, likely: list[Intent]) -> Intent:
    """The settings that a phrase was written under. A cadence still has the earlier ones."""
    for intent in likely:
        setup = intent.setup
        written = head.mode, head.final, head.rules or setup.rules, head.voices or setup.voices
        if written == (setup.mode, intent.final, setup.rules, setup.voices):
            return intent
    choices = likely[0].choices
    style = next((name for name, voices in STYLES.items() if voices == head.voices), choices.style)
    known = {"mode": head.mode, "key": pitch_name(head.final), "rules": head.rules or choices.rules}
    return replace(likely[0], choices=choices.changed(**known, style=style))
