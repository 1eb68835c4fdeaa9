"""Puts together the encodings that each job needs."""

from collections.abc import Iterable

from anton_live.engine.findings import Rule
from anton_live.engine.florid import ENCODINGS
from anton_live.engine.florid.gamut import Gamut
from anton_live.engine.program import allowed_facts, declared_rules, encoding, user_program
from anton_live.engine.requests import Setup

NAME = "palestrina"


def program(setup: Setup, *parts: str) -> str:
    """The rules, the user's own, and the named files of `encodings/palestrina/`."""
    own = (f"{NAME}/{part}" for part in ("rules", "advice", *parts))
    return "\n".join([encoding(*ENCODINGS, *own), allowed_facts(setup.allow), user_program(setup)])


def rules(setup: Setup) -> dict[str, Rule]:
    return {rule.id: rule for rule in declared_rules(program(setup))}


def domain_facts(voice: int, steps: Iterable[int], gamut: Gamut) -> str:
    """The notes that a voice, counted from 1, may choose from."""
    pitches = [pitch for step in steps for pitch in gamut.inflections(step)]
    notes = "".join(f"may_sing({voice},{step},{tone})." for step, tone in pitches)
    return f"{notes} reaches({voice},{max(pitches).step})."
