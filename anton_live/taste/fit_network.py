"""Fits a network to examples, by gradient descent with Adam."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from anton_live.taste import facts, viewpoints
from anton_live.taste.codes import Array
from anton_live.taste.examples import Examples
from anton_live.taste.network import Network, shapes
from anton_live.taste.state import SPLIT

_WIDTH, _HIDDEN, _LAYERS = 128, 144, 2
_BATCH, _RARE_IN_BATCH = 768, 6
_FORGETTING = 0.9, 0.99
"""Adam's rates for the mean slope, and for its square."""
_IMPOSSIBLE = np.float32(-1e4)


class Schedule(NamedTuple):
    passes: int
    rate: float
    hidden_share: float = 0
    """Of each example's facts, so many are left out, so that no work is learnt by heart."""
    decay: float = 0
    """How hard the weights are pulled towards zero."""


def blank_network(examples: Examples, random: np.random.Generator) -> Network:
    """Returns one with small random weights, and none for facts that no example has."""
    spreads = 0.05, _WIDTH**-0.5, 0, 0.5 * _HIDDEN**-0.5, 0.01, 0
    sizes = shapes(_WIDTH, _HIDDEN, _LAYERS)
    arrays = (
        random.normal(0, *both).astype(np.float32) for both in zip(spreads, sizes, strict=True)
    )
    network, seen = Network(*arrays), np.zeros(facts.COUNT, bool)
    seen[examples.facts] = True
    network.facts[~seen] = network.facts[0] = network.outputs[:, 0] = 0
    return network


def descend(
    network: Network, examples: Examples, schedule: Schedule, random: np.random.Generator
) -> Iterator[float]:
    """Changes the network's weights in place, and yields the nats for a turn after each pass."""
    means, squares = ([np.zeros_like(weights) for weights in network] for _ in range(2))
    count = len(examples.answers)
    batches = -(-count // _BATCH)
    step, steps = 0, schedule.passes * batches
    for _ in range(schedule.passes):
        losses = []
        for batch in np.array_split(random.permutation(count), batches):
            numbers = examples.facts[batch]
            shown = numbers * (random.random(numbers.shape, np.float32) >= schedule.hidden_share)
            loss, slopes = _loss_and_slopes(
                network, shown, 1 - schedule.hidden_share, examples, batch
            )
            losses.append(loss)
            step += 1
            # The rate rises at first, and falls to nothing at the end.
            rate = schedule.rate * min(30 * step / steps, 1, 1.25 * (1.01 - step / steps))
            for weights, mean, square, slope in zip(network, means, squares, slopes, strict=True):
                weights *= 1 - rate * schedule.decay
                weights -= _adam_step(mean, square, slope, rate, step)
        yield float(np.mean(losses))


def mean_loss(network: Network, examples: Examples) -> float:
    """Returns the nats that the network needs for a turn of these examples."""
    turns = np.arange(len(examples.answers))
    scores = [network.run(examples.facts[n])[examples.outputs(n)].sum(axis=0) for n in turns]
    return _loss_at_scores(np.array(scores), examples, turns)[0]


def _slopes_by_fact(numbers: Array, by_state: Array) -> Array:
    """Returns, for each fact, the sum of the slopes of the examples that have it."""
    rows, columns = np.nonzero(numbers)
    found = numbers[rows, columns]
    order = np.argsort(found, kind="stable")
    counts = np.bincount(found, minlength=facts.COUNT)
    slopes = np.zeros((facts.COUNT, by_state.shape[1]), np.float32)
    # One product serves the common facts. For the many rare ones it would be nearly all zeros.
    common = counts > _RARE_IN_BATCH
    is_common = common[found]
    present = np.zeros((common.sum(), len(numbers)), np.float32)
    np.add.at(present, ((np.cumsum(common) - 1)[found[is_common]], rows[is_common]), np.float32(1))
    slopes[common] = present @ by_state
    firsts = np.cumsum(counts) - counts
    for turn in range(_RARE_IN_BATCH):
        rare = np.flatnonzero(~common & (counts > turn))
        slopes[rare] += by_state[rows[order[firsts[rare] + turn]]]
    return slopes


def _adam_step(mean: Array, square: Array, slope: Array, rate: float, step: int) -> Array:
    """Updates the running means, and returns what to take off the weights."""
    slow, slower = _FORGETTING
    mean *= slow
    mean += slope
    square *= slower
    square += slope * slope
    # Numbers too small for a float's usual form make all arithmetic many times slower.
    if step % 100 == 0:
        mean[abs(mean) < 1e-20] = 0
        square[square < 1e-30] = 0
    # The small constant keeps the facts that are rare from moving as far as common ones.
    change = np.sqrt(square)
    change += 1e-4
    np.divide(mean, change, out=change)
    change *= rate * (1 - slow) / (1 - slow**step) * ((1 - slower**step) / (1 - slower)) ** 0.5
    return change


def _loss_and_slopes(
    network: Network, numbers: Array, share: float, examples: Examples, batch: Array
) -> tuple[float, Network]:
    """Runs the network as `Network.run` does, and then backwards.

    `numbers` are only that share of the batch's facts, so each counts for more.
    """
    states, hidden = [np.zeros((len(batch), network.facts.shape[1]), np.float32)], []
    for column in numbers.T[numbers.any(axis=0)]:
        states[0] += network.facts.take(column, axis=0)
    states[0] /= share
    for up, bias, down in zip(network.up, network.up_bias, network.down, strict=True):
        hidden.append(np.maximum(states[-1] @ up + bias, 0))
        states.append(states[-1] + hidden[-1] @ down)
    outputs = states[-1] @ network.outputs + network.bias
    firsts = viewpoints.OUTPUTS * np.arange(len(batch))
    places = examples.outputs(batch).swapaxes(0, 1) + firsts[:, None]
    loss, by_score = _loss_at_scores(outputs.take(places).sum(axis=0), examples, batch)

    by_output = np.zeros_like(outputs)
    np.add.at(by_output.ravel(), places.ravel(), np.broadcast_to(by_score, places.shape).ravel())
    by_output[:, 0] = 0
    asked = np.flatnonzero(examples.splits[batch])
    own = asked, viewpoints.SPLIT_OUTPUTS.start + examples.acts[batch][asked]
    chances = 1 / (1 + np.exp(-outputs[own].clip(-30, 30)))
    by_output[own] = (chances - (examples.splits[batch][asked] == SPLIT)) / len(batch)
    up, up_bias, down = (np.empty_like(weights) for weights in network[1:4])
    by_state = by_output @ network.outputs.T
    for layer in reversed(range(len(hidden))):
        down[layer] = hidden[layer].T @ by_state
        by_hidden = (by_state @ network.down[layer].T) * (hidden[layer] > 0)
        up[layer], up_bias[layer] = states[layer].T @ by_hidden, by_hidden.sum(axis=0)
        by_state += by_hidden @ network.up[layer].T
    last = states[-1].T @ by_output, by_output.sum(axis=0)
    return loss, Network(_slopes_by_fact(numbers, by_state / share), up, up_bias, down, *last)


def _loss_at_scores(scores: Array, examples: Examples, batch: Array) -> tuple[float, Array]:
    """Returns the mean surprise at a batch's answers, and its slope for each score."""
    scores[examples.may_hold[batch] == 0, viewpoints.HOLD] = _IMPOSSIBLE
    odds = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
    odds /= odds.sum(axis=1, keepdims=True)
    chosen = np.arange(len(odds)), examples.answers[batch]
    loss = float(-np.log(odds[chosen]).mean())
    odds[chosen] -= 1
    return loss, odds / len(odds)
