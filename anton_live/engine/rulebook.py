"""The interface that makes rulebooks interchangeable, and their table. Imports no clingo."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import NamedTuple, Protocol

from anton_live.engine.findings import Report, Rule
from anton_live.engine.requests import Brief, Phrase, PhraseRequest, Setup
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

    def compose(self, brief: Brief) -> Iterator[Score]: ...

    def complete(self, score: Score, brief: Brief) -> Iterator[Score]:
        """Fills the blanks. Its NoSolutionError names a few notes and rules that conflict."""

    def harmonize(self, score: Score, brief: Brief, above: int, below: int) -> Iterator[Score]: ...

    def repair(self, score: Score, brief: Brief) -> Score:
        """The legal score with the fewest changed notes."""

    def warm(self, setup: Setup, progress: Progress) -> Improviser: ...


class Edition(NamedTuple):
    summary: str
    style: str
    tempo: float
    meters: tuple[str, ...]
    """The time signatures that it composes in, the usual one first."""

    @property
    def meter(self) -> Meter:
        return Meter.parse(self.meters[0])


RULEBOOKS = {
    "anton": Edition(
        "note against note, with optional Farey rhythm",
        "duet",
        96,
        ("4/4", "2/2", "3/4", "3/8", "6/8", "9/8", "12/8"),
    ),
    "fux": Edition(
        "species 1 to 5 against a cantus firmus", "duet", 144, ("2/2", "4/4", "3/2", "3/4")
    ),
    "palestrina": Edition(
        "free polyphony with imitation and cadences", "quartet", 152, ("2/2", "4/4", "3/2", "3/4")
    ),
}
TEXTURES = ("imitative", "chordal", "duos", "canon")


def open_rulebook(name: str) -> Rulebook:
    rulebook: Rulebook = import_module(f"anton_live.rulebooks.{name}.book").BOOK
    return rulebook
