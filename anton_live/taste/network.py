"""A small neural network, which scores all the options of one turn in many drafts at once.

Each fact is a row of a table. Their sum goes through two layers, and gives a list of outputs.
Resting and holding have one output each. A pitch scores the sum of one output from each viewpoint:
for the pitch itself, for the move to it, for its interval to each other voice, and so on.
"""

from typing import NamedTuple

import numpy as np

from anton_live.taste import facts
from anton_live.taste.codes import Array
from anton_live.taste.facts import Query

_LARGEST_FACT = 250
"""So that the sum of all the facts of a turn fits into 16 bits."""


class Scores(NamedTuple):
    """Logarithms of odds, by draft."""

    options: Array
    splits: Array
    """By act: that the voice strikes again before the next pulse."""


class Weights(NamedTuple):
    facts: Array
    up: Array
    up_bias: Array
    down: Array
    """These three are by layer."""
    outputs: Array
    bias: Array


class Network:
    def __init__(self, weights: Weights, habits: Array) -> None:
        self.weights, self.habits = weights, habits
        # Fetching the facts takes longest, and small whole numbers halve that.
        self._scale = np.float32(max(abs(weights.facts).max(), 1e-6) / _LARGEST_FACT)
        self._facts = np.rint(weights.facts / self._scale).astype(np.int16)
        self._layers = list(zip(weights.up, weights.up_bias, weights.down, strict=True))

    def scores(self, query: Query, view_table: Array) -> Scores:
        found = self._facts.take(query.facts[query.facts.any(axis=1)], axis=0)
        state = np.add.reduce(found, axis=0, dtype=np.int16) * self._scale
        for up, bias, down in self._layers:
            hidden = state.dot(up)
            hidden += bias
            state += np.maximum(hidden, 0, out=hidden).dot(down)
        outputs = state.dot(self.weights.outputs)
        outputs += self.weights.bias
        outputs[:, 1 : 1 + facts.HABIT_OUTPUTS] += self.habits.take(query.habits, axis=0).sum(
            axis=0
        )
        options = outputs.take(output_places(view_table, query.views)).sum(axis=0)
        return Scores(options, outputs[:, 1 : 1 + facts.ACTS])


def shapes(width: int, hidden: int, layers: int) -> list[tuple[int, ...]]:
    """Returns the shape of each of a network's arrays."""
    inner = (layers, width, hidden), (layers, hidden), (layers, hidden, width)
    return [(facts.FACTS, width), *inner, (width, facts.OUTPUTS), (facts.OUTPUTS,)]


def output_places(view_table: Array, views: Array) -> Array:
    """Returns, by viewpoint, draft and option, where its output lies among those of all drafts."""
    places = view_table.take(views, axis=0)
    places += np.arange(0, views.shape[1] * facts.OUTPUTS, facts.OUTPUTS)[:, None]
    return places
