"""Finds the written rhythm behind a played one. Played times are floats, in quarter notes."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import gcd, lcm, log2
from statistics import median
from typing import NamedTuple

_GRIDS = tuple(Fraction(1, parts) for parts in (1, 2, 3, 4, 6))
_SLACK = 0.26
"""How far a player may be from the beat, in quarter notes."""
_SHARE_OF_STEP = 0.3
_TOGETHER = 0.07
"""Seconds within which notes are struck as one chord, where there is no beat to go by."""
_FREE_RATIOS = tuple(map(Fraction, ("1/4", "1/2", "1", "3/2", "2", "3", "4")))


class Played(NamedTuple):
    pitch: int
    start: float
    end: float
    velocity: int


class Timing(NamedTuple):
    onsets: dict[float, Fraction]
    step: Fraction
    """Notes end on multiples of this."""
    remark: str = ""
    pace: float = 1.0
    """Written quarter notes for each played one."""


def find_timing(streams: Sequence[Sequence[Played]], tempo: float) -> Timing:
    times = sorted({note.start for stream in streams for note in stream})
    gaps = _melodic_gaps(streams)
    # A player may start anywhere, and keep time from there.
    for origin in (0.0, _first_chord(times, tempo)):
        if onsets := _on_grid([time - origin for time in times], gaps, times):
            step = common_step(list(onsets.values()))
            return Timing(onsets, step, f"moving the notes on to a grid of {step} quarter note")
    return _by_ear(times, tempo)


def common_step(onsets: Sequence[Fraction]) -> Fraction:
    """The longest value of which all onsets are multiples."""
    denominator = lcm(*{onset.denominator for onset in onsets})
    return Fraction(gcd(*(int(at * denominator) for at in onsets)) or denominator, denominator)


def _melodic_gaps(streams: Sequence[Sequence[Played]]) -> list[tuple[float, float]]:
    """Onsets of notes that follow each other, and so must not fall together."""
    return [
        (before.start, after.start)
        for stream in streams
        for before, after in pairwise(stream)
        if after.start - before.start > max(0.1, (before.end - before.start) * 0.6)
    ]


def _first_chord(times: Sequence[float], tempo: float) -> float:
    return median(time for time in times if time - times[0] <= _TOGETHER * tempo / 60)


def _on_grid(
    shifted: Sequence[float], gaps: Sequence[tuple[float, float]], times: Sequence[float]
) -> dict[float, Fraction] | None:
    """Each beat takes the coarsest division that fits, so triplets and halves can mix."""
    beats: dict[int, list[int]] = {}
    for index, time in enumerate(shifted):
        beats.setdefault(int(time + 0.11), []).append(index)
    for grids, slack in ((_GRIDS[:1], _SLACK), (_GRIDS[1:2], _SLACK / 2), (_GRIDS, _SLACK / 2)):
        onsets: dict[float, Fraction] = {}
        for members in beats.values():
            grid = _division([shifted[index] for index in members], grids, slack)
            if grid is None:
                break
            onsets |= {times[i]: max(0, round(shifted[i] / grid)) * grid for i in members}
        else:
            if all(onsets[a] < onsets[b] for a, b in gaps) and _steady(onsets):
                return onsets
    return None


def _division(times: Sequence[float], grids: Sequence[Fraction], slack: float) -> Fraction | None:
    fitting = []
    for grid in grids:
        step = float(grid)
        error = max(abs(time - round(time / step) * step) for time in times)
        if error <= min(slack, _SHARE_OF_STEP * step):
            fitting.append((error + 0.025 / step + 0.02 * (grid.denominator % 3 == 0), grid))
    return min(fitting)[1] if fitting else None


def _steady(onsets: dict[float, Fraction]) -> bool:
    """Any playing fits a fine grid, but then hardly a note falls on a beat."""
    written = set(onsets.values())
    finest = max(at.denominator for at in written)
    if finest == 1:
        return True
    ordered = sorted(written)
    awkward = sum(
        (b - a).numerator not in (1, 2, 3, 4, 6, 8) or (a.denominator > 2 and b - a > 1 - a % 1)
        for a, b in pairwise(ordered)
    )
    return awkward <= len(ordered) // 20


def _by_ear(times: Sequence[float], tempo: float) -> Timing:
    """Follows a player who had no click: the usual gap between chords is the pulse."""
    gaps = sorted(b - a for a, b in pairwise(times))
    together = max(_TOGETHER * tempo / 60, min(0.3, gaps[-1 - len(gaps) // 10] / 5) if gaps else 0)
    chords = [[times[0]]]
    for time in times[1:]:
        if time - chords[-1][-1] > together:
            chords.append([])
        chords[-1].append(time)
    centres = [median(chord) for chord in chords]
    spans = [b - a for a, b in pairwise(centres)]
    pulse = first_pulse = sorted(spans)[len(spans) // 2] if spans else 1.0
    value = Fraction(2) ** min(2, max(0, round(log2(pulse))))
    written = [Fraction(0)]
    for span in spans:
        ratio = min(_FREE_RATIOS, key=lambda r: abs(log2(span / pulse / r)) + 0.15 * (r == 1.5))
        ratio = Fraction(round(span / pulse)) if span > 4.5 * pulse else ratio
        written.append(written[-1] + ratio * value)
        pulse += 0.25 * (span / float(ratio) - pulse)
    onsets = {time: at for chord, at in zip(chords, written, strict=True) for time in chord}
    remark = "taking the beat from the playing, which does not follow the file's tempo"
    return Timing(onsets, common_step(written), remark, float(value) / first_pulse)
