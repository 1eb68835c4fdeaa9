"""Invents subjects: a head in long notes that is easy to recognise, and a tail that flows."""

from itertools import pairwise
from random import Random
from statistics import fmean

from anton_live.rulebooks.palestrina.form.plan import PULSE, Choir, Theme

# Lengths in ticks. The key is the length of the bar, and a head fills whole bars.
_HEADS = {
    4: ((4, 2, 2), (4, 4), (6, 2), (3, 1, 2, 2), (4, 2, 2), (2, 4, 2), (4, 3, 1)),
    6: ((4, 2), (2, 2, 2), (2, 4), (3, 1, 2), (6, 4, 2), (4, 2)),
}
_CALM_TAILS = {
    4: ((2, 2, 4), (2, 4, 2, 2), (4, 2, 2, 2), (4, 4), (3, 1, 4)),
    6: ((4, 2, 2, 2), (2, 2, 2, 4), (2, 4, 2, 2), (3, 1, 2, 4)),
}
_BUSY_TAILS = {
    4: (
        (3, 1, 1, 1, 2),
        (2, 1, 1, 2, 2),
        (2, 3, 1, 1, 1, 2),
        (3, 1, 1, 1, 4),
        (2, 3, 1, 2, 2),
        (2, 1, 1, 1, 1, 2),
    ),
    6: ((3, 1, 1, 1, 4), (2, 1, 1, 2, 4), (3, 1, 2, 2, 2), (2, 3, 1, 2, 2)),
}
_OPENING_MOVES = (0, 0, 0, 1, 1, 1, -1, -1, 2, -2, -2, 3, 3, -3, 4, -4)
_LATER_MOVES = (1, 1, 1, 1, -1, -1, -1, -1, -1, 1, -1, 2, -2, 3)
_DEGREE_OF_B = {"major": 6, "dorian": 5, "phrygian": 4, "lydian": 3, "mixolydian": 2, "minor": 1}
_DRAFTS = 16


def invent(choir: Choir, degree: int, density: float, random: Random) -> Theme:
    """A subject that starts on that degree: the most shapely of a few drafts."""
    bar = choir.bar
    tails = _BUSY_TAILS if random.random() < 1.4 * density else _CALM_TAILS
    # Away from middling density, the slowest or the quickest of a few rhythms is taken.
    offers = [
        random.choice(_HEADS[bar]) + random.choice(tails[bar])
        for _ in range(1 + int(8 * abs(density - 0.5)))
    ]
    lengths = (min if density > 0.5 else max)(offers, key=fmean)
    drafts = (transposed(Theme(_draft(lengths, random), lengths), degree) for _ in range(_DRAFTS))
    return max(drafts, key=lambda theme: _shapeliness(theme) + _modality(theme, choir.mode))


def _draft(lengths: tuple[int, ...], random: Random) -> tuple[int, ...]:
    steps, move = [0], 0
    for index, (length, following) in enumerate(pairwise(lengths)):
        way = (move > 0) - (move < 0)
        if length < PULSE:
            move = way
        elif abs(move) > 1:
            move = -way
        elif following < PULSE:
            move = -1 if length > PULSE and random.random() < 0.6 else random.choice((1, -1))
        else:
            move = random.choice(_OPENING_MOVES if index == 0 or not any(steps) else _LATER_MOVES)
        steps.append(steps[-1] + move)
    return tuple(steps)


def _shapeliness(theme: Theme) -> float:
    """A fourth to a sixth wide, with one high point, one leap, and no going to and fro."""
    steps = theme.steps
    moves = [after - before for before, after in pairwise(steps)]
    width = max(steps) - min(steps)
    visits = [step for step, move in zip(steps, [1, *moves], strict=True) if move]
    returns = sum(first == third for first, third in zip(visits, visits[2:], strict=False))
    turns = sum(a * b < 0 for a, b in pairwise([move for move in moves if move]))
    return (
        -2 * max(3 - width, width - 4.5, 0)
        - 1.5 * (visits.count(max(steps)) - 1)
        - 1.2 * max(0, sum(abs(move) > 1 for move in moves) - 1)
        - 0.5 * sum(abs(move) > 2 for move in moves)
        - 0.5 * returns**2
        - 0.9 * max(0, turns - 2)
        + 0.4 * len(set(steps))
        - 2 * (abs(moves[-1]) != 1)
        - 0.7 * moves.count(0) ** 2
    )


def _modality(theme: Theme, mode: str) -> float:
    """It dwells on the notes of the mode's own triad, and only passes through B."""
    notes = list(zip(theme.steps, theme.lengths, strict=True))
    at_home = sum(length for step, length in notes if step % 7 in (0, 2, 4))
    on_b = sum(length - 1 for step, length in notes if step % 7 == _DEGREE_OF_B[mode])
    return 3 * at_home / theme.span - 0.4 * on_b


def transposed(theme: Theme, steps: int) -> Theme:
    """Up that many steps. Exact tones move by a fifth, a fourth or an octave."""
    fifths = (2 * steps + 1) % 7 - 1
    return theme._replace(
        steps=tuple(step + steps for step in theme.steps),
        tones=tuple(tone + fifths for tone in theme.tones),
    )


def in_prolation(theme: Theme, minims: int) -> Theme:
    """As a singer reads it where each semibreve may have three minims and not two."""
    if minims == 2 or theme.tones:
        return theme
    edges = [*theme.onsets, theme.span]
    stretched = []
    for edge in edges:
        semibreve, place = divmod(edge, 2 * PULSE)
        places = {other % (2 * PULSE) for other in edges if other // (2 * PULSE) == semibreve}
        # A lone quick note after a dot grows into the third minim.
        spots = (0, 3, 4, 5) if 2 in places or 1 in places else (0, 3, 4, 4)
        stretched.append(3 * PULSE * semibreve + spots[place])
    return theme._replace(lengths=tuple(end - start for start, end in pairwise(stretched)))
