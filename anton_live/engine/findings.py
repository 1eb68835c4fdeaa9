"""Rules as users see them, and the places where a score breaks them."""

from dataclasses import dataclass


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


@dataclass(frozen=True)
class Report:
    rules: str
    errors: tuple[Finding, ...] = ()
    advice: tuple[Finding, ...] = ()
    assumed: tuple[str, ...] = ()
    """What the checker worked out by itself, such as the species."""
    cantus: int | None = None
    """The voice, from 0, that it took for a cantus firmus throughout."""

    @property
    def legal(self) -> bool:
        return not self.errors
