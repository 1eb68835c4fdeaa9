"""What taste needs to know of a voice so far, and of where the phrase wants it to go."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from anton_live.engine.florid.gamut import Pitch
from anton_live.rulebooks.palestrina.cells import Cell
from anton_live.rulebooks.palestrina.form.plan import PULSE, Arch, Choir, Landmark

_REMEMBERED = 8
_NO_PEAK = -99


class Line(NamedTuple):
    """A voice just after its latest note began. Times are ticks."""

    steps: tuple[int, ...] = ()
    """The last few notes since its last rest. Empty while it rests."""
    tone: int = 0
    began: float = 0
    until: float = 0
    """When it means to sing the next note."""
    lengths: tuple[float, ...] = ()
    """Of the notes before the latest."""
    high: int = _NO_PEAK
    """Its highest step in this phrase."""

    def then(self, pitch: Pitch, tick: float, length: float) -> "Line":
        lengths = (*self.lengths[-_REMEMBERED:], tick - self.began) if self.steps else ()
        steps = (*self.steps[-_REMEMBERED:], pitch.step)
        high = max(self.high, pitch.step) if tick >= 0 else self.high
        return Line(steps, pitch.tone, tick, tick + length, lengths, high)

    def resting(self) -> "Line":
        return Line(high=self.high)

    def run(self, tick: float) -> int:
        """How many quick notes in a row end at this tick."""
        count = 0
        for length in (tick - self.began, *reversed(self.lengths)) if self.steps else ():
            if length >= PULSE:
                break
            count += 1
        return count


def line_of(row: Sequence[Cell], end: int) -> Line:
    """The line after these cells, the last of which ends at that tick."""
    line = Line()
    for tick, cell in enumerate(row, end - len(row)):
        if cell.pitch is None:
            line = line.resting()
        elif cell.struck:
            line = line.then(cell.pitch, tick, 0)
    return line


@dataclass(frozen=True)
class Guide:
    choir: Choir
    arches: Sequence[Arch]
    end: float
    """The tick at which the arches have come down."""
    density: float
    position: int = 0
    """Ticks from the start of the piece to tick 0, which mensurations count from."""
    chordal: bool = False
    landmarks: Sequence[Landmark] = ()

    def aim(self, voice: int, tick: float) -> float:
        """The step that the voice's arch passes through, or the landmark that is near."""
        for owner, when, step in self.landmarks:
            if owner == voice and 0 <= when - tick <= 2 * PULSE:
                return step
        first, peak, peak_at, last = self.arches[voice]
        if tick <= peak_at:
            return max(first, peak - 0.3 * (peak_at - tick))
        return peak + (last - peak) * min(1, (tick - peak_at) / max(self.end - peak_at, 2 * PULSE))
