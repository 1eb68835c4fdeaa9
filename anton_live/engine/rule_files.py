"""Users' rule files: which rulebook each is for, and whether clingo can take it."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache

from anton_live.engine.requests import UserRules
from anton_live.errors import InputError

STRING = r'"((?:[^"\\\n]|\\.)*)"'
_TEXT = re.compile(rf"{STRING}|%\*.*?\*%|%[^\n]*", re.DOTALL)
_RULEBOOK = re.compile(r'\brulebook\s*\(\s*"?([\w-]+)"?\s*\)\s*\.')
_FORBIDDEN = re.compile(r"#(script|include)")
_FOREIGN = re.compile(r"[^\t\n\r -~]")
_AMBIGUOUS = re.compile(r"\b(move|goes|step|unison)\s*\(")
"""Predicates that have one meaning where notes are counted, and another on a time grid."""
_LOOK_ALIKES = {'"': "“”„«»‘’", " ": "\u00a0\u202f\u2009\u200b\ufeff", "-": "–—−"}  # noqa: RUF001


def _code(text: str, strings: bool = False) -> str:
    """With comments, and strings unless they are kept, blanked out in place."""

    def blank(found: re.Match[str]) -> str:
        return found[0] if strings and found[0][0] == '"' else re.sub(r".", " ", found[0])

    return _TEXT.sub(blank, text)


@cache
def rulebooks_named(file: UserRules) -> tuple[str, ...]:
    return tuple(dict.fromkeys(_RULEBOOK.findall(_code(file.text, strings=True))))


def applies(file: UserRules, rules: str) -> bool:
    return rules in (rulebooks_named(file) or (rules,))


def rule_file_warnings(files: Iterable[UserRules], rules: str) -> list[str]:
    """For files that are left out under this rulebook, or that may not mean what they seem to."""
    found = []
    for file in files:
        if not applies(file, rules):
            named = " and ".join(rulebooks_named(file))
            found.append(f"{file.name} is for the {named} rules, so it is not used with {rules}")
        elif not rulebooks_named(file) and (used := _AMBIGUOUS.search(_code(file.text))):
            found.append(
                f"{file.name} uses `{used[1]}`, whose meaning differs between rulebooks; "
                f'name the one that it is for with a line such as rulebook("{rules}").'
            )
    return found


@cache
def vetted(file: UserRules) -> str:
    """The file's text, or an InputError that gives the line and the cause."""
    # Even in a comment: telling comments from code here could differ from clingo's reading.
    if found := _FORBIDDEN.search(file.text):
        raise InputError(f"{_place(file, found.start())}: {found[0]} is not allowed in a rule file")
    if found := _FOREIGN.search(_code(file.text)) or re.search("\0", file.text):
        plain = [f"; type {own!r}" for own, others in _LOOK_ALIKES.items() if found[0] in others]
        name = unicodedata.name(found[0], f"character {ord(found[0])}").lower()
        advice = plain[0] if plain else ", except in a comment or between straight quotes"
        raise InputError(f"{_place(file, found.start())}: a rule cannot hold the {name}{advice}")
    from clingo import Control

    messages: list[str] = []
    try:
        control = Control(logger=lambda _code, message: messages.append(message))
        # clingo quotes single bytes in its messages, and half a character would crash its logger.
        control.add("base", [], _FOREIGN.sub("?", file.text))
        control.ground([])
    except RuntimeError as error:
        reason = "".join(messages).strip() or str(error)
        raise InputError(reason.replace("<block>", file.name)) from None
    return f"{file.text}\n#program base.\n"


def _place(file: UserRules, index: int) -> str:
    line = file.text.count("\n", 0, index) + 1
    return f"{file.name}, line {line}"
