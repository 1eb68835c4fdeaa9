"""What an accompanist is asked, and what it answers. Times are ticks from the piece's start."""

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


class Answer(NamedTuple):
    """What the choir does for one stride."""

    sounds: tuple[Sound | None, ...]
    """For each voice. The player's is None, like that of a voice which rests."""
    marks: tuple[Mark, ...]
    """In quarter notes from the piece's start."""
    memory: Any
    """For the next moment."""


class Moment(NamedTuple):
    """It holds nothing of the player's future, so no answer can depend on that."""

    final: int
    seed: int
    tick: int
    line: tuple[Played, ...] = ()
    """The player's latest notes. One that sounds at `tick` ends a stride later."""
    memory: Any = None
    """That of the answer a stride earlier. None begins a piece."""
    density: float = 0.5
    manner: Manner = Manner.SINGING
    end: int | None = None
    """Where the piece ends, once that is known."""
    subject: Voice = ()
    """A theme to take up, in place of the player's own."""
    sounded: tuple[Sound | None, ...] = ()
    """An answer for this tick that a late key has overtaken. What it struck or ended stands."""


class Advice(NamedTuple):
    good: tuple[int, ...]
    """The pitches that would break no rule on the next pulse, the likeliest first."""
    broken: Finding | None
    """A rule that the player's latest note has broken."""


Question = tuple[Literal["answer", "outlook", "advice"], Moment] | tuple[Literal["tick"]]
"""A method of the accompanist, and its argument."""


class Accompanist(Protocol):
    def tick(self) -> Fraction:
        """In quarter notes."""

    def answer(self, moment: Moment) -> Answer: ...

    def outlook(self, moment: Moment) -> tuple[int, ...]:
        """The keys that may go down at the moment's tick, the likeliest first."""

    def advice(self, moment: Moment) -> Advice:
        """Before anything is known of that tick."""
