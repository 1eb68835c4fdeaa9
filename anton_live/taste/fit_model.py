"""Fits a model: first to predict a corpus, and then so that the search writes like it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anton_live.taste import habits, patterns
from anton_live.taste.codes import Array
from anton_live.taste.examples import Study
from anton_live.taste.fit_network import Schedule, blank_weights, descend
from anton_live.taste.model import Model
from anton_live.taste.network import Network, Weights

_FROM_NOTHING = Schedule(passes=8, rate=0.003, hidden_share=0.1, decay=0.1)
_FROM_LITTLE = Schedule(passes=8, rate=0.003, hidden_share=0.25, decay=0.5)
_LITTLE = 500_000
"""With fewer turns than this to learn from, a new network is held back harder."""
_FROM_ANOTHER = Schedule(passes=4, rate=0.0004, hidden_share=0.1)
_FEWEST_TURNS = 30_000
"""A small corpus is gone through more often, until so many turns have been seen."""
ASPECTS = {
    "melody.tones": ("melody", (0, 3)),
    "melody.moves": ("melody", (3,)),
    "melody.two_moves": ("melody", (2, 3)),
    "melody.three_moves": ("melody", (1, 2, 3)),
    "rhythm.lengths": ("rhythm", (0, 4, 5)),
    "rhythm.three_lengths": ("rhythm", (2, 3, 4, 5)),
    "figure.dissonances": ("figure", (0, 1, 3)),
    "figure.lengths_and_moves": ("figure", (0, 2, 3)),
    "two_voices.intervals": ("two voices", (0, 1, 2)),
    "two_voices.motions": ("two voices", (3, 4)),
    "harmony.chords": ("harmony", (3,)),
    "harmony.changes": ("harmony", (1, 2, 3)),
}
"""What composed music is compared with a corpus by: a kind of pattern, and some of its parts."""


def fitted_model(
    corpus: Study,
    start: Model | None,
    works: int,
    random: np.random.Generator,
    say: Callable[[str], None],
) -> Model:
    """Returns a model that goes on from `start`, or a new one.

    A pattern becomes familiar if so many works have it.
    """
    familiar, turns = corpus.patterns[corpus.works >= works], len(corpus.examples.answers)
    if start and start.network:
        weights, schedule = _copied(start.network.weights), _FROM_ANOTHER
        familiar, own_habits = np.union1d(familiar, start.familiar), start.network.habits
    else:
        weights, own_habits = blank_weights(corpus.examples, random), habits.no_habits()
        schedule = _FROM_LITTLE if turns < _LITTLE else _FROM_NOTHING
    passes = max(schedule.passes, _FEWEST_TURNS // turns)
    losses = descend(weights, corpus.examples, schedule._replace(passes=passes), random)
    for number, loss in enumerate(losses, 1):
        if number % (passes // schedule.passes) == 0:
            say(f"pass {number} of {passes}: {loss:.3f} nats for a turn")
    network = Network(weights, own_habits)
    return replace(start, network=network, familiar=familiar) if start else Model(network, familiar)


def corrected_model(model: Model, corpus: Study, written: Study) -> Model:
    """Returns the model with its habits moved so that the search writes more as the corpus is."""
    assert model.network
    counts = (habits.counted(each.examples) for each in (corpus, written))
    network = Network(model.network.weights, habits.corrected(model.network.habits, *counts))
    sonorities = habits.corrected_sonorities(
        model.sonorities, corpus.sonorities, written.sonorities
    )
    return Model(network, model.familiar, sonorities)


def distances(wanted: Study, written: Study) -> dict[str, float]:
    """Returns, for each of the `ASPECTS`, the share of written patterns that differ.

    Chance alone leaves some, and more where an aspect has many patterns or the music is short.
    """
    found = {}
    for name, (kind, parts) in ASPECTS.items():
        there, here = (_counts(each, kind, parts) for each in (wanted, written))
        if there.any() and here.any():
            found[name] = float(abs(there / there.sum() - here / here.sum()).sum() / 2)
    return found


def _counts(study: Study, kind: str, parts: tuple[int, ...]) -> Array:
    numbers, shape = patterns.RANGES[kind], patterns.KINDS[kind]
    own = (study.patterns >= numbers.start) & (study.patterns < numbers.stop)
    places, sizes = (
        np.unravel_index(study.patterns[own] - numbers.start, shape),
        [shape[n] for n in parts],
    )
    kept = np.ravel_multi_index([places[number] for number in parts], sizes)
    return np.bincount(kept, study.counts[own], np.prod(sizes))


def _copied(weights: Weights) -> Weights:
    return Weights(*(each.copy() for each in weights))
