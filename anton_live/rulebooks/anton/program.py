"""Puts together the text of a program: the encodings that a set-up needs, and its facts."""

from collections.abc import Iterable
from functools import lru_cache

from anton_live.engine.findings import Rule
from anton_live.engine.program import allowed_facts, declared_rules, encoding, user_program
from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import Registers

_RULE_FILES = ("voice", "minor", "melody", "pairs", "chords", "frame", "rhythm")


def parts(*names: str) -> str:
    return encoding(*(f"anton/{name}" for name in names))


@lru_cache(maxsize=32)
def all_rules(setup: Setup) -> tuple[Rule, ...]:
    return declared_rules(parts(*_RULE_FILES) + "\n" + user_program(setup))


def has_chords(voices: int, mode: str) -> bool:
    return voices >= 3 and mode in ("major", "minor")


def rules_text(setup: Setup, registers: Registers) -> str:
    """Only the files that apply, because parsing is most of the work on a short piece."""
    applies = {
        "minor": setup.mode == "minor",
        "pairs": setup.voices > 1,
        "chords": has_chords(setup.voices, setup.mode),
        "rhythm": RHYTHM.of(setup),
    }
    return "\n".join(
        (
            parts("terms", *(name for name in _RULE_FILES if applies.get(name, True))),
            f"voices({setup.voices}). mode({setup.mode}).",
            facts("register", ((v, r[0], r[-1]) for v, r in enumerate(registers, 1))),
            user_program(setup),
        )
    )


def search_text(setup: Setup, registers: Registers) -> str:
    """The rules, with every error forbidden."""
    return "\n".join(
        (
            rules_text(setup, registers),
            parts("search"),
            encoding("shared/forbid") if setup.user_rules else "",
            allowed_facts(setup.allow),
            "chromatic." if "outside-mode" in setup.allow else "",
        )
    )


def facts(name: str, rows: Iterable[Iterable[object]]) -> str:
    return "".join(f"{name}({','.join(map(str, row))}).\n" for row in rows)
