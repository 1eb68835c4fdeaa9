"""Tells a sequenced file's written rests from the gaps that a program leaves between notes."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from math import floor, lcm
from typing import NamedTuple

from anton_live.formats.read.exact import fits

_USUAL_PARTS = frozenset((1, 2, 3, 4, 6, 8, 16))
_SHORTEST, _LONGEST = 0.66, 1.3
"""The shares of its written length for which a program may hold a note."""
_MOSTLY = 0.7

Lengths = list[Fraction | None]


class Struck(NamedTuple):
    """A note in ticks."""

    start: int
    end: int
    pitch: int
    velocity: int


class _Touch(NamedTuple):
    """A note sounds for a share of its written length, less a gap in ticks."""

    share: float = 1
    gap: int = 0

    def written(self, held: int) -> float:
        return (held + self.gap) / self.share


def exact_lengths(
    streams: Sequence[Sequence[Struck]],
    onsets: Sequence[dict[int, Fraction]],
    ticks: int,
    remark: Callable[[str], None],
) -> list[Lengths]:
    """Each note's length, or None where its release is at no written time."""
    lines = [_Line(*pair, ticks) for pair in zip(streams, onsets, strict=True)]
    telling = [line for line in lines if line.joined or line.parted]
    detached = all(line.is_detached() for line in telling) and any(
        map(_Line.has_slight_gaps, telling)
    )
    found: list[Lengths] = []
    for line in lines:
        touch = line.touch
        if touch and line.could_be_rests():
            touch = touch if detached else None
            if touch:
                remark(f"joining the notes, which all sound for {touch.share:.0%} of their time")
        lengths = [line.length(note, touch) for note in line.notes]
        known = sum(map(line.is_telling, line.notes, lengths, strict=False))
        found.append(lengths if known >= _MOSTLY * len(lengths) else [None] * len(lengths))
    return found


class _Line:
    def __init__(self, notes: Sequence[Struck], onsets: dict[int, Fraction], ticks: int) -> None:
        self.notes, self.onsets, self.ticks = notes, onsets, ticks
        self.starts = sorted(onsets)
        self.divisions: dict[int, int] = {}
        """Into how many parts each beat's onsets divide it."""
        for time in onsets.values():
            beat = floor(time)
            self.divisions[beat] = lcm(self.divisions.get(beat, 1), time.denominator)
        tuplets = {time.denominator for time in onsets.values()} - _USUAL_PARTS
        self.parts = [*sorted(_USUAL_PARTS), *sorted(tuplets)]
        self.early = int(ticks >= 48)
        """Many programs let go one tick early, where a tick is no note value."""
        self.joined = 0
        self.parted: Counter[tuple[int, int]] = Counter()
        """For notes that end near an onset: the ticks held, and the ticks to that onset."""
        for start, end, *_ in notes:
            reach = (end if end in onsets else self._nearest_start(end)) - start
            if 0 <= reach - (end - start) <= self.early:
                self.joined += 1
            elif _SHORTEST * reach <= end - start <= _LONGEST * reach:
                self.parted[end - start, reach] += 1
        self.touch = self._usual_touch()

    def _nearest_start(self, tick: float) -> int:
        index = bisect_left(self.starts, tick)
        return min(self.starts[max(0, index - 1) : index + 1], key=lambda start: abs(start - tick))

    def _slack(self, length: float) -> float:
        return 0.4 + self.early + self.ticks / 400 + length / 250

    def _explained(self, touch: _Touch) -> Iterator[tuple[int, int]]:
        """The gaps that a touch accounts for, and how often each comes."""
        for (held, reach), count in self.parted.items():
            if abs(touch.written(held) - reach) < self._slack(reach):
                yield reach - held, count

    def _usual_touch(self) -> _Touch | None:
        common = [pair for pair, _ in self.parted.most_common(4)]
        touches = [_Touch(round(200 * held / reach) / 200) for held, reach in common]
        touches += [_Touch(gap=r - held) for held, r in common if 4 * (r - held) < self.ticks]
        support = {touch: sum(n for _, n in self._explained(touch)) for touch in touches}
        best = max(support, key=support.__getitem__, default=None)
        least = max(self.joined, 0.4 * self.parted.total())
        return best if best and support[best] > least else None

    def is_telling(self, note: Struck, length: Fraction | None) -> bool:
        """Whether a hand would hardly have let go just there. Any tick is near some 64th."""
        if length is None or note.end in self.onsets:
            return length is not None
        start = self.onsets[note.start]
        parts = lcm(4, self.divisions[floor(start)])
        return length.numerator <= 3 or parts % (start + length).denominator == 0

    def could_be_rests(self) -> bool:
        """Whether each gap is a whole number of sixteenths, or of their triplets."""
        gaps = [gap for gap, _ in self._explained(self.touch or _Touch())]
        return all(
            8 * gap > self.ticks
            and any(fits(gap, self.ticks, parts, 0.5 + self.early) for parts in (4, 6))
            for gap in gaps
        )

    def is_detached(self) -> bool:
        """Whether all notes are shortened alike, even the last."""
        last = self.notes[-1]
        return not self.joined and self.length(last, self.touch) != self.length(last, None)

    def has_slight_gaps(self) -> bool:
        """Whether a gap is shorter than an eighth, or than a fifth of its note."""
        touch = self.touch or _Touch()
        return any(
            2 * gap < self.ticks - 2 or touch.share > 0.8 for gap, _ in self._explained(touch)
        )

    def length(self, note: Struck, touch: _Touch | None) -> Fraction | None:
        start, held = self.onsets[note.start], note.end - note.start
        if (end := self.onsets.get(note.end)) is not None and end > start:
            return end - start
        readings = [(held, 1.0), (held + 1, 1.0)] if self.early else [(held, 0.01)]
        if touch:
            readings.insert(0, (round(touch.written(held)), self._slack(held)))
        for span, slack in readings:
            near = self._nearest_start(note.start + span)
            if abs(near - note.start - span) < slack and self.onsets[near] > start:
                return self.onsets[near] - start
        tick, tuplet = float(start) * self.ticks, self.divisions[floor(start)]
        for parts in [tuplet, *self.parts] if tuplet not in _USUAL_PARTS else self.parts:
            for span, slack in readings:
                count = round((tick + span) * parts / self.ticks)
                if fits(tick + span, self.ticks, parts, slack) and count > start * parts:
                    return Fraction(count, parts) - start
        return None
