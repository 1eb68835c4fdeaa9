"""Rhythm as the solver sees it: a row of figures, each the subtree of a beat or one long note."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

from anton_live.engine.predicates import Predicate
from anton_live.engine.requests import Setup
from anton_live.music import tree
from anton_live.music.meter import Meter
from anton_live.music.tree import NOTE, Tree
from anton_live.rulebooks.anton.program import parts

_SHAPE = Predicate("shape(figure, notes, beats)")
_SHAPE_DIVISION = Predicate("shape_division(figure, index, level, ways)")


class Shape(NamedTuple):
    tree: Tree
    beats: int
    lengths: tuple[Fraction, ...]


def beat_of(meter: Meter) -> Fraction:
    """The tree's beat is the signature's lower number: 6/8 has six, grouped in threes."""
    return Fraction(4, meter.lower)


@cache
def grouping(meter: Meter) -> tuple[int, ...]:
    """How a bar divides down to its beats: (2, 2, 3) for 12/8."""
    groups, beats = [], meter.upper
    for prime in range(2, beats + 1):
        while beats % prime == 0:
            groups.append(prime)
            beats //= prime
    return tuple(groups)


def shapes(setup: Setup) -> tuple[Shape, ...]:
    """A figure is an index into these. Divided triplets are offered only where they are allowed."""
    return _shapes(setup.meter, "early-triplet" in setup.allow)


@cache
def _shapes(meter: Meter, divided_triplets: bool) -> tuple[Shape, ...]:
    inner = (NOTE, (NOTE,) * 2, (NOTE,) * 3)
    triplets = product(inner if divided_triplets else (NOTE,), repeat=3)
    beat, groups = beat_of(meter), grouping(meter)
    long = [prod(groups[level:]) for level in range(len(groups))]
    return tuple(
        Shape(node, beats, tuple(leaf.length for leaf in tree.leaves(node, beats * beat)))
        for node, beats in (
            *((NOTE, beats) for beats in (*long, 1)),
            *((node, 1) for node in (*product(inner, repeat=2), *triplets)),
        )
    )


def tree_text(setup: Setup) -> str:
    """The part of a program that chooses the rhythm."""
    table = shapes(setup)
    divisions = (
        (figure, index, level, ways)
        for figure, shape in enumerate(table)
        for index, leaf in enumerate(tree.leaves(shape.tree))
        for level, ways in enumerate(leaf.path, 1)
    )
    return (
        parts("tree")
        + f"beats({setup.meter.upper}).\n"
        + _SHAPE.facts(((i, len(shape.lengths), shape.beats) for i, shape in enumerate(table)))
        + _SHAPE_DIVISION.facts(divisions)
    )


@cache
def bar_sizes(setup: Setup) -> tuple[int, ...]:
    """The numbers of notes that a bar's tree can have."""
    sizes = {len(shape.lengths) for shape in shapes(setup)}
    for ways in reversed(grouping(setup.meter)):
        totals = {0}
        for _ in range(ways):
            totals = {total + size for total in totals for size in sizes}
        sizes = totals | {1}
    return tuple(sorted(sizes))


def lengths_of(figures: Sequence[int], setup: Setup) -> list[Fraction]:
    table = shapes(setup)
    return [length for figure in figures for length in table[figure].lengths]


def brackets_of(figures: Sequence[int], setup: Setup) -> str:
    table = shapes(setup)
    waiting = [table[figure] for figure in reversed(figures)]

    def node(groups: tuple[int, ...]) -> Tree:
        if waiting[-1].beats == prod(groups):
            return waiting.pop().tree
        return tuple(node(groups[1:]) for _ in range(groups[0]))

    bars = []
    while waiting:
        bars.append(node(grouping(setup.meter)))
    return tree.brackets(tree.of_bars(bars))


def placed(figures: Sequence[int], setup: Setup) -> Iterator[tuple[int, int]]:
    """Each figure with the position of its first note."""
    table, position = shapes(setup), 1
    for figure in figures:
        yield position, figure
        position += len(table[figure].lengths)
