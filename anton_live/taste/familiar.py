"""Says which patterns are familiar from a corpus, and which are odd.

Even a large corpus has many good patterns only a few times, for their parts can be combined in so
many ways. So a pattern is familiar if enough works have each of its *sides*: the same pattern
with some of its detail left out. A small corpus goes by *outlines* too, which have less still.
A fitted model stores both, so any change here needs a new `model.VERSION`.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping

from anton_live.music.pulse import PULSE, WEAK
from anton_live.taste import codes
from anton_live.taste.patterns import FIGURE, KINDS, MELODY, PARTS, RHYTHM, TWO_VOICES, Pattern
from anton_live.taste.situation import DUPLE_PLACES

_OUTLINE = 4
"""The sides of a kind of pattern are numbered from 0, and its outline has this number."""
_MOST_ODD = 0.03
"""A corpus counts as small if more of its own patterns are odd."""


class Familiar:
    def __init__(self, stored: frozenset[Pattern]) -> None:
        """`stored` are the sides and the outlines that enough works have."""
        self.stored = stored
        self._passed: set[Pattern] = set()
        """Whole patterns that have been found familiar, so that one look-up does next time."""

    @classmethod
    def in_corpus(
        cls, by_work: Mapping[str, Counter[Pattern]], works: int, with_outlines: bool = True
    ) -> Familiar:
        """Returns what so many works have. Only a small corpus gets its outlines."""
        of_sides, of_outlines = Counter[Pattern](), Counter[Pattern]()
        for own in by_work.values():
            of_sides.update({side for each in _also_in_triple_time(own) for side in sides(each)})
            of_outlines.update({*map(outline, own)})
        found = cls(frozenset(each for each, count in of_sides.items() if count >= works))
        counts = sum(by_work.values(), Counter[Pattern]())
        odd = sum(count for each, count in counts.items() if found.count_odd([each]))
        if with_outlines and odd > _MOST_ODD * counts.total():
            return cls(found.stored | {each for each, n in of_outlines.items() if n >= works})
        return found

    def count_odd(self, found: Collection[Pattern]) -> int:
        if self._passed.issuperset(found):
            return 0
        odd = 0
        for each in found:
            if each in self._passed:
                continue
            if self.stored.issuperset(sides(each)) or outline(each) in self.stored:
                self._passed.add(each)
            else:
                odd += 1
        return odd


def sides(pattern: Pattern) -> list[Pattern]:
    """Returns the pattern with less detail, in a few ways that between them keep all of it."""
    kind = pattern[0]
    found: list[tuple[int, ...]]
    if kind == MELODY:
        _, tone, earliest, before, move, *_ = pattern
        found = [(earliest, before, move), (tone, before, move)]
    elif kind == RHYTHM:
        found = [pattern[1:]]
    elif kind == FIGURE:
        _, place, tension, arrival, length, motion, tension_before = pattern
        found = [
            (place, tension, _roughly(arrival, 2), length, _roughly(motion, 2)),
            (place, arrival, length),
            (place, length, motion),
            (tension_before, arrival, motion),
        ]
    elif kind == TWO_VOICES:
        _, weight, exposure, is_parallel, interval, upper, lower = pattern
        found = [
            (weight, exposure, is_parallel, interval, _roughly(upper, 2), _roughly(lower, 1)),
            (weight >= WEAK, exposure > 0, is_parallel, interval, upper, lower),
        ]
    else:
        _, is_strong, before, move, chord, *_ = pattern
        found = [(before, move, chord), (is_strong, move, chord), (is_strong, before, move)]
    return [_numbered(kind, number, parts) for number, parts in enumerate(found)]


def outline(pattern: Pattern) -> Pattern:
    """Returns the least of a pattern that still tells a plain fault from good music."""
    kind = pattern[0]
    parts: tuple[int, ...]
    if kind == MELODY:
        _, _tone, _earliest, before, move, *_ = pattern
        parts = before, move
    elif kind == RHYTHM:
        _, place, _earlier, before, length, action, _ = pattern
        parts = place, before, length, action
    elif kind == FIGURE:
        _, place, tension, arrival, length, motion, _ = pattern
        parts = place, tension, tension and _roughly(arrival, 2), length, _roughly(motion, 2)
    elif kind == TWO_VOICES:
        _, weight, exposure, is_parallel, interval, upper, lower = pattern
        is_outer, motions = exposure > 1, (_roughly(upper, 1 + (exposure > 1)), _roughly(lower, 1))
        parallels = 2 * is_parallel + (upper == lower)  # Since the last pulse, and just now.
        parts = weight >= WEAK, is_outer, parallels, interval, *motions
    else:
        _, _is_strong, _before, move, chord, *_ = pattern
        parts = move, chord
    return _numbered(kind, _OUTLINE, parts)


def _numbered(kind: int, number: int, parts: tuple[int, ...]) -> Pattern:
    """Returns a side or an outline as a pattern of a kind of its own."""
    return (kind + number * len(KINDS), *parts, 0, 0, 0, 0)[:PARTS]


def _roughly(motion: int, steps: int) -> int:
    """Returns the motion as though no voice could move by more than so many steps."""
    if motion <= codes.ENTERS + 1:
        return motion
    return min(max(motion, codes.REPEATS - steps), codes.REPEATS + steps)


def _also_in_triple_time(found: Collection[Pattern]) -> Iterator[Pattern]:
    """Yields the patterns, and those of duple time again as triple time would have them.

    There is too little music in triple time to go by its own patterns alone.
    """
    yield from found
    for kind, place, second, *rest in found:
        if kind in (RHYTHM, FIGURE) and place < DUPLE_PLACES:
            for later in (0, PULSE) if place >= PULSE else (0,):
                yield kind, DUPLE_PLACES + place + later, 0 if kind == RHYTHM else second, *rest
