"""Turns the taste of `encodings/fux/search/`, and a user's subject, into preferences."""

from collections.abc import Iterator
from functools import lru_cache
from statistics import fmean

from anton_live.engine.control import NEVER
from anton_live.engine.grid.stretch import Stretch
from anton_live.engine.grid.view import View
from anton_live.engine.predicates import ADVISORY, Predicate
from anton_live.engine.steering import ESSENTIAL, Preference
from anton_live.music.score import Voice

WITHIN, TASTE = Predicate("within(name, limit)", switch=True), Predicate("taste(name, rank, share)")
_CADENCE = ("leading-note", "weak-cadence", "cantus_ending")


@lru_cache(maxsize=2)
def _ladders(stretch: Stretch) -> dict[str, list[Preference]]:
    """For each flaw, the weightiest first: its strict limit, then looser ones that outlast it."""
    limits: dict[str, list[int]] = {}
    for (name, _), literal in sorted(stretch.control.table(WITHIN).items()):
        limits.setdefault(name, []).append(literal)
    return {
        name: [
            Preference(min(rank + rung, 5), [literal]) for rung, literal in enumerate(limits[name])
        ]
        for name, rank, _ in sorted(stretch.control.table(TASTE), key=lambda taste: -taste[1])
    }


def tastes(stretch: Stretch, lowest_rank: int = 0) -> list[Preference]:
    return [
        each for own in _ladders(stretch).values() if own[0].rank >= lowest_rank for each in own
    ]


def good_cadence(stretch: Stretch, no_advice: bool) -> list[int]:
    advice = {name for (name,) in stretch.control.table(ADVISORY)} if no_advice else set()
    return [
        own[0].literals[0]
        for name, own in _ladders(stretch).items()
        if name in (*_CADENCE, *advice)
    ]


def subject(
    view: View, voice: int, notes: Voice, start: int, bar: int, steps: range
) -> Iterator[Preference]:
    """The voice sings it a note to a bar, in the octave that has most of it in range."""
    line = view.gamut.spelt_as(notes).line(notes)
    middle = fmean([pitch.step for pitch in line] or [0])
    shift = max(
        range(-70, 71, 7),
        key=lambda by: (sum(p.step + by in steps for p in line), -abs(middle + by - fmean(steps))),
    )
    for index, (step, tone) in enumerate(line):
        cell = view.cell(start + index * bar)
        for literal in (
            view.pitch(voice, cell, step + shift, tone),
            view.pitch(voice, cell, step + shift),
        ):
            yield Preference(ESSENTIAL, [literal] * (literal != NEVER))
