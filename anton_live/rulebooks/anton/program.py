"""Puts together the text of a program: the encodings that a set-up needs, and its facts."""

from anton_live.engine.findings import Rule
from anton_live.engine.predicates import Predicate
from anton_live.engine.program import declared_rules, encoding, standing_facts, user_program
from anton_live.engine.requests import Setup
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.notes import Registers

# This rulebook counts its parts from 1 in Python too.
NOTE, CANDIDATE = Predicate("note(part, time, note)"), Predicate("candidate(part, time, note)")
GIVEN, WAS = Predicate("given(part, time, note)"), Predicate("was(part, time, note)")
OPEN, SILENCE = Predicate("open(part, time)"), Predicate("silence(part, time)")
PRESENT, OPENS_ON = Predicate("present(time)"), Predicate("opens_on(part, note)")
FIGURE, INVERSION = Predicate("figure(time, figure)"), Predicate("inversion(time, root, kind)")
BAR, DOWNBEAT = Predicate("bar(number)"), Predicate("downbeat(time)")
ASKED, SUNG_BEFORE = Predicate("asked(strength)"), Predicate("sung_before(note)")
_REGISTER = Predicate("register(part, lowest, highest)")
_RULE_FILES = ("voice", "minor", "melody", "pairs", "chords", "frame", "rhythm")


def parts(*names: str) -> str:
    """Files of the rules, or else of the search."""
    return encoding(*(f"anton/{'search/' * (n not in (*_RULE_FILES, 'terms'))}{n}" for n in names))


def rule_table(setup: Setup) -> dict[str, Rule]:
    return declared_rules(parts(*_RULE_FILES) + user_program(setup))


def all_rules(setup: Setup) -> tuple[Rule, ...]:
    return tuple(rule_table(setup).values())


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
            _REGISTER.facts((v, r[0], r[-1]) for v, r in enumerate(registers, 1)),
            user_program(setup),
            standing_facts(all_rules(setup) if setup.user_rules else (), setup.allow),
        )
    )


def search_text(setup: Setup, registers: Registers) -> str:
    """The rules, with every error forbidden."""
    return "\n".join(
        (
            rules_text(setup, registers),
            parts("answers"),
            encoding("search/forbid") if setup.user_rules else "",
            "chromatic." if "outside-mode" in setup.allow else "",
        )
    )
