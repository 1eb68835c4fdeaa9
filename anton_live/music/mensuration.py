"""The four mensurations, and the cycle that they make together in Ockeghem's Missa prolationum."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm
from typing import NamedTuple

from anton_live.music.farey import filtered, on_grid

_SIGNS = "XOo"


class Mensuration(NamedTuple):
    tempus: int
    """Semibreves in a breve."""
    prolation: int
    """Minims in a semibreve."""

    @property
    def minims(self) -> int:
        return self.tempus * self.prolation

    def level(self, minim: int) -> int:
        """0 where the minim, counted from 0, starts a breve; 1 a semibreve; else 2."""
        return 0 if minim % self.minims == 0 else 1 if minim % self.prolation == 0 else 2

    def __str__(self) -> str:
        return f"{self.tempus}x{self.prolation}"


OCKEGHEM = (Mensuration(3, 2), Mensuration(2, 2), Mensuration(3, 3), Mensuration(2, 3))
"""Soprano, alto, tenor and bass."""


def cycle(voices: Sequence[Mensuration] = OCKEGHEM) -> int:
    """The minims from one shared downbeat to the next."""
    return lcm(*(voice.minims for voice in voices))


def accents(voices: Sequence[Mensuration] = OCKEGHEM) -> tuple[str, ...]:
    """A row for each voice, up to the next shared downbeat: X breve, O semibreve, o minim."""
    minims = range(cycle(voices) + 1)
    return tuple("".join(_SIGNS[voice.level(minim)] for minim in minims) for voice in voices)


def levels(voice: Mensuration, minims: int) -> tuple[tuple[Fraction, ...], ...]:
    """The onsets of a cycle, as a filtered Farey sequence, split by their metrical level."""
    onsets = filtered(minims, on_grid(minims))[:-1]
    return tuple(
        tuple(onset for onset in onsets if voice.level(int(onset * minims)) == level)
        for level in range(len(_SIGNS))
    )
