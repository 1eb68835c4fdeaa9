"""Time signatures. All lengths are fractions of a quarter note."""

import re
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError


class Meter(NamedTuple):
    upper: int
    lower: int

    @classmethod
    def parse(cls, text: str) -> Meter:
        match = re.fullmatch(r"\s*([1-9][0-9]?)\s*/\s*(1|2|4|8|16|32)\s*", text)
        if not match:
            raise InputError(f"{text[:40]!r} is not a time signature such as 4/4 or 3/2")
        return cls(int(match[1]), int(match[2]))

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.upper, self.lower)

    @property
    def beat(self) -> Fraction:
        """The felt pulse: a dotted note in compound time."""
        compound = self.upper > 3 and self.upper % 3 == 0
        return Fraction(12 if compound else 4, self.lower)

    def __str__(self) -> str:
        return f"{self.upper}/{self.lower}"
