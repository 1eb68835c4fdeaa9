"""What an accompanist is asked, and what it answers. Times are ticks from the piece's start."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import Any, Literal, NamedTuple, Protocol

from anton_live.engine.findings import Finding
from anton_live.engine.requests import Setup
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark, Voice

STRIDE = PULSE // 2
"""The choir decides every half pulse."""


@dataclass(frozen=True)
class Seating:
    """All that an accompanist's grounding depends on."""

    setup: Setup
    player: int
    """The player's voice, from 0."""


class Played(NamedTuple):
    start: int
    end: int
    pitch: int


class Manner(Enum):
    SINGING = "singing"
    WAITING = "waiting"
    """The choir comes to rest on a chord, and holds it."""
    LEAVING = "leaving"
    """Each voice falls silent as soon as the rules let it."""


class Sound(NamedTuple):
    pitch: int
    spelling: str
    struck: bool


Chord = tuple[Sound | None, ...]
"""What each voice does for one stride. The player's is None, like that of a voice which rests."""


def held(chord: Chord) -> Chord:
    """Returns what sounds if every voice goes on as it is."""
    return tuple(sound and sound._replace(struck=False) for sound in chord)


class Answer(NamedTuple):
    """What the choir does for one stride, and how it goes on if no further answer comes."""

    sounds: Chord
    marks: tuple[Mark, ...]
    """In quarter notes from the piece's start."""
    memory: Any
    """For the next moment, or for a later one if the choir has taken the way on meanwhile."""
    way_on: tuple[Chord, ...] = ()
    """The next strides, up to a chord that may be held for as long as is needed.

    The solver has proved that they break no rule within the choir, whatever the player does.
    """

    def continued(self) -> Answer:
        """Returns the answer for the next stride along the way on."""
        sounds = self.way_on[0] if self.way_on else held(self.sounds)
        return Answer(sounds, (), self.memory, self.way_on[1:])


class PlainAnswers(NamedTuple):
    """An answer for each move that the player may make at one tick, found without the taste."""

    to_keys: Mapping[int, Answer]
    otherwise: Answer | None
    """For a player who strikes no key, and so holds the last note or goes on resting."""
    to_rest: Answer | None


class Moment(NamedTuple):
    """It holds nothing of the player's future, so no answer can depend on that."""

    final: int
    seed: int
    tick: int
    line: tuple[Played, ...] = ()
    """The player's latest notes. One that sounds at `tick` ends a stride later."""
    memory: Any = None
    """That of the latest answer. None begins a piece."""
    density: float = 0.5
    manner: Manner = Manner.SINGING
    end: int | None = None
    """Where the piece ends, once that is known."""
    subject: Voice = ()
    """A theme to take up, in place of the player's own."""
    sounded: Chord = ()
    """An answer for this tick that a late key has overtaken. What it struck or ended stands."""

    @property
    def sounding(self) -> Played | None:
        """The player's note at this tick."""
        return self.line[-1] if self.line and self.line[-1].end > self.tick else None

    @property
    def key(self) -> Played | None:
        """The player's note, if it is struck at this tick."""
        return self.line[-1] if self.line and self.line[-1].start == self.tick else None


class Advice(NamedTuple):
    good: tuple[int, ...]
    """The pitches that would break no rule on the next pulse, the likeliest first."""
    broken: Finding | None
    """A rule that the player's latest note has broken."""


class LikelyKey(NamedTuple):
    pitch: int
    chance: float
    """That it goes down at the tick that was asked about."""


Question = (
    tuple[Literal["answer", "outlook", "advice"], Moment]
    | tuple[Literal["plain_answers"], Moment, int]
    | tuple[Literal["tick"]]
)
"""A method of the accompanist, and its arguments."""


class Accompanist(Protocol):
    def tick(self) -> Fraction:
        """In quarter notes."""

    def answer(self, moment: Moment) -> Answer: ...

    def plain_answers(self, moment: Moment, keys: int) -> PlainAnswers:
        """Before anything is known of that tick, for so many of the likeliest keys."""

    def outlook(self, moment: Moment) -> tuple[LikelyKey, ...]:
        """The keys that may go down at the moment's tick, the likeliest first."""

    def advice(self, moment: Moment) -> Advice:
        """Before anything is known of that tick."""
