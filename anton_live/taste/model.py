"""What is fitted to a corpus's notes: a network, and the patterns that are familiar from it.

In a taste's file these are plain numbers in base 64, which can run no code.
"""

from base64 import b64decode, encodebytes
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import Any

import numpy as np

from anton_live.errors import InputError
from anton_live.taste import patterns
from anton_live.taste.codes import Array
from anton_live.taste.drafts import HABIT_SIZES
from anton_live.taste.facts import HABIT_OUTPUTS
from anton_live.taste.sonorities import SHAPE as SONORITIES
from anton_live.taste.network import Network, Weights, shapes

VERSION = 1
"""Of the numbering of facts and patterns."""
_WEIGHT, _PATTERN = np.dtype("<f2"), np.dtype("<i4")
_SIZES = ("width", "hidden", "layers")
_LARGEST = 1_024
_HEAVIEST = 100


@dataclass(frozen=True, eq=False)
class Model:
    network: Network | None
    """None where a taste has only tables, and borrows the patterns of the rulebook's own."""
    familiar: Array
    """The numbers of those patterns."""
    sonorities: Array = field(default_factory=lambda: np.zeros(SONORITIES, np.float32))
    """For each, what it adds to the logarithm of a draft's weight."""

    @cached_property
    def oddness(self) -> Array:
        return patterns.oddness_table(self.familiar)

    @cached_property
    def without_network(self) -> "Model":
        return Model(None, self.familiar)


def model_lines(model: Model) -> list[str]:
    """Returns the lines of the `[model]` table."""
    assert model.network
    layers, width, hidden = model.network.weights.up.shape
    weights = np.concatenate(
        [each.ravel() for each in (*model.network.weights, model.network.habits, model.sonorities)]
    ).astype(_WEIGHT)
    lines = ["[model]", f"version = {VERSION}"]
    lines += [f"{key} = {n}" for key, n in zip(_SIZES, (width, hidden, layers), strict=True)]
    for key, numbers in (("familiar", model.familiar.astype(_PATTERN)), ("weights", weights)):
        lines.append(f"{key} = '''\n{encodebytes(numbers.tobytes()).decode()}'''")
    return lines


def parse_model(table: Any) -> Model:
    if not isinstance(table, Mapping) or type(table.get("version")) is not int:
        raise InputError("its [model] has no version")
    if table["version"] != VERSION:
        raise InputError("its [model] is from a later anton-live")
    sizes: list[Any] = [table.get(key) for key in _SIZES]
    if not all(type(size) is int and 0 < size <= _LARGEST for size in sizes):
        raise InputError(f"its [model] needs {', '.join(_SIZES)}, each from 1 to {_LARGEST:,}")
    familiar = _numbers(table, "familiar", _PATTERN)
    weights = _numbers(table, "weights", _WEIGHT).astype(np.float32)
    expected = [*shapes(*sizes), (sum(HABIT_SIZES), HABIT_OUTPUTS), SONORITIES]
    ends = np.cumsum([prod(shape) for shape in expected])
    if len(weights) != ends[-1] or not (abs(weights) <= _HEAVIEST).all():
        raise InputError("the weights of its [model] are damaged")
    if not ((familiar >= 0) & (familiar < patterns.COUNT)).all():
        raise InputError("the familiar patterns of its [model] are damaged")
    *arrays, habits, sonorities = map(np.reshape, np.split(weights, ends[:-1]), expected)
    return Model(Network(Weights(*arrays), habits), familiar, sonorities)


def _numbers(table: Mapping[str, Any], key: str, kind: np.dtype[Any]) -> Array:
    try:
        return np.frombuffer(b64decode(table[key]), kind)
    except (KeyError, TypeError, ValueError):
        raise InputError(f"the {key} of its [model] is not a list of numbers in base 64") from None
