"""Turns the timeline's notes into tones: articulated, placed, and cut by pauses and mutes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from anton_live.live.timeline import Segment, Timeline
from anton_live.live.transport import Position
from anton_live.music.score import Note
from anton_live.outputs.events import PlayedNote, Tone
from anton_live.outputs.expression import pan, sounding_length

_IDS_A_QUARTER = 1152
_IDS_FOR_VOICES = 16
_PLAIN_VELOCITY = 80
_QUARTERS_AROUND = 32


class _Voiced(NamedTuple):
    note: Note
    end: float
    tone: Tone
    """Its times are still in quarter notes."""


class _Cached(NamedTuple):
    segments: tuple[Segment, ...] = ()
    start: float = 0.0
    end: float = 0.0
    notes: tuple[_Voiced, ...] = ()


class Voicing:
    def __init__(self) -> None:
        self._cuts: list[float] = []
        self._mutes: list[tuple[float, bool]] = []
        self._cached = _Cached()

    def cut(self, position: Fraction) -> None:
        """Whatever sounds at this position ends there."""
        if float(position) not in self._cuts:
            insort(self._cuts, float(position))

    def mute(self, position: Fraction, muted: bool) -> None:
        at = float(position)
        self._mutes = [*(earlier for earlier in self._mutes if earlier[0] < at), (at, muted)]
        if muted:
            self.cut(position)

    def forget_before(self, position: Fraction) -> None:
        del self._cuts[: bisect_right(self._cuts, float(position))]
        while len(self._mutes) > 1 and self._mutes[1][0] <= float(position):
            del self._mutes[0]

    def perform(
        self,
        timeline: Timeline,
        ending_after: Position,
        starting_before: Position,
        seconds: Callable[[float], float],
    ) -> Iterator[PlayedNote]:
        first, last = float(ending_after), float(starting_before)
        for note, end, tone in self._around(timeline, first, last):
            if end > first and tone.start < last:
                later = bisect_right(self._cuts, tone.start)
                release = min([tone.end, *self._cuts[later : later + 1]])
                muted = next((on for at, on in reversed(self._mutes) if at <= tone.start), False)
                yield PlayedNote(
                    note, tone._replace(start=seconds(tone.start), end=seconds(release)), muted
                )

    def _around(self, timeline: Timeline, first: float, last: float) -> tuple[_Voiced, ...]:
        """Kept between calls, as the same notes are asked for many times a bar."""
        known = self._cached
        if known.segments != timeline.segments or first < known.start or last > known.end:
            start, end = first - _QUARTERS_AROUND / 2, last + _QUARTERS_AROUND
            notes = tuple(_voiced(timeline, start, end))
            self._cached = _Cached(timeline.segments, start, end, notes)
        return self._cached.notes


def _voiced(timeline: Timeline, start: float, end: float) -> Iterator[_Voiced]:
    spans = [(float(s.start), s.intent.setup.voices) for s in reversed(timeline.segments)]
    breaths = {float(position) for position in timeline.breaths}
    for voice, line in enumerate(timeline.voices):
        first = max(0, bisect_right(line, start, key=lambda note: float(note.start)) - 1)
        for index, note in enumerate(line[first:], first):
            if (onset := float(note.start)) >= end:
                break
            following = line[index + 1] if index + 1 < len(line) else None
            written_end = float(note.end)
            tone = Tone(
                (round(onset * _IDS_A_QUARTER) * _IDS_FOR_VOICES + voice) * 128 + note.pitch,
                voice,
                note.pitch,
                note.velocity or _PLAIN_VELOCITY,
                onset,
                onset + float(sounding_length(note, following, written_end in breaths)),
                pan(voice, next((count for at, count in spans if at <= onset), spans[-1][1])),
            )
            yield _Voiced(note, written_end, tone)
