"""Rules as users see them, and the places where a score breaks them."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from anton_live.music.score import Mark

OWN_RULE = "A rule of your own."


@dataclass(frozen=True)
class Rule:
    id: str
    explanation: str
    advice: bool = False
    """Advice is reported, but never makes a piece illegal."""


@dataclass(frozen=True)
class Finding:
    """Voices, notes and bars count from 1."""

    rule: str
    voice: int
    note: int
    bar: int
    message: str
    """A sentence for a student, with the notes' names."""
    involved: tuple[tuple[int, int], ...] = ()
    """Every (voice, note) that takes part, for colouring."""
    remark: bool = False
    """Whether it is a fault inside a line that was given to `harmonize`, which is no error."""


@dataclass(frozen=True)
class Report:
    rules: str
    errors: tuple[Finding, ...] = ()
    advice: tuple[Finding, ...] = ()
    assumed: tuple[str, ...] = ()
    """What the checker worked out by itself, such as the species."""
    cantus: int | None = None
    """The voice, from 0, that it took for a cantus firmus throughout."""
    marks: tuple[Mark, ...] = ()
    """Labels for the score, such as the names of its chords."""

    @classmethod
    def of(cls, name: str, found: Iterable[Finding], rules: Mapping[str, Rule]) -> Report:
        """Sorts findings into errors and advice, each once."""
        advised = {rule.id for rule in rules.values() if rule.advice}
        each = {item: item.remark or item.rule in advised for item in found}
        errors = tuple(item for item, advice in each.items() if not advice)
        return cls(name, errors, tuple(item for item, advice in each.items() if advice))

    @property
    def legal(self) -> bool:
        return not self.errors


def listed(words: Iterable[str], conjunction: str = "and") -> str:
    *first, last = [*words] or [""]
    return f"{', '.join(first)} {conjunction} {last}" if first else last
