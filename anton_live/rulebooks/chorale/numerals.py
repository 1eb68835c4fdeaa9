"""Follows the keys that a passage goes through, and names its chords with Roman numerals."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from anton_live.music.gamut import Pitch
from anton_live.music.score import Mark
from anton_live.rulebooks.chorale.chords import QUALITIES, Chord, chords_of
from anton_live.rulebooks.chorale.figures import DEGREES
from anton_live.rulebooks.chorale.passage import Hymn

_SCALES = {False: frozenset(range(-1, 6)), True: frozenset((*range(-4, 3), 5))}
"""In fifths from the key note, by whether the key is minor."""
_ROOT_COSTS = {
    False: {0: 0.0, 1: 0.1, -1: 0.5, 2: 0.6, 3: 0.8, 5: 0.5, 4: 1.5},
    True: {0: 0.0, 1: 0.1, -1: 0.5, 2: 0.6, -4: 0.9, 5: 0.4, -3: 1.3, -2: 1.6},
}
_BORROWED, _APPLIED, _FOREIGN = 1.3, 2.2, 5.0
_CHANGE, _CHANGE_AT_BREATH, _OFF_CADENCE, _AWAY = 2.6, 1.6, 2.5, 0.08
_FIGURES = {3: ("", "6", "6/4"), 4: ("7", "6/5", "4/3", "4/2")}
_SIGNS = {"diminished": "o", "diminished 7": "o", "half-diminished 7": "ø", "augmented": "+"}
_DOMINANTS, _LEADING = ("major", "dominant 7"), ("diminished", "diminished 7", "half-diminished 7")


class Key(NamedTuple):
    tone: int
    minor: bool


def analysis(hymn: Hymn) -> list[tuple[Chord, Key]]:
    chords = chords_of(hymn)
    return list(zip(chords, _keys(hymn, chords), strict=True))


def numerals(hymn: Hymn) -> Iterator[Mark]:
    """The first in each key names it, with a small letter if it is minor."""
    before = None
    for chord, key in analysis(hymn):
        name = hymn.gamut.spelling(Pitch(0, key.tone))
        prefix = f"{name.lower() if key.minor else name}: " * (key != before)
        yield Mark("chord", chord.start, text=prefix + numeral(chord, key))
        before = key


def numeral(chord: Chord, key: Key) -> str:
    root, above = chord.root - key.tone, QUALITIES[chord.quality]
    tail = _SIGNS.get(chord.quality, "") + _FIGURES[len(above)][chord.inversion]
    if (target := _applied_to(root, chord.quality, key.minor)) is not None:
        lesser = target + 4 not in _SCALES[key.minor] or (key.minor and target == -1)
        own = "V" if chord.quality in _DOMINANTS else "vii"
        return f"{own}{tail}/{_roman(target, lesser, key.minor)}"
    return _roman(root, above[1] < 0, key.minor) + tail


def _roman(root: int, small: bool, minor: bool) -> str:
    own = root in _SCALES[minor] or (minor and root == 3)
    degree = DEGREES[4 * root % 7]
    return ("" if own else "b" if root < 0 else "#") + (degree.lower() if small else degree)


def _is_borrowed(root: int, quality: str, minor: bool) -> bool:
    """The chords of the melodic minor and its major tonic, and the diminished seventh in major."""
    if minor:
        return (root, quality) in (
            (0, "major"),
            (-1, "major"),
            (-1, "dominant 7"),
            (2, "minor"),
            (2, "minor 7"),
            (3, "diminished"),
            (3, "half-diminished 7"),
        )
    return (root, quality) == (5, "diminished 7")


def _is_native(root: int, quality: str, minor: bool) -> bool:
    return all(root + above in _SCALES[minor] for above in QUALITIES[quality])


def _applied_to(root: int, quality: str, minor: bool) -> int | None:
    """The degree whose dominant or leading-note chord this is, unless it is the key's own."""
    if _is_native(root, quality, minor) or _is_borrowed(root, quality, minor):
        return None
    target = root - 1 if quality in _DOMINANTS else root - 5 if quality in _LEADING else 0
    return target if target and target in _SCALES[minor] and target + 1 in _SCALES[minor] else None


@cache
def _cost(root: int, quality: str, minor: bool) -> float:
    if _is_native(root, quality, minor):
        return _ROOT_COSTS[minor][root] + 1.4 * (
            minor and root == 1 and quality.startswith("minor")
        )
    if _is_borrowed(root, quality, minor):
        return _BORROWED
    return _FOREIGN if _applied_to(root, quality, minor) is None else _APPLIED


def _keys(hymn: Hymn, chords: Sequence[Chord]) -> list[Key]:
    """The cheapest way through the keys, where a line should end on a tonic or a dominant."""
    if not chords:
        return []
    final, starts = hymn.gamut.final_tone, [chord.start for chord in chords]
    home = Key(3, True) if final == 4 else Key(final, final > 1)
    roots = [chord.root for chord in chords]
    tones = range(min(home.tone, *roots) - 1, max(home.tone, *roots) + 1)
    keys = [Key(tone, minor) for tone in tones for minor in (False, True)]
    closes = {bisect_left(starts, end) - 1 for end in hymn.ends or (Fraction(hymn.end),)}
    costs, ways = {key: _CHANGE_AT_BREATH * (key != home) for key in keys}, []
    for index, chord in enumerate(chords):
        best = min(keys, key=costs.__getitem__)
        changed = costs[best] + (_CHANGE_AT_BREATH if index - 1 in closes else _CHANGE)
        ways.append({key: key if costs[key] <= changed else best for key in keys})
        for key in keys:
            root = chord.root - key.tone
            cost = _cost(root, chord.quality, key.minor)
            if index in closes and chord.quality in ("major", "minor"):
                picardy = root == 0 and key.minor and chord.quality == "major"
                cost = (
                    0.3
                    if picardy
                    else cost
                    + _OFF_CADENCE * (root not in (0, 1)) * (0.4 if root in (3, -4) else 1)
                )
            costs[key] = min(costs[key], changed) + cost + _AWAY * (key != home)
    path = [min(keys, key=lambda key: costs[key] + _CHANGE_AT_BREATH * (key != home))]
    for way in reversed(ways[1:]):
        path.append(way[path[-1]])
    return path[::-1]
