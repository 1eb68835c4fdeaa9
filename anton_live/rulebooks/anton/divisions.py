"""Finds how the notes of a given rhythm divide their beats."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction

from anton_live.engine.predicates import Predicate
from anton_live.music import tree
from anton_live.rulebooks.anton.figures import beat_of
from anton_live.rulebooks.anton.info import RHYTHM
from anton_live.rulebooks.anton.passages import Column, Passage

Divisions = tuple[int, ...] | None
"""How many ways the beat, and then the note's part of it, divide. None if no tree fits."""
_LEVELS = 2
_OFF_TREE, _DIVISION = Predicate("off_tree(time)"), Predicate("division(time, level, ways)")


def rhythm_facts(passage: Passage) -> str:
    """A stated tree is believed where it has the notes' onsets. It tells 2×3 from 3×2."""
    if not RHYTHM.of(passage.setup):
        return ""
    beat = beat_of(passage.setup.meter)
    origin = passage.head.start
    own = _from_tree(passage, beat) or _from_times(passage.columns, origin, beat)
    found = list(
        enumerate(_from_times(passage.context, origin, beat) + own, 1 - len(passage.context))
    )
    unknown = [(time,) for time, path in found if path is None]
    # A phrase that is cut short may stop inside a beat, whose division is then anyone's guess.
    return (
        ('allowed("off-tree").' if passage.head.cut else "")
        + _OFF_TREE.facts(unknown)
        + _DIVISION.facts(
            ((time, *step) for time, path in found for step in enumerate(path or (), 1))
        )
    )


def _from_tree(passage: Passage, beat: Fraction) -> list[Divisions] | None:
    if passage.tree is None:
        return None
    first, last = passage.columns[0], passage.columns[-1]
    whole = last.start + last.length - first.start
    leaves = list(tree.leaves(tree.parse(passage.tree), whole))
    if [leaf.start + first.start for leaf in leaves] != [c.start for c in passage.columns]:
        return None
    found: list[Divisions] = []
    for leaf in leaves:
        length, path = whole, [ways for ways in leaf.path if ways > 1]
        while path and length > beat:
            length /= path.pop(0)
        if length % beat or len(path) > _LEVELS or max(path, default=0) > 3:
            return None
        found.append(tuple(path))
    return found


def _from_times(columns: Sequence[Column], origin: Fraction, beat: Fraction) -> list[Divisions]:
    by_beat: dict[int, list[Column]] = defaultdict(list)
    for column in columns:
        by_beat[(column.start - origin) // beat].append(column)
    found: list[Divisions] = []
    for notes in by_beat.values():
        starts = [(note.start - origin) / beat % 1 for note in notes]
        length = sum(note.length for note in notes) / beat
        whole = length == 1 or (len(notes) == 1 and length % 1 == 0)
        figure = tree.from_onsets(starts, _LEVELS) if whole else None
        if figure is None:
            found += [None] * len(notes)
        else:
            found += [leaf.path for leaf in tree.leaves(figure)]
    return found
