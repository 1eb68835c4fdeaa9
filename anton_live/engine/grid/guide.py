"""What a plan tells the chooser of notes. A rulebook's own guide overrides what it needs."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Span
from anton_live.taste.scene import Singer, Sung
from anton_live.taste.weights import Taste

RESTS, FREE, SINGS = -1, 0, 1
_QUICKENING = 3.2


class Statement(NamedTuple):
    """A voice's entry with a subject."""

    voice: int
    notes: tuple[Sung, ...]
    head: int
    """How many notes it is recognised by. It is made only if they can be sung."""

    def sung_in(self, line: Sequence[Sung]) -> int:
        """How many of its first notes this line has."""
        onsets = {(note.start, note.step) for note in line}
        found = [(note.start, note.step) in onsets for note in self.notes]
        return [*found, False].index(False)


@dataclass(frozen=True)
class Guide:
    taste: Taste
    singers: Sequence[Singer]
    spans: Sequence[Span] = ()
    density: float = 0.5
    declamation: float = 0
    """In the most chordal sections, added to the log odds of ending a note with the others."""

    unlikely: float = field(default=0.12, kw_only=True)
    """If the options that are left have less probability, the last notes may be drawn again."""
    patience: int = field(default=30, kw_only=True)
    """How often that is done in one solve."""
    stepping: float = field(default=0, kw_only=True)
    """Added to the log odds of a step, to make up for leaps and repeats that the plan forces."""

    def presence(self, voice: int, tick: int) -> int:
        """Whether the voice `SINGS`, `RESTS` once its line can end, or is `FREE` to do either."""
        return SINGS

    def statements(
        self, voice: int, tick: int, made: Sequence[Statement], random: Random
    ) -> list[tuple[float, Statement]] | None:
        """What a voice that enters here might sing, each with its log odds. None enters freely."""
        return None

    def waits(self, voice: int, tick: int, rested: int, random: Random) -> bool:
        """Whether a voice for which no statement fits rests on, and does not enter freely."""
        return False

    def entry_bias(self, tick: int) -> float:
        """Added to the logarithm of the odds that a resting voice enters."""
        return 0

    def ending_bias(self, since: int, tick: int) -> float:
        """Added to the logarithm of the odds that a line which began then ends with this note."""
        return 0

    def length_bias(self, voice: int, tick: int, length: int) -> float:
        """Added to the logarithm of a length's odds."""
        return self.density_bias(length)

    def density_bias(self, length: int) -> float:
        return _QUICKENING * (self.density - 0.5) * ((length < PULSE) - (length > PULSE) / 2)
