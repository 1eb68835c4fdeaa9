"""Turns the timeline's notes into tones: articulated, placed, and cut by pauses and mutes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from anton_live.live.timeline import MOST_VOICES, Timeline
from anton_live.live.transport import Position
from anton_live.music.score import Note
from anton_live.outputs.events import PlayedNote, Tone
from anton_live.outputs.expression import pan, sounding_length

_IDS_A_QUARTER = 1152
_PLAIN_VELOCITY = 80


class _Voiced(NamedTuple):
    voice: int
    note: Note
    release: Fraction
    pan: float


class Voicing:
    def __init__(self) -> None:
        self._cuts: list[Fraction] = []
        self._mutes: list[tuple[Fraction, bool]] = []

    def cut(self, position: Fraction) -> None:
        """Whatever sounds at this position ends there."""
        if position not in self._cuts:
            insort(self._cuts, position)

    def mute(self, position: Fraction, muted: bool) -> None:
        self._mutes = [*(m for m in self._mutes if m[0] < position), (position, muted)]
        if muted:
            self.cut(position)

    def forget_before(self, position: Fraction) -> None:
        del self._cuts[: bisect_right(self._cuts, position)]
        while len(self._mutes) > 1 and self._mutes[1][0] <= position:
            del self._mutes[0]

    def perform(
        self,
        timeline: Timeline,
        ending_from: Position,
        starting_before: Position,
        seconds: Callable[[Position], float],
    ) -> Iterator[PlayedNote]:
        for voice, note, release, place in _voiced(timeline, ending_from, starting_before):
            later = bisect_right(self._cuts, note.start)
            end = min([release, *self._cuts[later : later + 1]])
            tone = Tone(
                (int(note.start * _IDS_A_QUARTER) * MOST_VOICES + voice) * 128 + note.pitch,
                voice,
                note.pitch,
                note.velocity or _PLAIN_VELOCITY,
                seconds(note.start),
                seconds(end),
                place,
            )
            muted = next((on for at, on in reversed(self._mutes) if at <= note.start), False)
            yield PlayedNote(note, tone, muted)


def _voiced(
    timeline: Timeline, ending_from: Position, starting_before: Position
) -> Iterator[_Voiced]:
    breaths = timeline.breaths
    for voice, line in enumerate(timeline.voices):
        first = max(0, bisect_right(line, ending_from, key=lambda note: note.start) - 2)
        for index, note in enumerate(line[first:], first):
            if note.start >= starting_before:
                break
            if note.end >= ending_from:
                following = line[index + 1] if index + 1 < len(line) else None
                length = sounding_length(note, following, note.end in breaths)
                voices = timeline.segment_at(note.start).intent.setup.voices
                yield _Voiced(voice, note, note.start + length, pan(voice, voices))
