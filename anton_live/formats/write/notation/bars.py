"""The bar lines that all voices share, with the key, metre and tempo at each."""

from bisect import bisect_left
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats.write.options import Keys, tempo_map
from anton_live.music.meter import Meter
from anton_live.music.score import Blank, Note, Score
from anton_live.music.spelling import key_signature

MOST_BARS = 50_000


class Bar(NamedTuple):
    start: Fraction
    length: Fraction
    """Less than the metre's where the next metre starts early."""
    meter: Meter
    mode: str
    signature: int
    """Sharps, or minus flats. A key that changes inside a bar shows at the next bar line."""
    tempos: tuple[tuple[Fraction, float], ...]
    """Tempo marks, by their distance from the bar line."""

    @property
    def end(self) -> Fraction:
        return self.start + self.length


class Stretch(NamedTuple):
    """The part of a note, blank or silence that lies in one bar."""

    start: Fraction
    end: Fraction
    number: int | None
    """Its place in the voice, from 1. A silence has none."""


def meter_changes(score: Score) -> list[tuple[Fraction, Meter]]:
    """Each metre and where it starts, the first at 0."""
    changes, current = {Fraction(0): score.meter}, score.meter
    for head in score.phrases:
        if (head.meter or score.meter) != current:
            current = changes[head.start] = head.meter or score.meter
    return list(changes.items())


def bars_of(score: Score) -> list[Bar]:
    """Numbered as `Score.bar_at` numbers them. Even an empty score has one."""
    end = score.length or score.meter.bar
    changes = [change for change in meter_changes(score) if change[0] < end]
    limits = [start for start, _ in changes[1:]]
    keys = Keys(score)
    tempos = tempo_map(score) if score.tempo or score.tempo_changes else []
    bars: list[Bar] = []
    for (start, meter), limit in zip(changes, [*limits, None], strict=True):
        if len(bars) + ((limit or end) - start) / meter.bar > MOST_BARS:
            raise InputError(f"notation holds at most {MOST_BARS:,} bars; use JSON or MIDI")
        while start < (limit or end):
            stop = min(start + meter.bar, limit or start + meter.bar)
            key = keys.at(start)
            marks = tempos[bisect_left(tempos, (start,)) : bisect_left(tempos, (stop,))]
            inside = tuple((position - start, tempo) for position, tempo in marks)
            bars.append(Bar(start, stop - start, meter, key.mode, key_signature(*key), inside))
            start = stop
    return bars


def stretches_of(line: list[Note | Blank], bars: list[Bar]) -> Iterator[list[Stretch]]:
    """Each bar's notes and silences, timed from its bar line."""
    index = 0
    for bar in bars:
        stretches, at = [], Fraction(0)
        while at < bar.length:
            start = line[index].start - bar.start if index < len(line) else bar.length
            if start > at:
                stop, number = min(start, bar.length), None
            else:
                end = start + line[index].length
                stop, number = min(end, bar.length), index + 1
                index += end <= bar.length
            if stop > at:
                stretches.append(Stretch(at, stop, number))
                at = stop
        yield stretches
