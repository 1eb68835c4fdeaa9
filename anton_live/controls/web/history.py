"""The last minutes of a performance, which the timeline itself soon forgets."""

from collections import deque
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.live.improvised import Improvised
from anton_live.live.playback import Playback
from anton_live.live.timeline import Segment, Step, Timeline
from anton_live.music.score import Score

LONGEST_MINUTES = 15
_MOST_BARS = 2000
_MOST_TEMPOS = 10_000


class RecentMusic(NamedTuple):
    """What a worker needs to write a download."""

    timeline: Timeline
    first_bar: int
    end_bar: int
    tempos: tuple[tuple[Fraction, float], ...]
    seed: int


class History:
    def __init__(self, playback: Playback) -> None:
        self._playback = playback
        self._segments: list[Segment] = []
        self._improvised = Improvised()
        self._bars: deque[tuple[int, float]] = deque(maxlen=_MOST_BARS)
        """Each bar, and the seconds of music before it."""
        self._tempos: deque[tuple[Fraction, float]] = deque(maxlen=_MOST_TEMPOS)

    def keep_up(self) -> None:
        playback, timeline = self._playback, self._playback.timeline
        if not timeline.steps:
            return
        if not self._tempos or self._tempos[-1][1] != playback.transport.tempo:
            position = Fraction(round(playback.position * 4), 4)
            if self._tempos and self._tempos[-1][0] == position:
                self._tempos.pop()
            self._tempos.append((position, playback.transport.tempo))
        if self._bars and self._bars[-1][0] == playback.bar:
            return
        seconds = playback.transport.seconds_at(playback.position)
        self._bars.append((playback.bar, seconds))
        while self._bars[0][1] < seconds - 60 * LONGEST_MINUTES:
            self._bars.popleft()
        oldest, remembered = self._bars[0][0], timeline.segments[0].bar
        past = [segment for segment in self._segments if segment.bar < remembered]
        self._segments = [s for s in (*past, *timeline.segments) if s.end_bar > oldest]
        self._improvised = self._improvised.updated(timeline.improvised).since(
            self._segments[0].start
        )

    def excerpt(self, minutes: float, seed: int, stopped: bool) -> RecentMusic:
        """From the start of a phrase to the end of the sounding bar."""
        self.keep_up()
        if not self._bars:
            raise InputError("nothing has been played yet")
        now, seconds = self._bars[-1]
        first = next(bar for bar, before in self._bars if before >= seconds - 60 * minutes)
        # Copies leave the cached notes behind, and no other thread touches them.
        steps = tuple(Step(s.bar, s.intent, replace(s)) for s in self._segments)
        timeline = Timeline(steps, self._improvised.updated(self._playback.timeline.improvised))
        start = max(timeline.segment_in(first).phrase_start, timeline.segments[0].start)
        end = now if stopped and now > first else now + 1
        return RecentMusic(timeline, timeline.bar_at(start), end, tuple(self._tempos), seed)


def score_of(excerpt: RecentMusic) -> Score:
    timeline = excerpt.timeline
    score = timeline.excerpt(excerpt.first_bar, excerpt.end_bar)
    start, end = (timeline.position_of(bar) for bar in (excerpt.first_bar, excerpt.end_bar))
    heads = score.phrases
    if timeline.segment_in(excerpt.end_bar - 1).end_bar > excerpt.end_bar:
        heads = (*heads[:-1], replace(heads[-1], cut=True))
    earlier = [tempo for position, tempo in excerpt.tempos if position <= start]
    return replace(
        score,
        phrases=heads,
        seed=excerpt.seed,
        tempo=earlier[-1] if earlier else excerpt.tempos[0][1],
        tempo_changes=tuple(
            (at - start, tempo) for at, tempo in excerpt.tempos if start < at < end
        ),
    )


def write(excerpt: RecentMusic, format: str) -> bytes:
    """A worker's job."""
    from anton_live.formats.write import render

    return render(score_of(excerpt), format)
