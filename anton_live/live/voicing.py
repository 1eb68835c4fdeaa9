"""Turns the timeline's notes into tones, and cuts them at pauses and mutes."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from anton_live.live.improvised import Improvised
from anton_live.live.playback import Playback
from anton_live.live.timeline import Segment, Timeline
from anton_live.live.transport import Position
from anton_live.music.score import PLAYER
from anton_live.outputs import rubato
from anton_live.outputs.events import PlayedNote
from anton_live.outputs.interpretation import (
    Interpretation,
    Notation,
    Section,
    ShapedNote,
    in_seconds,
    interpret,
)

_QUARTERS_AROUND = 32


class _Cached(NamedTuple):
    segments: tuple[Segment, ...] = ()
    start: float = 0.0
    end: float = 0.0
    notes: Sequence[ShapedNote] = ()
    improvised: Improvised | None = None


class Voicing:
    def __init__(self, manner: Interpretation) -> None:
        self._manner = manner
        self._cuts: list[float] = []
        self._mutes: list[tuple[float, bool]] = []
        self._cached = _Cached()
        self._timed: tuple[Segment, ...] = ()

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
                played = in_seconds(tone._replace(end=release), seconds)
                yield PlayedNote(note, played, muted, tone.moves)

    def take_time(self, playback: Playback) -> None:
        """Tells the transport of the slowings and holds that the outputs have not yet reached."""
        segments = () if playback.strict_time else playback.timeline.segments
        if segments != self._timed:
            self._timed, transport = segments, playback.transport
            reached = transport.position_at(playback.clock.now() + playback.lead)
            lengthenings = self._lengthenings(playback.timeline) if segments else ()
            transport.lengthen(max(reached, playback.position), lengthenings)

    def _lengthenings(self, timeline: Timeline) -> Iterator[rubato.Lengthening]:
        expression = self._manner.expression
        yield from rubato.fermatas(timeline.marks(), expression)
        for segment, end in timeline.spans():
            played = PLAYER in segment.phrase.details  # A player could not know of a slowing.
            if segment.ends_piece and end == segment.end and not (segment.cut or played):
                bar = segment.meter.bar
                yield from rubato.ending(timeline.voices, segment.start, end, bar, expression)

    def _around(self, timeline: Timeline, first: float, last: float) -> Sequence[ShapedNote]:
        """Kept between calls, as the same notes are asked for many times a bar."""
        known = self._cached
        same = known.segments == timeline.segments and known.improvised == timeline.improvised
        if not same or first < known.start or last > known.end:
            start, end = first - _QUARTERS_AROUND / 2, last + _QUARTERS_AROUND
            sections = [Section(s.head(), s.intent.choices.key) for s in timeline.segments]
            music = Notation(timeline.voices, sections, timeline.marks(), timeline.breaths)
            # A note's tuning depends on all that sounds with it, up to its end.
            notes = interpret(music, self._manner, start, end + _QUARTERS_AROUND)
            self._cached = _Cached(timeline.segments, start, end, notes, timeline.improvised)
        return self._cached.notes
