"""What the rulebooks are asked, and what they answer. Nothing here knows about atoms."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from anton_live.engine.options import Options, options_of
from anton_live.music.ensemble import style_name
from anton_live.music.meter import Meter
from anton_live.music.score import Mark, Voice, Voices

CLOSING_BARS = 4


@dataclass(frozen=True)
class UserRules:
    name: str
    text: str


@dataclass(frozen=True)
class Setup:
    """All that a grounding depends on. Equal set-ups share a warm solver."""

    rules: str
    voices: int
    mode: str
    meter: Meter
    options: Options = ()
    """The rulebook's own."""
    allow: frozenset[str] = frozenset()
    user_rules: tuple[UserRules, ...] = ()

    @property
    def style(self) -> str:
        return style_name(self.voices)

    def with_options(self, **changes: Any) -> Setup:
        """An option that is switched off is the same as one that is not given."""
        given = dict(self.options) | changes
        return replace(self, options=options_of({k: v for k, v in given.items() if v}))


@dataclass(frozen=True)
class ComposeRequest:
    """An offline job. Where a score is given too, its voices, mode, final and metre hold."""

    setup: Setup
    final: int
    seed: int
    bars: int | None = None
    density: float = 0.5
    subject: Voice = ()
    exhaustive: bool = False
    """Every legal piece once, over the rulebook's whole range, in any order."""
    locked: frozenset[int] = frozenset()
    """The voices, from 0, that a repair leaves as they are."""


@dataclass(frozen=True)
class PhraseRequest:
    """Asks for the music from a bar line on. That bar line is time 0, and pitches are MIDI."""

    final: int
    seed: int
    """Different for each try."""
    past: Voices = ()
    """The last bars, at negative times and cut off at 0. Empty asks for a fresh opening."""
    memory: Any = None
    """The `memory` of the last phrase under this set-up that began before time 0."""
    elapsed: Fraction = Fraction(0)
    """How much of that phrase has been played if time 0 interrupts it, else 0."""
    density: float = 0.5
    simplicity: int = 0
    """0 asks for the full plan, 1 for a simpler one and 2 for the plainest legal phrase."""
    bars_left: int | None = None
    """The music must end after exactly this many bars, in this phrase or a later one."""
    closing: bool = False
    """End with a final cadence in this phrase, within four bars, or in `bars_left` if fewer."""
    goes_on: bool = False
    """With `closing`: the cadence is an inner one, and the piece goes on after it."""
    differ_from: Voices = ()
    """The music being replaced. The answer must sound different within its first bar."""
    repeat: Phrase | None = None
    """Play this again, changing as few notes as the join needs, and none at its end."""
    subject: Voice = ()
    """A theme, from time 0, for the voices to take up in this phrase."""
    start: Fraction = Fraction(0)
    """A later pulse of the first bar, up to which `past` runs on. Needs a rulebook on the grid."""
    given: Voices = ()
    """For each voice, notes from `start` on that it sings if the rules allow. Likewise."""
    effort: float = 1.0
    """Up to 1. Less asks for a quicker answer: a shorter phrase, and less search for good notes."""


@dataclass(frozen=True)
class Phrase:
    """Legal after its request's past, and legal before silence."""

    voices: Voices
    """A first note that starts before 0 is the past's last note, held on. None outlasts `bars`."""
    bars: int
    memory: Any = None
    """An immutable, bounded value in which the rulebook keeps its form and recent melodies."""
    joined: bool = True
    """False where the phrase opens afresh, as it does at the start of a piece."""
    continues: bool = False
    """Whether this is a new ending for the interrupted phrase, which stays whole and legal."""
    ends_piece: bool = False
    marks: tuple[Mark, ...] = ()
    subject: Voice = ()
    """The requested subject as it is used, note for note, with any changes."""
    details: dict[str, Any] = field(default_factory=dict, hash=False)
    """Becomes `PhraseHead.details`."""
    meter: Meter | None = None
    """That of its bars, where it is not the set-up's."""
