"""Which encodings make up the rulebook."""

from anton_live.engine import florid
from anton_live.engine.findings import Rule
from anton_live.engine.program import declared_rules, encoding, user_program
from anton_live.engine.requests import Setup

NAME = "fux"
_RULES = tuple(
    f"fux/{name}" for name in ("exercise", "species", "licences", "line", "voices", "frame")
)


def rule_program(setup: Setup) -> str:
    return f"{encoding(*florid.ENCODINGS, *_RULES)}\n{user_program(setup)}"


def rule_table(setup: Setup) -> dict[str, Rule]:
    return {rule.id: rule for rule in declared_rules(rule_program(setup))}
