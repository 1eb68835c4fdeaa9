"""The interface that makes rulebooks interchangeable. Imports no clingo."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Protocol

from anton_live.engine.accompany.moments import Accompanist, Seating
from anton_live.engine.findings import Report, Rule
from anton_live.engine.options import Option
from anton_live.engine.requests import ComposeRequest, Phrase, PhraseRequest, Setup
from anton_live.music.meter import Meter
from anton_live.music.score import Score

Progress = Callable[[float], None]
"""Told what share of the set-up, from 0 to 1, is done."""


class Improviser(Protocol):
    """A grounded, preprocessed control."""

    def solve(self, request: PhraseRequest) -> Phrase | None:
        """One try, bounded by conflicts and never by time. None if it finds nothing.

        On stage each call runs in a forked copy, so whatever it stores is gone by the next.
        """


class Rulebook(Protocol):
    """The generators yield different pieces, and raise NoSolutionError if there is none."""

    def rules(self, setup: Setup) -> tuple[Rule, ...]: ...

    def check(self, score: Score, setup: Setup) -> Report:
        """Follows `score.phrases`. With blanks, reports what is wrong however they are filled."""

    def compose(self, request: ComposeRequest) -> Iterator[Score]: ...

    def complete(self, score: Score, request: ComposeRequest) -> Iterator[Score]:
        """Fills the blanks. Its NoSolutionError names a few notes and rules that conflict."""

    def harmonize(
        self, score: Score, request: ComposeRequest, above: int, below: int
    ) -> Iterator[Score]: ...

    def repair(self, score: Score, request: ComposeRequest) -> Score:
        """The legal score with the fewest changed notes."""

    def warm(self, setup: Setup, progress: Progress) -> Improviser: ...


class Accompanying(Protocol):
    def accompanist(self, seating: Seating) -> Accompanist: ...


class Claim(NamedTuple):
    """How well a rulebook suits music that names none. The strongest claim wins."""

    strength: float
    reason: str
    """It follows "using the ... rules, "."""
    if_legal: float = 0
    """Its strength in a check, where it finds no error and the strongest claimant finds some."""


def written_beat(meter: Meter) -> Fraction:
    return Fraction(4, meter.lower)


@dataclass(frozen=True)
class RulebookInfo:
    """A rulebook's entry in the registry: all that is known of it without loading it."""

    name: str
    summary: str
    book: str
    """The module whose `BOOK` is the `Rulebook`."""
    style: str = "duet"
    mode: str = "dorian"
    tempo: float = 120
    meters: tuple[str, ...] = ("2/2", "4/4", "3/2", "3/4")
    """The time signatures that it composes in, the usual one first."""
    most_voices: int = 4
    most_checked: int = 8
    options: tuple[Option[Any], ...] = ()
    plain_length: Callable[[Meter], Fraction] = written_beat
    """How long a note is where a file does not say."""
    claim: Callable[[Score], Claim | None] = lambda _score: None
    accidentals: bool = True
    """Whether its music has notes outside the mode."""
    note_against_note: bool = False
    """Whether all voices share one rhythm."""
    late_entries: bool = False
    """Whether a rest in the first bar belongs to the style, and so is no gap to fill."""
    adds_above: bool = False
    """Whether `harmonize` puts new voices above a given line unless it is told a side."""
    is_bass: Callable[[Score], bool] = lambda _score: False
    """Whether they go above this line in any case."""
    sets_any_tune: bool = False
    """Whether `harmonize` turns to it where the rulebook with a stronger claim finds nothing."""
    key_for: Callable[[Score], tuple[str, int] | None] = lambda _score: None
    """The mode and final in which to harmonise a line, if not those that it was read in."""
    given_voice: Option[int] | None = None
    """The option that says which voice, from 1, has a given line."""
    builds_on_subject: bool = False
    """Every rulebook can quote a subject. Whether this one makes a piece of it."""
    accompanies: bool = False
    """Whether its book is `Accompanying`. One on the grid needs a taste and a sliding window."""

    @property
    def meter(self) -> Meter:
        return Meter.parse(self.meters[0])
