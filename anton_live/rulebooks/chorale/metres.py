"""Hymn metres, and the rhythms that they give a tune's lines. Times are ticks from a bar line."""

from random import Random
from typing import NamedTuple

from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE, group_of
from anton_live.rulebooks.chorale.lines import pulse_of

Rhythm = tuple[int, ...]
"""Where each syllable of a line begins, and then where the line ends."""
_SLACK = 8
"""A piece takes in so many more bars than its metre has, rather than leave them to another."""


class Metre(NamedTuple):
    syllables: tuple[int, ...]
    upbeat: bool


METRES = (
    Metre((8, 7, 8, 7, 8, 8, 7), True),
    Metre((8, 7, 8, 7, 8, 7, 8, 7), True),
    Metre((8, 8, 8, 8, 8, 8), True),
    Metre((8, 6, 8, 6, 8, 8), True),
    Metre((7, 6, 7, 6, 7, 6, 7, 6), True),
    Metre((8, 8, 8, 8, 8, 8, 8, 8), True),
    Metre((7, 7, 7, 7, 7, 7), False),
    Metre((8, 7, 8, 7, 7, 7), False),
    Metre((7, 6, 7, 6, 7, 7, 6), False),
    Metre((8, 7, 8, 7, 7, 7, 8, 8), False),
)


class Barring(NamedTuple):
    bar: int
    group: int
    """From one strong pulse to the next."""

    @classmethod
    def of(cls, meter: Meter) -> Barring:
        pulse = pulse_of(meter)
        return cls(int(meter.bar / pulse) * PULSE, round(group_of(meter, pulse)) * PULSE)

    def bar_line(self, tick: int) -> int:
        """The first at or after the tick."""
        return tick + -tick % self.bar

    def _after(self, tick: int) -> int:
        """In triple time a stressed syllable is long."""
        return tick + PULSE * (1 + (self.group == 3 * PULSE and tick % self.group == 0))

    def line(self, start: int, syllables: int) -> Rhythm:
        """It ends where the next can begin on the same beat."""
        starts = [start]
        while len(starts) < syllables:
            starts.append(self._after(starts[-1]))
        fills_bar = start % self.bar == 0 == (starts[-1] + PULSE) % self.bar
        starts[-1] += 0 if fills_bar else -starts[-1] % self.group
        return (*starts, starts[-1] + PULSE + (start - starts[-1] - PULSE) % self.bar)

    def last_line(self, start: int, end: int) -> Rhythm:
        """It arrives in the last bar before `end`."""
        arrival = end - self.bar if end - self.bar >= start + 2 * PULSE else end - self.group
        starts = [start]
        while starts[-1] < arrival:
            starts.append(min(self._after(starts[-1]), arrival))
        return (*starts, end)

    def verse(self, start: int, metre: Metre) -> list[Rhythm]:
        lines, tick = [], start + (self.bar - PULSE) * metre.upbeat
        for syllables in metre.syllables:
            lines.append(self.line(tick, syllables))
            tick = lines[-1][-1]
        return [*lines[:-1], (*lines[-1][:-1], self.bar_line(tick))]

    def piece(self, start: int, bars_left: int | None, random: Random) -> list[Rhythm]:
        """The lines of a verse, which has exactly the bars that are left unless those are many."""
        upbeat = random.choice(METRES).upbeat
        metres = [each for each in random.sample(METRES, len(METRES)) if each.upbeat == upbeat]
        verses = [self.verse(start, metre) for metre in metres]
        end = start + (bars_left or 0) * self.bar
        if bars_left is None or verses[0][-1][-1] + _SLACK * self.bar < end:
            return verses[0]
        if exact := [verse for verse in verses if verse[-1][-1] == end]:
            return exact[0]
        longer = metres[0]._replace(syllables=metres[0].syllables * 4)
        room = max(2 * self.bar, 6 * PULSE)
        kept = [line for line in self.verse(start, longer) if line[-1] + room <= end]
        return [*kept, self.last_line(kept[-1][-1] if kept else start, end)]
