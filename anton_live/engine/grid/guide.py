"""What a plan tells the search about the notes. A rulebook's own guide overrides what it needs."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

from anton_live.engine.grid.draft import Draft
from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Singer, Sung
from anton_live.taste.weights import Taste

SILENT, RESTS, FREE, SINGS = -2, -1, 0, 1
FORBIDDEN = -inf
_OPENING = 24 * PULSE
_DENSITY_RANGE = 3.2
"""How far the density control moves the logarithm of a quick note's odds, from 0 to 1."""


class Statement(NamedTuple):
    """A voice's entry with a subject."""

    voice: int
    notes: tuple[Sung, ...]
    head: int
    """How many notes it is recognised by. It counts as made only if they are sung."""

    def sung_in(self, line: Sequence[Sung]) -> int:
        """How many of its first notes this line has."""
        onsets = {(note.start, note.step) for note in line}
        found = [(note.start, note.step) in onsets for note in self.notes]
        return [*found, False].index(False)


class Canon(NamedTuple):
    """The follower sings what the leader sang `delay` ticks before, `interval` steps higher."""

    leader: int
    follower: int
    delay: int
    interval: int
    start: int = 0
    """Where the leader enters."""
    end: int = 0
    """Where the follower is free again."""


class Leaning(NamedTuple):
    """What the user's options add to the logarithms of a voice's odds, or what is `FORBIDDEN`."""

    hold: float = 0
    strike: float = 0
    apart: float = 0
    """For striking where the lowest voice that sings does not, and for holding where it does."""


@dataclass(frozen=True)
class Guide:
    taste: Taste
    singers: Sequence[Singer]
    spans: Sequence[Span] = ()
    density: float = 0.5

    opening: int | None = field(default=None, kw_only=True)
    """The first tick of the piece."""
    silences: Sequence[tuple[int, int]] = field(default=(), kw_only=True)
    """The ticks between which nobody sings."""
    may_stop: int | None = field(default=None, kw_only=True)
    """A tick at which silence may follow, so that the pulse before it must be consonant."""
    fixed: Sequence[Statement] = field(default=(), kw_only=True)
    """Notes that are settled beforehand."""
    canons: Sequence[Canon] = field(default=(), kw_only=True)

    def is_opening(self, tick: int) -> bool:
        """Says whether the tick lies in the piece's first bars, where the voices first enter."""
        return self.opening is not None and tick < self.opening + _OPENING

    def presence(self, voice: int, tick: int) -> int:
        """Says if the voice `SINGS`, is `SILENT` or `FREE`, or `RESTS` once its line can end."""
        return SINGS

    def leaning(self, voice: int, tick: int) -> Leaning:
        quickening = _DENSITY_RANGE * (self.density - 0.5)
        return Leaning(strike=quickening) if tick % PULSE else Leaning(hold=-quickening / 2)

    def tones(self, voice: int, tick: int) -> Collection[int] | None:
        """Returns the only tones that the voice may sound at this tick, or None for any."""
        return None

    def statements(self, voice: int, tick: int) -> list[tuple[float, Statement]] | None:
        """Returns what a voice that enters here might sing, each with the logarithm of its odds.

        With None it enters freely, whenever the taste likes.
        """
        return None

    def parts(self, span: Span) -> list[Statement]:
        """Returns the ways in which some voice could lead a cadence. A draft takes one."""
        return []

    def faults(self, draft: Draft, tick: int) -> int:
        """Counts how a draft fails the plan with the chord that it has just sung on a pulse."""
        return 0
