"""What is fitted to a corpus's notes: a network, and the patterns that are familiar from it.

In a taste's file these are plain numbers in base 64, which can run no code.
"""

from base64 import b64decode, encodebytes
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import batched
from math import prod
from typing import Any

import numpy as np

from anton_live.errors import InputError
from anton_live.taste import patterns
from anton_live.taste.codes import Array
from anton_live.taste.familiar import Familiar
from anton_live.taste.network import Network, shapes

VERSION = 1
"""Of the numbering of facts, viewpoints and patterns."""
_WEIGHT = np.dtype("<f2")
_SIZES = ("width", "hidden", "layers")
_LARGEST = 1_024
_HEAVIEST = 100


@dataclass(frozen=True, eq=False)
class Model:
    network: Network | None
    """None where a taste has only tables, and borrows the patterns of the rulebook's own."""
    familiar: Familiar

    @cached_property
    def without_network(self) -> Model:
        return Model(None, self.familiar)


def model_lines(model: Model) -> list[str]:
    """Returns the lines of the `[model]` table."""
    assert model.network
    layers, width, hidden = model.network.up.shape
    weights = np.concatenate([each.ravel() for each in model.network])
    lines = ["[model]", f"version = {VERSION}"]
    lines += [f"{key} = {n}" for key, n in zip(_SIZES, (width, hidden, layers), strict=True)]
    familiar = b"".join(map(bytes, sorted(model.familiar.stored)))
    for key, data in (("familiar", familiar), ("weights", weights.astype(_WEIGHT).tobytes())):
        lines.append(f"{key} = '''\n{encodebytes(data).decode()}'''")
    return lines


def parse_model(table: Any) -> Model:
    if not isinstance(table, Mapping) or type(table.get("version")) is not int:
        raise InputError("its [model] has no version")
    if table["version"] != VERSION:
        raise InputError("its [model] is from a later anton-live")
    sizes: list[Any] = [table.get(key) for key in _SIZES]
    if not all(type(size) is int and 0 < size <= _LARGEST for size in sizes):
        raise InputError(f"its [model] needs {', '.join(_SIZES)}, each from 1 to {_LARGEST:,}")
    familiar = _numbers(table, "familiar", np.dtype(np.uint8)).tobytes()
    weights = _numbers(table, "weights", _WEIGHT).astype(np.float32)
    expected = shapes(*sizes)
    ends = np.cumsum([prod(shape) for shape in expected])
    if len(weights) != ends[-1] or not (abs(weights) <= _HEAVIEST).all():
        raise InputError("the weights of its [model] are damaged")
    if len(familiar) % patterns.PARTS:
        raise InputError("the familiar patterns of its [model] are damaged")
    arrays = map(np.reshape, np.split(weights, ends[:-1]), expected, strict=True)
    known = Familiar(frozenset(batched(familiar, patterns.PARTS, strict=True)))
    return Model(Network(*arrays), known)


def _numbers(table: Mapping[str, Any], key: str, kind: np.dtype[Any]) -> Array:
    try:
        return np.frombuffer(b64decode(table[key]), kind)
    except KeyError, TypeError, ValueError:
        raise InputError(f"the {key} of its [model] is not a list of numbers in base 64") from None
