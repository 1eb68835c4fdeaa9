"""A taste: a fitted model, and features with tables of weights, which add to its scores."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import repeat
from math import exp, log
from operator import attrgetter
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from anton_live.taste.model import Model

NOTE_CHOICES = ("entry", "pitch", "ending", "length", "subject_pitch", "subject_length")
CHOICES = (*NOTE_CHOICES, "section", "line_end", "goal")
Row = dict[Hashable, float]


@dataclass(frozen=True, eq=False)
class Feature:
    name: str
    choice: str
    """One of `CHOICES`."""
    weighs: str
    """The trait that has an entry for each option."""
    given: tuple[str, ...] = ()
    """The traits that select a row of weights. Where the first is None, none is selected."""
    paired: bool = False
    """Whether it counts once against each other voice."""
    about: str = ""
    rows: dict[Hashable, Row] = field(default_factory=dict, repr=False)
    """By the given traits: their value if there is one, else a tuple."""

    @cached_property
    def situation(self) -> Callable[[Any], Hashable]:
        return attrgetter(*self.given) if self.given else lambda _traits: ()

    def meets(self, question: Any) -> Iterator[tuple[Hashable, Sequence[Hashable]]]:
        """The situation and the options' entries, wherever the feature applies."""
        for traits in question.pairs if self.paired else (question,):
            entries = getattr(traits, self.weighs)
            if entries and not (self.given and getattr(traits, self.given[0]) is None):
                yield self.situation(traits), entries


_Lookup = tuple[Callable[[Hashable], Row | None], Callable[[Any], Hashable], str]


@dataclass(frozen=True, eq=False)
class Taste:
    name: str
    features: tuple[Feature, ...]
    rules: str = ""
    """The rulebook that it was fitted for."""
    about: str = ""
    sharpness: float = 1
    """Multiplies the scores of pitches. Above 1, the likeliest are taken more often still."""
    model: Model | None = None

    @cached_property
    def weighs_notes(self) -> bool:
        """Whether any table has a say in the notes themselves."""
        return any(feature.rows and feature.choice in NOTE_CHOICES for feature in self.features)

    @cached_property
    def for_subjects(self) -> Taste:
        """The taste by which a subject or a tune is invented.

        Without a network, its tables for those take the place of the others.
        """
        own = [f for f in self.features if f.choice.startswith("subject_")]
        own = [replace(f, choice=f.choice.removeprefix("subject_")) for f in own]
        kept = self.features if not own or (self.model and self.model.network) else ()
        return replace(self, features=(*kept, *own))

    def features_of(self, choice: str) -> list[Feature]:
        return [feature for feature in self.features if feature.choice == choice]

    @cached_property
    def _lookups(self) -> dict[tuple[str, bool], list[_Lookup]]:
        return {
            (choice, paired): [
                (feature.rows.get, feature.situation, feature.weighs)
                for feature in self.features_of(choice)
                if feature.paired == paired
            ]
            for choice in CHOICES
            for paired in (False, True)
        }

    def odds(self, choice: str, question: Any) -> list[float]:
        """Returns the logarithm of each option's probability, by the tables alone."""
        zeros, paired = repeat(0.0), self._lookups[choice, True]
        met = [
            map(row.get, entries, zeros, strict=False)
            for traits, lookups in (
                (question, self._lookups[choice, False]),
                *zip(question.pairs, repeat(paired)),
            )
            for row_for, situation, weighs in lookups
            if (row := row_for(situation(traits))) and (entries := getattr(traits, weighs))
        ]
        scores: list[float] = list(map(sum, zip(*met, strict=False)))
        return normalised(scores or [0.0] * len(question.options))


def normalised(scores: Sequence[float]) -> list[float]:
    best = max(scores, default=0.0)
    total = best + log(sum([exp(score - best) for score in scores]) or 1)
    return [score - total for score in scores]


def drawn(odds: Sequence[float], chance: Callable[[], float]) -> list[int]:
    """The options' indices, in the order in which they are drawn by their odds."""
    noisy = [log(-log(chance() or 0.5)) - score for score in odds]
    return sorted(range(len(odds)), key=noisy.__getitem__)
