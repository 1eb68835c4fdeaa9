"""A small neural network, which scores all the options of one turn.

Each of the turn's facts is a row of a table. Their sum goes through a few layers, and gives a list
of outputs, which `viewpoints` shares out among the options.
"""

from typing import NamedTuple

import numpy as np

from anton_live.taste import facts, viewpoints
from anton_live.taste.codes import Array


class Network(NamedTuple):
    facts: Array
    up: Array
    up_bias: Array
    down: Array
    """These three are by layer."""
    outputs: Array
    bias: Array

    def copy(self) -> Network:
        return Network(*(each.copy() for each in self))

    def run(self, rows: Array) -> Array:
        """Returns the outputs for the facts in these rows."""
        state = column_sums(self.facts.take(rows, axis=0))
        for layer in range(len(self.up)):
            hidden = state.dot(self.up[layer])
            hidden += self.up_bias[layer]
            state += np.maximum(hidden, _ZERO, out=hidden).dot(self.down[layer])
        outputs = state.dot(self.outputs)
        outputs += self.bias
        return outputs


# For arrays this small, a product with ones takes half as long as a sum.
_ONES, _ZERO = np.ones(facts.COUNT, np.float32), np.zeros(1, np.float32)


def column_sums(rows: Array) -> Array:
    return _ONES[: len(rows)].dot(rows)


def shapes(width: int, hidden: int, layers: int) -> list[tuple[int, ...]]:
    """Returns the shape of each of a network's arrays."""
    inner = (layers, width, hidden), (layers, hidden), (layers, hidden, width)
    return [(facts.COUNT, width), *inner, (width, viewpoints.OUTPUTS), (viewpoints.OUTPUTS,)]
