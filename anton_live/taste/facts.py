"""Describes a turn to the network: as numbered facts, and viewpoints from which to score pitches.

A fitted network depends on this numbering, so any change here needs a new `model.VERSION`.
"""

from functools import cache
from itertools import accumulate, repeat
from typing import NamedTuple

import numpy as np

from anton_live.taste import codes
from anton_live.taste import drafts as rows
from anton_live.taste.codes import Array
from anton_live.taste.drafts import Drafts
from anton_live.taste.situation import CUE_SIZES, SINGER_SIZES, STAGES

REACH = 8
"""The network scores the steps that lie up to so far from the middle of a voice."""
REST, HOLD, STRIKES = 0, 1, slice(2, None)
"""The places of a turn's options."""
ACTS = 2 + 2 * REACH + 1
"""What an option can be: to rest, to hold, or to strike after a move of so many steps."""
HABIT_OUTPUTS = 2 * ACTS
"""Output 0 is always zero. Then come, for each act, the odds that it is split, and then its own."""
_ACT_OF_STEPS = np.arange(STRIKES.start, ACTS)


class Query(NamedTuple):
    """The last axis of each array has an entry for each draft."""

    facts: Array
    """Their numbers, or 0 for none."""
    views: Array
    """The rows of `view_table` that apply."""
    habits: Array


class Cell(NamedTuple):
    """A row of the drafts: of the voice whose turn it is, of another, or a shared one."""

    whose: str
    row: int


class Fact(NamedTuple):
    """One of `size` values, which a table gives for one cell, or for a pair of them."""

    size: int
    table: str
    cells: tuple[Cell, ...]
    plus: "Fact | None" = None
    """Its value is added, so that one fact can stand for two together."""


def _own(row: int) -> Cell:
    return Cell("own", row)


def _other(row: int) -> Cell:
    return Cell("other", row)


def _shared(row: int) -> Cell:
    return Cell("shared", row)


def _plain(size: int, cell: Cell) -> Fact:
    return Fact(size, "plain", (cell,))


def _each(part: slice) -> range:
    return range(part.start, part.stop)


_heights, _goals = np.arange(codes.SILENCE + 1), np.arange(12 * STAGES + 1)[:, None]
_from_goal = (codes.HEIGHT - _goals + 1) % 12 + 1 + (_goals - 1) // 12 * 12
_TABLES = {
    "plain": np.arange(256),
    "tone": codes.TONE_CLASS,
    "pitch class": codes.PITCH_CLASS,
    "class of height": (_heights % 12 + 1) * (_heights < codes.SILENCE),
    "class of goal": ((_goals - 1) % 12 + 1) * (_goals > 0),
    "from goal": _from_goal * (codes.SOUNDS & (_goals > 0)),
    "motion": codes.MOTION,
    "interval": codes.INTERVAL,
    "gap": codes.GAP,
    "perfect": codes.MOTIONS * codes.PERFECT.take(codes.INTERVAL),
}
_ALL_TABLES = np.concatenate([table.astype(np.uint8).ravel() for table in _TABLES.values()])
_TABLE_STARTS = dict(
    zip(_TABLES, np.cumsum([0, *(t.size for t in _TABLES.values())]), strict=False)
)
_KNOWN_NOW, _SOON, _NEXT_PULSE, _PULSE_AFTER = _each(rows.EXPECTED)
_CHANGEABLE_LETTERS = 0, 2, 3, 4, 6
"""C, E, F, G and B."""

_OWN_FACTS = (
    *(_plain(codes.MOVES, _own(row)) for row in _each(rows.MOVES)),
    *(_plain(codes.LENGTHS, _own(row)) for row in _each(rows.LENGTHS)),
    _plain(2 * codes.LENGTHS, _own(rows.LENGTH)),
    _plain(len(rows.TENSIONS) * codes.MOTIONS, _own(rows.MANNER)),
    _plain(len(rows.TENSIONS), _own(rows.TENSION_BEFORE)),
    _plain(rows.MOST_NOTES + 1, _own(rows.NOTES)),
    _plain(rows.LINE_AGES, _own(rows.LINE_AGE)),
    _plain(rows.LOOKS_AHEAD + 1, _own(rows.AIM_WAIT)),
    *map(_plain, SINGER_SIZES, map(_own, _each(rows.SINGER))),
    Fact(codes.TONE_CLASSES, "tone", (_own(rows.CODE),)),
    Fact(12 * STAGES + 1, "from goal", (_shared(rows.GOAL), _own(rows.CODE))),
    *(
        Fact(codes.GAPS, "gap", (_own(rows.LATEST), _own(r)))
        for r in (rows.CENTRE, rows.PEAK, rows.AIM)
    ),
    *(_plain(codes.CHORDS, _shared(row)) for row in (rows.CHORD, rows.CHORD_BEFORE)),
    *(Fact(13, "class of height", (_shared(row),)) for row in (rows.BASS, rows.BASS_BEFORE)),
    *(_plain(rows.LATELY_CLASSES, _shared(rows.LATELY.start + n)) for n in _CHANGEABLE_LETTERS),
    *map(_plain, CUE_SIZES, map(_shared, _each(rows.CUES))),
)
"""What the voice is expected to sing now is left out, so that its score says how well that fits."""
_FACTS_OF_ANOTHER = (
    _plain(2 * codes.LENGTHS, _other(rows.LENGTH)),
    _plain(len(rows.TENSIONS) * codes.MOTIONS, _other(rows.MANNER)),
    _plain(rows.LINE_AGES, _other(rows.LINE_AGE)),
    _plain(3, _other(rows.SPLITS)),
    # Its motion now, with whether the two had an octave or a fifth: that is what parallels need.
    Fact(
        3 * codes.MOTIONS,
        "motion",
        (_other(rows.CODE), _other(_KNOWN_NOW)),
        Fact(0, "perfect", (_own(rows.CODE), _other(rows.CODE))),
    ),
    Fact(codes.TONE_CLASSES, "tone", (_other(rows.NOW),)),
    Fact(codes.GAPS, "gap", (_own(rows.LATEST), _other(rows.NOW))),
    Fact(12 * STAGES + 1, "from goal", (_shared(rows.GOAL), _other(rows.NOW))),
    Fact(codes.INTERVALS, "interval", (_own(rows.AT_PULSE), _other(rows.AT_PULSE))),
    *(
        Fact(codes.INTERVALS, "interval", (_own(rows.CODE), _other(r)))
        for r in (rows.NOW, _NEXT_PULSE)
    ),
    *(
        Fact(codes.MOTIONS, "motion", (_other(rows.NOW), _other(r)))
        for r in (_SOON, _NEXT_PULSE, _PULSE_AFTER)
    ),
)

# A viewpoint has an output for each interval from some note, such as the bass's: within the octave
# for those of a pitch class, and in steps for those of a gap from the middle of the voice.
_PITCH_CLASSES = 13
_OWN_VIEWS = (
    Fact(codes.GAPS, "gap", (_own(rows.CENTRE), _own(rows.LATEST))),
    # This one scores each option for its own sake, and so always applies.
    Fact(_PITCH_CLASSES, "pitch class", (_own(rows.CENTRE),)),
    Fact(_PITCH_CLASSES, "pitch class", (_own(rows.LATEST),)),
    Fact(_PITCH_CLASSES, "class of goal", (_shared(rows.GOAL),)),
    Fact(_PITCH_CLASSES, "class of height", (_shared(rows.BASS),)),
    *(
        Fact(codes.GAPS, "gap", (_own(rows.CENTRE), _own(r)))
        for r in (rows.CENTRE, rows.PEAK, rows.AIM)
    ),
)
_VIEWS_OF_ANOTHER = (
    *(Fact(_PITCH_CLASSES, "pitch class", (_other(row),)) for row in (rows.NOW, _NEXT_PULSE)),
    Fact(codes.GAPS, "gap", (_own(rows.CENTRE), _other(rows.NOW))),
)
_SEATS, _SEATS_ABOVE = 8, 3
"""Another voice is the first, second or a further one above; the same below; or the lowest, from
near or from far."""
_NEAR, _FROM_ABOVE, _FROM_BELOW = range(-REACH, REACH + 1), range(-16, 7), range(-6, 17)
_VIEW_GAPS = [_NEAR] * len(_OWN_VIEWS) + [
    _FROM_ABOVE if seat < _SEATS_ABOVE else _FROM_BELOW
    for seat in range(_SEATS)
    for _ in _VIEWS_OF_ANOTHER
]
_VIEWS = (*_OWN_VIEWS, *_VIEWS_OF_ANOTHER * _SEATS)
_FIRST_VIEW_OUTPUT = 1 + ACTS + STRIKES.start
_VIEW_OUTPUTS = [
    12 if v.size == _PITCH_CLASSES else len(g) for v, g in zip(_VIEWS, _VIEW_GAPS, strict=True)
]
FACTS = sum(fact.size for fact in (*_OWN_FACTS, *_FACTS_OF_ANOTHER * _SEATS))
OUTPUTS = _FIRST_VIEW_OUTPUT + sum(_VIEW_OUTPUTS)


def view_table(pitches: Array, centre: int) -> Array:
    """Returns the outputs that score the options of a voice with these codes for its pitches.

    It has a row for each viewpoint and each note that it may look from. Row 0 stands for none.
    """
    classes = codes.HEIGHT[pitches] % 12
    steps = np.clip(codes.STEP[pitches] - codes.STEP[centre], -REACH, REACH)
    intervals = (classes - np.arange(12)[:, None]) % 12
    gaps = steps - np.arange(-codes.WIDEST_GAP, codes.WIDEST_GAP + 1)[:, None]
    within = {own: np.clip(gaps, own[0], own[-1]) - own[0] for own in set(_VIEW_GAPS)}
    table = np.zeros((1 + sum(view.size for view in _VIEWS), STRIKES.start + len(pitches)), np.intp)
    row, output = 1, _FIRST_VIEW_OUTPUT
    for view, own, size in zip(_VIEWS, _VIEW_GAPS, _VIEW_OUTPUTS, strict=True):
        places = intervals if view.size == _PITCH_CLASSES else within[own]
        table[row + 1 : row + view.size, STRIKES] = output + places
        row, output = row + view.size, output + size
    plain = table[2 + _VIEWS[0].size :][:12]
    plain[:] = 1 + ACTS + REST, 1 + ACTS + HOLD, *plain[0, STRIKES]
    return table


def acts(latest: Array, code: Array) -> Array:
    """Returns which of the `ACTS` it is to do what the code says, after a latest note."""
    steps = codes.STEP.take(code) - codes.STEP.take(latest) + REACH
    return np.where(code & codes.STRUCK, _ACT_OF_STEPS.take(steps, mode="clip"), code > 0)


def query(drafts: Drafts, voice: int) -> Query:
    """Describes the voice's turn in each draft."""
    recipe = _recipe(voice, drafts.grid.shape[1])
    places = drafts.rows.take(recipe.firsts, axis=0)
    places *= recipe.factors
    places += drafts.rows.take(recipe.seconds, axis=0)
    places += recipe.table_starts
    values, count = _ALL_TABLES.take(places), len(recipe.numbers)
    values[recipe.sums] += values[count:]
    found = values[:count] + recipe.numbers
    found *= values[:count] > 0
    return Query(found[: recipe.facts], found[recipe.facts :], drafts.voices[rows.HABITS, voice])


class _Recipe(NamedTuple):
    """How `query` finds a turn's facts and viewpoints in a few steps. It has a row for each."""

    firsts: Array
    seconds: Array
    factors: Array
    table_starts: Array
    numbers: Array
    """What is added to a value to give its number."""
    facts: int
    """How many of the rows are facts. The viewpoints come next, and last those that are added."""
    sums: Array
    """The rows that the last ones are added to."""


class _Seated(NamedTuple):
    """A fact or a viewpoint as it applies to one voice."""

    fact: Fact
    other: int
    number: int


@cache
def _recipe(voice: int, voices: int) -> _Recipe:
    facts = _seated(voice, voices, _OWN_FACTS, _FACTS_OF_ANOTHER, first=0)
    numbered = [*facts, *_seated(voice, voices, _OWN_VIEWS, _VIEWS_OF_ANOTHER, first=1)]
    added = {
        n: each._replace(fact=each.fact.plus) for n, each in enumerate(numbered) if each.fact.plus
    }
    every = [*numbered, *added.values()]

    def row_of(cell: Cell, other: int) -> int:
        if cell.whose == "shared":
            return rows.VOICE_ROWS * voices + cell.row
        return cell.row * voices + (voice if cell.whose == "own" else other)

    return _Recipe(
        np.array([row_of(fact.cells[0], other) for fact, other, _ in every]),
        np.array([row_of(fact.cells[-1], other) for fact, other, _ in every]),
        np.array([[codes.COUNT * (len(fact.cells) - 1)] for fact, _, _ in every]),
        np.array([[_TABLE_STARTS[fact.table]] for fact, _, _ in every]),
        np.array([[each.number] for each in numbered]),
        len(facts),
        np.array(list(added), np.intp),
    )


def _seated(
    voice: int, voices: int, own: tuple[Fact, ...], of_another: tuple[Fact, ...], first: int
) -> list[_Seated]:
    """Returns a voice's own facts, and those of each other voice with the numbers of its seat."""
    numbers = list(accumulate((fact.size for fact in (*own, *of_another * _SEATS)), initial=first))
    found = list(map(_Seated, own, repeat(voice), numbers))
    for other in (*range(voice), *range(voice + 1, voices)):
        start = len(own) + _seat(voice, other, voices) * len(of_another)
        found += map(_Seated, of_another, repeat(other), numbers[start:])
    return found


def _seat(voice: int, other: int, voices: int) -> int:
    if other < voice:
        return min(voice - other, _SEATS_ABOVE) - 1
    if other == voices - 1:
        return _SEATS - 2 + (other - voice > 1)
    return _SEATS_ABOVE + min(other - voice, 3) - 1
