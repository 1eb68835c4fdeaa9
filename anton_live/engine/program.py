"""Reads encodings and users' rule files, and lists the rules that they declare.

A rule is declared as `rule("id", "Explanation.").`, or `advice("id", "Explanation.").`, and
derives `error("id", Where, Position)`. `Where` is a voice, or a pair of voices. A shipped rule
may add the position at which the fault ends.
"""

import re
from collections.abc import Iterable
from functools import cache

from anton_live.engine.findings import Rule
from anton_live.engine.requests import Setup, UserRules
from anton_live.errors import InputError
from anton_live.resources import shipped

_STRING = r'"((?:[^"\\\n]|\\.)*)"'
_DECLARATION = re.compile(rf"^(rule|advice)\(\s*{_STRING}\s*,\s*{_STRING}\s*\)\s*\.", re.MULTILINE)
_ERROR_HEAD = re.compile(rf"^\s*error\(\s*{_STRING}", re.MULTILINE)
_FORBIDDEN = re.compile(r"#(script|include)")


@cache
def encoding(*names: str) -> str:
    """The text of shipped files, named without their suffix, as in `anton/melody`."""
    folder = shipped("encodings")
    return "\n".join((folder / f"{name}.lp").read_text(encoding="utf-8") for name in names)


def user_program(setup: Setup) -> str:
    return "\n".join(_vetted(file) for file in setup.user_rules)


@cache
def _vetted(file: UserRules) -> str:
    # Even in a comment: telling comments from code here could differ from clingo's reading.
    if found := _FORBIDDEN.search(file.text):
        line = file.text.count("\n", 0, found.start()) + 1
        raise InputError(f"{file.name}, line {line}: {found[0]} is not allowed in a rule file")
    from clingo import Control

    messages: list[str] = []
    try:
        control = Control(logger=lambda _code, message: messages.append(message))
        control.add("base", [], file.text)
        control.ground([])
    except RuntimeError as error:
        reason = "".join(messages).strip() or str(error)
        raise InputError(reason.replace("<block>", file.name)) from None
    return f"{file.text}\n#program base."


def declared_rules(program: str) -> tuple[Rule, ...]:
    rules = {
        name: Rule(name, explanation.replace('\\"', '"'), advice=kind == "advice")
        for kind, name, explanation in _DECLARATION.findall(program)
    }
    for name in _ERROR_HEAD.findall(program):
        rules.setdefault(name, Rule(name, "A rule of your own."))
    return tuple(rules.values())


def allowed_facts(allow: Iterable[str]) -> str:
    """Ids are checked when options are read, so they need no escaping."""
    return "".join(f'allowed("{rule}").\n' for rule in sorted(allow))
