"""Finds where one exercise or movement in a file ends and the next begins."""

from bisect import bisect_left
from fractions import Fraction
from itertools import pairwise

from anton_live.music.bars import MOMENT
from anton_live.music.score import Score, voices_between
from anton_live.music.signs import SignKind

_GOES_ON = (SignKind.FINE, SignKind.REPEAT_END, SignKind.DA_CAPO, SignKind.DAL_SEGNO, SignKind.CODA)
_SHORTEST_CANTUS = 3
_MOST_SECTIONS = 1000


def section_starts(score: Score) -> list[Fraction]:
    """Each is the start of the bar in which a section's first note lies, and the first is 0.

    A final bar line ends one, and so does numbering that starts again. A double bar or a silent
    bar does so only after a cantus firmus, since hymns have them after every line.
    """
    sure = {sign.start for sign in score.signs_of(SignKind.FINAL_BAR)}
    sure -= {sign.start for sign in score.signs_of(*_GOES_ON)}
    sure -= {sign.start + sign.length for sign in score.signs_of(SignKind.ENDING)}
    for bar in score.stated_bars[1:] if score.bars.at(Fraction(0)).start else score.stated_bars:
        if bar.start and bar.number <= 1 < score.bar_at(bar.start - MOMENT):
            sure.add(bar.start)
    doubtful = {sign.start for sign in score.signs_of(SignKind.DOUBLE_BAR)}
    starts, end = [Fraction(0)], Fraction(0)
    ends = sorted(sure)
    if not (ends or doubtful or _may_have_cantus(score)):
        return starts
    for start, stop in sorted((note.start, note.end) for voice in score.voices for note in voice):
        if end and start >= end and len(starts) < _MOST_SECTIONS:
            line = bisect_left(ends, end)
            paused = end in doubtful or (start > end and start - end >= score.bars.at(end).length)
            if (line < len(ends) and ends[line] <= start) or (
                paused and _has_cantus(score, starts[-1], end)
            ):
                starts.append(max(end, score.bars.at(start).start))
        end = max(end, stop)
    return starts


def _may_have_cantus(score: Score) -> bool:
    return any(voice and voice[0].length >= score.meter.bar for voice in score.voices)


def _has_cantus(score: Score, start: Fraction, end: Fraction) -> bool:
    bar = score.bars.at(start).meter.bar
    return any(
        len(voice) >= _SHORTEST_CANTUS
        and voice[-1].end == end
        and all(a.length == bar and a.end == b.start for a, b in pairwise(voice))
        for voice in voices_between(score.voices, start, end)
    )
