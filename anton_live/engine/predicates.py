"""Predicates as Python sees them: each is declared once, and then writes facts and reads atoms."""

from collections.abc import Iterable
from typing import Any

Terms = tuple[Any, ...]
_VOICES = ("voice", "leader", "follower")


class Predicate:
    """Declared as `name(field, ...)`. A voice counts from 0 here, and from 1 in the encodings.

    A switch is an atom that the solver may choose, and that is false unless it is asked for.
    """

    def __init__(self, declaration: str, switch: bool = False) -> None:
        self.declaration = declaration
        self.name, _, rest = declaration.partition("(")
        fields = [field.strip() for field in rest[:-1].split(",") if field]
        self.arity, self.switch = len(fields), switch
        self._shifts = [int(field in _VOICES) for field in fields]

    def __call__(self, *terms: int | str | range) -> str:
        """A fact. A range stands for each of its numbers."""
        words = [_written(term, shift) for term, shift in zip(terms, self._shifts, strict=True)]
        return f"{self.name}({','.join(words)})."

    def facts(self, rows: Iterable[Iterable[int | str | range]]) -> str:
        return "".join(self(*row) for row in rows)

    def read(self, atom: str) -> Terms:
        """Numbers become numbers, and all other terms stay text."""
        words = atom[len(self.name) + 1 : -1].split(",")
        try:
            return tuple([int(w) - shift for w, shift in zip(words, self._shifts, strict=False)])
        except ValueError:
            return tuple(map(_term, words, self._shifts, strict=False))


def _written(term: int | str | range, shift: int) -> str:
    if isinstance(term, range):
        return f"{term.start + shift}..{term.stop - 1 + shift}"
    return term if isinstance(term, str) else str(term + shift)


def _term(word: str, shift: int) -> int | str:
    return int(word) - shift if word.lstrip("-").isdecimal() else word.strip('"')


ALLOWED = Predicate("allowed(rule)")
ADVISORY = Predicate("advisory(rule)")
