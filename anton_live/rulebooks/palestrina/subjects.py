"""Invents subjects, and offers them to a voice that enters."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from random import Random
from statistics import fmean
from typing import NamedTuple

from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.search import Search
from anton_live.engine.grid.task import Task
from anton_live.music.gamut import B_FLAT, B_NATURAL, Gamut
from anton_live.music.pulse import PULSE, places
from anton_live.taste.lessons import SUBJECT_NOTES
from anton_live.taste.scene import ANY_FORM, Sung

HEAD = 4
"""The notes by which a subject is recognised."""
_LONGEST = 9 * PULSE
_MOST_DRAFTS = 12
_ANSWERS = {0: 0.0, 3: -0.3, 4: 0.0}
"""By the steps that a statement lies above the subject, within the octave: its log odds."""
_EASY_REACH = 2.2
"""A statement that lies so many steps from the middle of its voice has its odds divided by e."""
_REMOTE, _DISPLACED = -3.0, -2.0


class Theme(NamedTuple):
    notes: tuple[Sung, ...]
    """Their ticks count from a strong pulse. An invented last note leaves its length open."""
    exact: bool = False
    """A user's theme keeps its intervals and its rhythm, and is stated whole."""
    remote: float = _REMOTE
    """The log odds of a statement on any other degree than those of an answer."""
    pillars: tuple[int, ...] = ()
    """If there are any, an answer begins on one of these steps, as the opening of a piece does."""


@dataclass(frozen=True)
class _SubjectGuide(Guide):
    first_tones: Collection[int] | None = None

    def tones(self, voice: int, tick: int) -> Collection[int] | None:
        return None if tick else self.first_tones


def invent(
    guide: Guide, gamut: Gamut, pulses: int, opening: bool, effort: float, random: Random
) -> Theme:
    """Drafts lines for the guide's one singer, and returns the start of one that has a shape.

    A piece opens on a strong pulse, with the final or its fifth.
    """
    pillars = (0, 3 if gamut.mode == "phrygian" else 4) if opening else ()
    own = _SubjectGuide(
        guide.taste,
        guide.singers,
        guide.spans,
        guide.density,
        [gamut.natural(step).tone for step in pillars] or None,
        opening=0 if opening else None,
    )
    bar, middle = places(pulses), round(guide.singers[0].centre)
    pitches = gamut.pitches(range(middle - 5, middle + 6), range(B_FLAT, B_NATURAL + 1))
    start, end = 0 if opening else PULSE * random.randrange(pulses), _LONGEST + 3 * PULSE
    task = Task(
        own, gamut.final_tone, lambda tick: bar[tick % len(bar)], [pitches], start, end, (0, 2)
    )
    drafted = []
    for _ in range(_MOST_DRAFTS):
        [line] = Search(task, effort, random).lines(end)
        drafted.append(_opening_of(line))
        if _is_shaped(drafted[-1]):
            return Theme(drafted[-1], pillars=pillars)
    return Theme(max(drafted, key=len), pillars=pillars)


def _opening_of(line: Sequence[Sung]) -> tuple[Sung, ...]:
    """Returns a line's first notes, up to one on a pulse, whose length it leaves open."""
    notes = [note._replace(tone=ANY_FORM) for note in line]
    ends = [count for count, note in enumerate(notes, 1) if not note.start % PULSE]
    enough = (
        n for n in ends if n >= SUBJECT_NOTES or (n > HEAD and notes[n - 1].start >= _LONGEST)
    )
    *notes, last = notes[: next(enough, ends[-1])]
    return *notes, last._replace(end=last.start)


def _is_shaped(notes: Sequence[Sung]) -> bool:
    """It goes somewhere, mostly by step. Its quick notes pass or dip, so it fits on any pulse."""
    steps = [note.step for note in notes]
    if 2 * sum(abs(a - b) == 1 for a, b in pairwise(steps)) < len(steps) - 1:
        return False
    quick = (
        (note.step - before.step, after.step - note.step)
        for before, note, after in zip(notes, notes[1:HEAD], notes[2:], strict=False)
        if note.end - note.start < PULSE
    )
    plain = all(moves in ((1, 1), (-1, -1), (-1, 1)) for moves in quick)
    return plain and len(set(steps)) > 2 and max(steps) - min(steps) <= 6 and len(notes) > HEAD


def offers(
    theme: Theme, voice: int, tick: int, place: int, group: int, steps: range, centre: float
) -> Iterator[tuple[float, Statement]]:
    """Each way in which the voice could begin the theme now, `place` ticks after a strong pulse."""
    for odds, notes in _placings(theme, place, group, steps, centre):
        yield (
            odds,
            Statement(
                voice, moved_by(notes, tick), len(notes) if theme.exact else min(HEAD, len(notes))
            ),
        )


@lru_cache(256)
def _placings(
    theme: Theme, place: int, group: int, steps: range, centre: float
) -> list[tuple[float, tuple[Sung, ...]]]:
    """Returns the theme from tick 0, on each degree and in each timing, with its log odds."""
    own, found = [note.step for note in theme.notes], list[tuple[float, tuple[Sung, ...]]]()
    for shift in range(steps.start - min(own), steps.stop - max(own)):
        is_pillar = not theme.pillars or (own[0] + shift) % 7 in theme.pillars
        odds = _ANSWERS.get(shift % 7, theme.remote) if is_pillar else theme.remote
        odds -= ((fmean(own) + shift - centre) / _EASY_REACH) ** 2
        moved = transposed(theme, shift)
        if odds > 2 * _REMOTE and (not theme.exact or _within_mode(moved, theme, shift)):
            found += ((odds + cost, notes) for cost, notes in _timings(moved, 0, place, group))
    return found


def _timings(
    theme: Theme, tick: int, place: int, group: int
) -> Iterator[tuple[float, tuple[Sung, ...]]]:
    """On another pulse, its first note is cut or drawn out so that the rest keep their places."""
    first, *rest = theme.notes
    late = (place - first.start) % group
    plain = all(PULSE <= note.end - note.start <= 2 * PULSE for note in theme.notes[:-1])
    abrupt = not place and first.end - first.start == PULSE
    if not late or (group == 2 * PULSE and plain and not theme.exact and not abrupt):
        yield _DISPLACED * bool(late), moved_by(theme.notes, tick - first.start)
    length = (first.end - first.start - late - 1) % group + 1
    if (
        not theme.exact
        and length >= PULSE + (not place)
        and (late or length < first.end - first.start)
    ):
        rest = list(moved_by(rest, tick + length - first.end))
        yield 0.0, (first._replace(start=tick, end=tick + length), *rest)


def moved_by(notes: Sequence[Sung], ticks: int) -> tuple[Sung, ...]:
    return tuple([Sung(start + ticks, end + ticks, step, tone) for start, end, step, tone in notes])


def transposed(theme: Theme, steps: int) -> Theme:
    """Exact tones move by a perfect interval."""
    fifths = (2 * steps + 1) % 7 - 1 if theme.exact else 0
    notes = [
        Sung(start, end, step + steps, tone + fifths) for start, end, step, tone in theme.notes
    ]
    return theme._replace(notes=tuple(notes))


def _within_mode(moved: Theme, theme: Theme, shift: int) -> bool:
    """At the octave, or at the fourth or fifth if that needs no accidental but B flat."""
    tones = {note.tone for note in moved.notes}
    plain = min(tones) >= B_FLAT and max(tones) <= B_NATURAL and not {B_FLAT, B_NATURAL} <= tones
    return shift % 7 == 0 or (shift % 7 in _ANSWERS and plain)


def in_prolation(theme: Theme, minims: int) -> Theme:
    """As a singer reads it where each semibreve may have three minims and not two."""
    if minims == 2 or theme.exact:
        return theme

    def stretched(tick: int) -> int:
        semibreve, place = divmod(tick, 2 * PULSE)
        halves = {
            note.start % (2 * PULSE) // 2
            for note in theme.notes
            if note.start // (2 * PULSE) == semibreve
        }
        # A lone quick note after a dot grows into the third minim.
        spots = (0, 6, 8, 10) if halves & {1, 2} else (0, 6, 8, 8)
        return 3 * PULSE * semibreve + spots[place // 2] + place % 2

    return theme._replace(
        notes=tuple(n._replace(start=stretched(n.start), end=stretched(n.end)) for n in theme.notes)
    )
