"""Tells the chooser who of the choir sings, and what a voice that enters takes up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from random import Random

from anton_live.engine.accompany.moments import STRIDE
from anton_live.engine.grid.guide import FREE, RESTS, SINGS, Guide, Statement
from anton_live.music.pulse import PULSE
from anton_live.taste.scene import ANY_FORM, History, Sung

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
    voices: Sequence[History], shares: Sequence[float], player: int, tick: int, themed: bool
) -> dict[int, int]:
    """One voice at a time makes way, so that it can come back with the theme."""
    choir = [voice for voice in range(len(voices)) if voice != player]
    found = dict.fromkeys(choir, SINGS)
    if not tick and len(choir) > 2:
        return found | {choir[1]: RESTS}
    if not voices[player].steps and len(choir) < 3:
        return found
    if away := [voice for voice in choir if voices[voice].ending or not voices[voice].steps]:
        own = voices[away[0]]
        patient = own.steps or tick - max(own.since, 0) < _LONGEST_REST
        return found | {away[0]: FREE} if patient else found
    oldest = min(choir, key=lambda voice: voices[voice].since)
    if shares[oldest] >= _USUAL_SHARE and tick - voices[oldest].since >= _SHORTEST_LINE:
        found[oldest] = RESTS if themed else FREE
    return found


@dataclass(frozen=True)
class ChoirGuide(Guide):
    ranges: Sequence[range] = ()
    present: Mapping[int, int] = field(default_factory=dict)
    theme: tuple[Sung, ...] = ()

    def presence(self, voice: int, tick: int) -> int:
        return self.present.get(voice, SINGS)

    def statements(
        self, voice: int, tick: int, made: Sequence[Statement], random: Random
    ) -> list[tuple[float, Statement]] | None:
        if not self.theme or voice not in self.present:
            return None
        steps, offers = [note.step for note in self.theme], []
        middle = (min(steps) + max(steps)) / 2
        for by in range(self.ranges[voice][0] - min(steps), self.ranges[voice].stop - max(steps)):
            strain = (middle + by - self.singers[voice].centre) ** 2 / 12
            notes = (Sung(n.start + tick, n.end + tick, n.step + by, n.tone) for n in self.theme)
            odds = _INTERVALS.get(by % 7, _OTHER_INTERVAL) - strain
            offers.append((odds + 2, Statement(voice, tuple(notes), HEAD)))
        return offers

    def waits(self, voice: int, tick: int, rested: int, random: Random) -> bool:
        return True

    def entry_bias(self, tick: int) -> float:
        return 3.0 if self.theme else 0.0
