"""Reads encodings and users' rule files, and lists the rules that they declare.

A rule is declared as `rule("id", "Explanation.").`, or `advice("id", "Explanation.").`, and
derives `error("id", Where, Position)`. `Where` is a voice, or a pair of voices. A shipped rule
may add the position at which the fault ends. Of two declarations, the later one holds.
"""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path

from anton_live.engine.findings import OWN_RULE, Rule
from anton_live.engine.predicates import ADVISORY, ALLOWED
from anton_live.engine.requests import Setup
from anton_live.engine.rule_files import STRING, applies, vetted
from anton_live.resources import shipped

_DECLARATION = re.compile(rf"^(rule|advice)\(\s*{STRING}\s*,\s*{STRING}\s*\)\s*\.", re.MULTILINE)
_ERROR_HEAD = re.compile(rf"^\s*error\(\s*{STRING}", re.MULTILINE)


@cache
def encoding(*files: str | Path) -> str:
    """A shipped file is named without its suffix, as in `anton/melody`."""
    paths = (f if isinstance(f, Path) else shipped("encodings") / f"{f}.lp" for f in files)
    return "".join(f"{path.read_text(encoding='utf-8')}\n" for path in paths)


def user_program(setup: Setup) -> str:
    """The files that are meant for the set-up's rulebook."""
    return "".join(vetted(file) for file in setup.user_rules if applies(file, setup.rules))


@lru_cache(maxsize=32)
def declared_rules(program: str) -> dict[str, Rule]:
    rules = {
        name: Rule(name, explanation.replace('\\"', '"'), advice=kind == "advice")
        for kind, name, explanation in _DECLARATION.findall(program)
    }
    for name in _ERROR_HEAD.findall(program):
        rules.setdefault(name, Rule(name, OWN_RULE))
    return rules


def standing_facts(rules: Iterable[Rule], allow: Iterable[str]) -> str:
    """Which rules are only advice, and which are off. Ids are checked, so need no escaping."""
    advice = ADVISORY.facts([f'"{rule.id}"'] for rule in rules if rule.advice)
    return advice + ALLOWED.facts([f'"{rule}"'] for rule in sorted(allow))
