"""Tunings, as cents away from equal temperament at 440 Hz.

A note's place is on the line of fifths, where C is 0, G is 1 and F is -1. So G sharp and A flat
differ, and no key has a wolf.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations, product
from math import log2
from pathlib import Path

from anton_live import values
from anton_live.errors import InputError
from anton_live.music.spelling import spell
from anton_live.outputs.scala import read_scale

TUNINGS = ("equal", "meantone", "pythagorean", "just")
USUAL_PITCH = 440.0
_COMMA = 1200 * log2(81 / 80)
_PURE_FIFTH = 1200 * log2(3 / 2) - 700
_MEANTONE_FIFTH = _PURE_FIFTH - _COMMA / 4
_PLACE_OF_A, _A4, _MIDDLE_C = 3, 69, 60
_CONSONANCES = {1: (0, 2), 3: (1, 1), 4: (1, 1)}
"""For a distance in fifths: the commas by which it must narrow to be pure, and its weight."""
_FARTHEST = 600.0
_MOST_RESPELT = 4


def place_of(
    pitch: int,
    mode: str = "major",
    final: int = 60,
    key: str | None = None,
    hint: str | None = None,
) -> int:
    spelling = spell(pitch, mode, final, key, hint)
    return "FCGDAEB".index(spelling.letter) - 1 + 7 * spelling.alteration


@dataclass(frozen=True)
class Tuning:
    name: str = "equal"
    """One of TUNINGS, or the name of a Scala file."""
    pitch: float = USUAL_PITCH
    """Of A4, in hertz."""
    scale: tuple[float, ...] = ()
    """A Scala file's degrees."""

    @property
    def plain(self) -> bool:
        """Whether every note is where any instrument has it."""
        return self.name == "equal" and self.pitch == USUAL_PITCH

    @property
    def adapts(self) -> bool:
        """Whether `chord_cents` is to be added."""
        return self.name == "just"

    def cents(self, pitch: int, place: int | None = None, signature: int = 0) -> float:
        """For a note on its own. `signature` counts the sharps of its key."""
        fifths = (place_of(pitch) if place is None else place) - _PLACE_OF_A
        if self.scale:
            away = self._in_scale(pitch, fifths) - self._a4_in_scale - 100 * (pitch - _A4)
        elif self.adapts:
            # Centred on the key, so that no key lies far from the pitch standard.
            away = _MEANTONE_FIFTH * (fifths - signature)
        else:
            away = fifths * {"meantone": _MEANTONE_FIFTH, "pythagorean": _PURE_FIFTH}.get(
                self.name, 0.0
            )
        return min(max(away, -_FARTHEST), _FARTHEST) + 1200 * log2(self.pitch / USUAL_PITCH)

    @cached_property
    def _a4_in_scale(self) -> float:
        return self._in_scale(_A4, 0)

    def _in_scale(self, pitch: int, fifths: int) -> float:
        """Cents above middle C, which is the first degree."""
        *upper, period = self.scale
        if len(self.scale) == 12:
            periods, degree = divmod(pitch - _MIDDLE_C, 12)
            return periods * period + (0.0, *upper)[degree]
        # One key for each degree would turn the counterpoint into other intervals.
        wanted = 100 * (pitch - _MIDDLE_C) + _MEANTONE_FIFTH * (fifths + _PLACE_OF_A)
        near = (degree + period * round((wanted - degree) / period) for degree in self.scale)
        return min(near, key=lambda cents: abs(cents - wanted))


def parse_tuning(value: object, folder: Path = Path()) -> Tuning:
    name = str(value) if isinstance(value, Path) else values.text(value)
    if name.lower() in TUNINGS:
        return Tuning(name.lower())
    if not name.lower().endswith(".scl"):
        raise InputError(
            f"there is no tuning {values.shown(name)}; "
            f"choose {', '.join(TUNINGS)}, or give the path of a .scl file"
        )
    path = folder / Path(name).expanduser()
    return Tuning(path.name, scale=read_scale(path))


@lru_cache(maxsize=4096)
def chord_cents(places: frozenset[int]) -> dict[int, float]:
    """How far each note must leave meantone for the chord to be pure.

    The shifts lie evenly about 0 and depend on this chord alone, so the pitch cannot drift.
    Meantone's thirds are pure already, so a held note moves by only a few cents.
    """

    def purity(start: int) -> int:
        # A comma is dropped at every fourth fifth; `start` says where.
        return sum(
            weight
            for low, high in combinations(sorted(places), 2)
            for commas, weight in [_CONSONANCES.get(high - low, (0, 0))]
            if (high - start) // 4 - (low - start) // 4 == commas
        )

    def shifts(start: int) -> dict[int, float]:
        raised = {place: _COMMA * ((place - start) % 4) / 4 for place in sorted(places)}
        middle = (min(raised.values()) + max(raised.values())) / 2
        return {place: cents - middle for place, cents in raised.items()}

    best = max(range(4), key=lambda n: (purity(n), -round(max(map(abs, shifts(n).values())), 3)))
    return shifts(best)


def respelt(guesses: Sequence[int], others: Collection[int]) -> dict[int, int]:
    """For notes whose spelling is only guessed: the places that make the most consonant chord."""
    guessed = sorted(set(guesses))
    chord = {*guessed, *others}
    if len(guessed) > _MOST_RESPELT or max(chord) - min(chord) <= 6:
        return {place: place for place in guessed}

    def merit(choice: tuple[int, ...]) -> tuple[int, int]:
        pairs = combinations(sorted({*choice, *others}), 2)
        changed = sum(new != old for new, old in zip(choice, guessed, strict=True))
        return sum(high - low in _CONSONANCES for low, high in pairs), -changed

    best = max(product(*((place, place + 12, place - 12) for place in guessed)), key=merit)
    return dict(zip(guessed, best, strict=True))
