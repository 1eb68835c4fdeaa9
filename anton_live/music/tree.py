"""Partition trees. Each node shares its time equally among its children; the leaves are notes.

In bracket notation a note is `X`, and `(X (X X))` is a half followed by two quarters.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from anton_live.errors import InputError

Tree = tuple["Tree", ...]
NOTE: Tree = ()
_DEEPEST = 64


class Leaf(NamedTuple):
    start: Fraction
    length: Fraction
    path: tuple[int, ...]
    """How many children each node above it has, from the root down."""


def parse(text: str) -> Tree:
    open_nodes: list[list[Tree]] = [[]]
    for place, sign in enumerate(text, 1):
        if sign in "Xx":
            open_nodes[-1].append(NOTE)
        elif sign == "(":
            if len(open_nodes) > _DEEPEST:
                raise InputError(f"the rhythm tree is more than {_DEEPEST} brackets deep")
            open_nodes.append([])
        elif sign == ")" and len(open_nodes) > 1 and open_nodes[-1]:
            children = open_nodes.pop()
            open_nodes[-1].append(tuple(children))
        elif not sign.isspace():
            raise InputError(f"the rhythm tree has a stray {sign!r} at character {place}")
    if len(open_nodes) > 1:
        raise InputError("the rhythm tree has a bracket that is never closed")
    if len(open_nodes[0]) != 1:
        raise InputError("a rhythm tree is one X or one bracket, such as (X (X X))")
    return open_nodes[0][0]


def brackets(tree: Tree) -> str:
    return f"({' '.join(map(brackets, tree))})" if tree else "X"


def leaves(tree: Tree, length: Fraction = Fraction(1)) -> Iterator[Leaf]:
    """The notes in order, where the root starts at 0 and has this length."""
    waiting = [(tree, Leaf(Fraction(0), length, ()))]
    while waiting:
        node, span = waiting.pop()
        if not node:
            yield span
            continue
        share, path = span.length / len(node), (*span.path, len(node))
        for index in reversed(range(len(node))):
            waiting.append((node[index], Leaf(span.start + index * share, share, path)))


def onsets(tree: Tree) -> tuple[Fraction, ...]:
    """A filtered Farey sequence: where each note starts, as a share of the whole."""
    return tuple(leaf.start for leaf in leaves(tree))


def from_onsets(starts: Sequence[Fraction], depth: int = _DEEPEST) -> Tree | None:
    """The tree of halves and thirds with these onsets, from 0 up to 1. Halves come first."""
    if not starts or starts[0] != 0:
        return None
    if len(starts) == 1:
        return NOTE
    for ways in (2, 3) if depth else ():
        parts: list[list[Fraction]] = [[] for _ in range(ways)]
        for start in starts:
            index, within = divmod(start * ways, 1)
            parts[index].append(within)
        if all(part and part[0] == 0 for part in parts):
            children = [from_onsets(part, depth - 1) for part in parts]
            if None not in children:
                return tuple(child for child in children if child is not None)
    return None


def of_bars(bars: Sequence[Tree]) -> Tree:
    """Groups bars in twos and threes. Five or seven cannot be, and share one bracket."""
    if len(bars) == 1:
        return bars[0]
    ways = next((ways for ways in (2, 3) if len(bars) % ways == 0), len(bars))
    size = len(bars) // ways
    return tuple(of_bars(bars[first : first + size]) for first in range(0, len(bars), size))


def draw(tree: Tree) -> str:
    """The root at the top, and all notes in the bottom row."""
    return "\n".join(row.rstrip() for row in _picture(tree)[0])


def _picture(tree: Tree) -> tuple[list[str], int]:
    """Rows of one width, and the column of the root."""
    if not tree:
        return ["X"], 0
    pictures = [_picture(child) for child in tree]
    height = max(len(rows) for rows, _ in pictures)
    columns, stems, width = [], [], 0
    for rows, root in pictures:
        stem = (" " * root + "|").ljust(len(rows[0]))
        columns.append([stem] * (height - len(rows)) + rows)
        stems.append(width + root)
        width += len(rows[0]) + 1
    beam = list((" " * stems[0]).ljust(stems[-1], "-").ljust(width - 1))
    for column in stems:
        beam[column] = "+"
    below = [" ".join(row) for row in zip(*columns, strict=True)]
    return ["".join(beam), *below], (stems[0] + stems[-1]) // 2
