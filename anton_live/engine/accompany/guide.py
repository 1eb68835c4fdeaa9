"""Tells the search who of the choir sings, and what a voice that enters takes up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from anton_live.engine.accompany.moments import STRIDE
from anton_live.engine.grid.guide import FREE, RESTS, SILENT, SINGS, Guide, Statement
from anton_live.engine.grid.view import Lines
from anton_live.music.pulse import PULSE
from anton_live.taste.scene import ANY_FORM, Sung

HEAD = 4
_LONGEST_MOTIF, _FRESH = 6, 16 * PULSE
_USUAL_SHARE = 0.86
"""A voice that has lately sung for less of the time does not rest."""
_SHORTEST_LINE, _LONGEST_REST = 10 * PULSE, 4 * PULSE
_INTERVALS = {0: 0.0, 3: 0.0, 4: 0.0}
_OTHER_INTERVAL = -1.5


def motif(line: Sequence[Sung], tick: int) -> tuple[Sung, ...]:
    """The opening of the player's latest line if that is fresh, or else the latest notes."""
    lines: list[list[Sung]] = []
    for note in line:
        if not lines or lines[-1][-1].end < note.start:
            lines.append([])
        lines[-1].append(note)
    for notes in reversed(lines):
        if len(notes) < HEAD:
            continue
        starts = range(len(notes) - HEAD, -1, -1)
        for first in (0, *starts) if tick - notes[0].start < _FRESH else starts:
            if theme := singable(notes[first : first + _LONGEST_MOTIF]):
                return theme
    return ()


def singable(notes: Sequence[Sung]) -> tuple[Sung, ...]:
    """From time 0, if it moves, and begins on a pulse with a note that is not quick."""
    if len(notes) < HEAD or any(note.start % STRIDE for note in notes):
        return ()
    origin = notes[0].start
    if origin % PULSE or notes[1].start - origin < PULSE or len({n.step for n in notes[:HEAD]}) < 2:
        return ()
    onsets = [0]
    for one, other in pairwise(notes):
        gap = other.start - one.start
        onsets.append(onsets[-1] + min(gap, 2 * PULSE + gap % PULSE))
    ends = [*onsets[1:], onsets[-1]]
    return tuple(Sung(a, b, n.step, ANY_FORM) for a, b, n in zip(onsets, ends, notes, strict=True))


def presences(
    lines: Lines, shares: Sequence[float], player: int, tick: int, themed: bool
) -> dict[int, int]:
    """One voice at a time makes way, so that it can come back with the theme."""
    choir = [voice for voice in range(len(lines)) if voice != player]
    found = dict.fromkeys(choir, SINGS)
    ends = [notes[-1].end if notes else 0 for notes in lines]
    if not tick and len(choir) > 2:
        return found | {choir[1]: RESTS}
    if ends[player] < tick and len(choir) < 3:
        return found
    if away := [voice for voice in choir if ends[voice] < tick]:
        return found | {away[0]: FREE} if tick - ends[away[0]] < _LONGEST_REST else found
    busiest = max(choir, key=shares.__getitem__)
    notes = [note for note in lines[busiest] if note.end > tick - _SHORTEST_LINE]
    unbroken = all(one.end == other.start for one, other in pairwise(notes))
    if (
        shares[busiest] >= _USUAL_SHARE
        and unbroken
        and notes
        and notes[0].start <= tick - _SHORTEST_LINE
    ):
        found[busiest] = RESTS if themed else FREE
    return found


@dataclass(frozen=True)
class ChoirGuide(Guide):
    ranges: Sequence[range] = ()
    present: Mapping[int, int] = field(default_factory=dict)
    theme: tuple[Sung, ...] = ()
    player: int = 0
    """That voice has only the notes that are played or foreseen."""
    now: int = 0
    """Only an entry at this tick has the theme, for a later one would be forgotten."""

    def presence(self, voice: int, tick: int) -> int:
        return SILENT if voice == self.player else self.present.get(voice, SINGS)

    def statements(self, voice: int, tick: int) -> list[tuple[float, Statement]] | None:
        if not self.theme or tick != self.now or voice not in self.present:
            return None
        steps, offers = [note.step for note in self.theme], []
        middle = (min(steps) + max(steps)) / 2
        for by in range(self.ranges[voice][0] - min(steps), self.ranges[voice].stop - max(steps)):
            strain = (middle + by - self.singers[voice].centre) ** 2 / 12
            notes = (Sung(n.start + tick, n.end + tick, n.step + by, n.tone) for n in self.theme)
            odds = _INTERVALS.get(by % 7, _OTHER_INTERVAL) - strain
            offers.append((odds, Statement(voice, tuple(notes), HEAD)))
        return offers
