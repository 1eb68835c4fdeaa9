"""The last minutes of a performance, which the timeline itself soon forgets."""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.live.conductor import Conductor
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.score import Score

LONGEST_MINUTES = 15
_MOST_BARS = 2000
_MOST_TEMPOS = 10_000


class Take(NamedTuple):
    """What a worker needs to write a download."""

    timeline: Timeline
    first_bar: int
    end_bar: int
    tempos: tuple[tuple[Fraction, float], ...]
    seed: int


class History:
    def __init__(self, conductor: Conductor) -> None:
        self._conductor = conductor
        self._segments: list[Segment] = []
        self._bars: deque[tuple[int, float]] = deque(maxlen=_MOST_BARS)
        """Each bar, and the seconds of music before it."""
        self._tempos: deque[tuple[Fraction, float]] = deque(maxlen=_MOST_TEMPOS)

    def keep_up(self) -> None:
        conductor, timeline = self._conductor, self._conductor.lookahead.timeline
        if not timeline.steps:
            return
        if not self._tempos or self._tempos[-1][1] != conductor.transport.tempo:
            position = Fraction(round(conductor.position * 4), 4)
            if self._tempos and self._tempos[-1][0] == position:
                self._tempos.pop()
            self._tempos.append((position, conductor.transport.tempo))
        if self._bars and self._bars[-1][0] == conductor.bar:
            return
        seconds = conductor.transport.seconds_at(conductor.position)
        self._bars.append((conductor.bar, seconds))
        while self._bars[0][1] < seconds - 60 * LONGEST_MINUTES:
            self._bars.popleft()
        oldest, remembered = self._bars[0][0], timeline.segments[0].bar
        past = [segment for segment in self._segments if segment.bar < remembered]
        self._segments = [s for s in (*past, *timeline.segments) if s.end_bar > oldest]

    def take(self, minutes: float, seed: int) -> Take:
        """From the start of a phrase to the end of the sounding bar."""
        self.keep_up()
        if not self._bars:
            raise InputError("nothing has been played yet")
        now, seconds = self._bars[-1]
        first = next(bar for bar, before in self._bars if before >= seconds - 60 * minutes)
        # Copies leave the cached notes behind, and no other thread touches them.
        timeline = Timeline(tuple(Step(s.bar, s.intent, replace(s)) for s in self._segments))
        start = max(timeline.segment_in(first).phrase_start, timeline.segments[0].start)
        end = now if self._conductor.stopped and now > first else now + 1
        return Take(timeline, timeline.bar_at(start), end, tuple(self._tempos), seed)


def score_of(take: Take) -> Score:
    timeline = take.timeline
    score = timeline.excerpt(take.first_bar, take.end_bar)
    start, end = (timeline.position_of(bar) for bar in (take.first_bar, take.end_bar))
    heads = score.phrases
    if timeline.segment_in(take.end_bar - 1).end_bar > take.end_bar:
        heads = (*heads[:-1], replace(heads[-1], cut=True))
    earlier = [tempo for position, tempo in take.tempos if position <= start]
    return replace(
        score,
        phrases=heads,
        seed=take.seed,
        tempo=earlier[-1] if earlier else take.tempos[0][1],
        tempo_changes=tuple((at - start, tempo) for at, tempo in take.tempos if start < at < end),
    )


def write(take: Take, format: str) -> bytes:
    """A worker's job."""
    from anton_live.formats.write import render

    return render(score_of(take), format)
