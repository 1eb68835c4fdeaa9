"""Chooses the rulebook that music is written in, and says where another would disagree."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from anton_live.choices import Choices
from anton_live.engine.rulebook import Claim
from anton_live.errors import InputError
from anton_live.jobs.vetting import vet
from anton_live.music.score import Score
from anton_live.rulebooks.registry import RULEBOOKS

ErrorCount = Callable[[str], int | None]
"""How many errors a rulebook finds in the score. None if it cannot judge it."""

_MOST_NOTES_COMPARED = 1500
_CLOSE_CLAIM = 2
_FACTOR = 3


class Candidate(NamedTuple):
    claim: Claim
    rules: str


def candidates(score: Score, flags: Choices) -> list[Candidate]:
    """The strongest claim first. One that the voices or flags rule out counts only if all are."""
    fit = [info for info in RULEBOOKS.values() if info.most_checked >= len(score.voices)]
    claims = [Candidate(c, i.name) for i in fit or RULEBOOKS.values() if (c := i.claim(score))]
    claims = [found for found in claims if _suits(flags, found.rules)] or claims
    return sorted(claims, key=lambda found: (found.claim.strength, found.rules), reverse=True)


def _suits(flags: Choices, rules: str) -> bool:
    """`--allow` with a rule of only one rulebook says which the user means."""
    try:
        vet(flags, [rules])
    except InputError:
        return False
    return True


def written_in(score: Score, flags: Choices, errors: ErrorCount) -> tuple[str, str]:
    """The rulebook, and why."""
    best, *others = candidates(score, flags)
    for claim, rules in others:
        if claim.if_legal > best.claim.strength and errors(best.rules) and errors(rules) == 0:
            return rules, "all of which this music keeps"
    return best.rules, best.claim.reason


def second_opinions(score: Score, flags: Choices, chosen: str, errors: ErrorCount) -> Iterator[str]:
    """A stricter rulebook is worth a word only if it might well have been chosen."""
    if sum(map(len, score.voices)) > _MOST_NOTES_COMPARED:
        return
    own = errors(chosen) or 0
    for claim, rules in candidates(score, flags):
        close = claim.strength >= _CLOSE_CLAIM
        if rules == chosen or not (close or own >= _FACTOR) or (count := errors(rules)) is None:
            continue
        milder = own - count >= _FACTOR and own >= _FACTOR * count
        if milder or (close and ((count > 0) != (own > 0) or count >= _FACTOR * (own + 1))):
            found = f"{count or 'no'} error{'s' * (count > 1)}"
            yield f"the {rules} rules would find {found}; --rules {rules} uses them"
