"""Fits a model: first to predict a corpus, and then so that the search writes like it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from anton_live.taste import habits, patterns
from anton_live.taste.examples import Study
from anton_live.taste.fit_network import Schedule, blank_network, descend
from anton_live.taste.habits import Turns
from anton_live.taste.model import Model
from anton_live.taste.network import Network
from anton_live.taste.patterns import FIGURE, HARMONY, MELODY, RHYTHM, TWO_VOICES, Pattern

_FROM_NOTHING = Schedule(passes=8, rate=0.003, hidden_share=0.1, decay=0.1)
_FROM_LITTLE = Schedule(passes=8, rate=0.003, hidden_share=0.25, decay=0.5)
_LITTLE = 500_000
"""With fewer turns than this to learn from, a new network is held back harder."""
_FROM_ANOTHER = Schedule(passes=4, rate=0.0004, hidden_share=0.1)
_FEWEST_TURNS = 30_000
"""A small corpus is gone through more often, until so many turns have been seen."""
_MOST_ODD = 0.05
"""A corpus counts as small if more of its own patterns are odd."""
_LONGEST_STEP, _LONG_STEPS = 0.7, 4
"""The share of each correction that is made, and for how many rounds before that shrinks."""
ASPECTS = {
    "melody.tones": (MELODY, (1, 4)),
    "melody.moves": (MELODY, (4,)),
    "melody.two_moves": (MELODY, (3, 4)),
    "melody.three_moves": (MELODY, (2, 3, 4)),
    "rhythm.lengths": (RHYTHM, (1, 5, 6)),
    "rhythm.three_lengths": (RHYTHM, (3, 4, 5, 6)),
    "figure.dissonances": (FIGURE, (1, 2, 3, 5)),
    "figure.lengths_and_moves": (FIGURE, (1, 4, 5)),
    "two_voices.intervals": (TWO_VOICES, (1, 2, 4)),
    "two_voices.motions": (TWO_VOICES, (5, 6)),
    "harmony.chords": (HARMONY, (5,)),
    "harmony.changes": (HARMONY, (3, 4, 5)),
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
    familiar, turns = _familiar(corpus, works), len(corpus.examples.answers)
    if start and start.network:
        network, schedule = Network(*(each.copy() for each in start.network)), _FROM_ANOTHER
        model = Model(network, familiar | start.familiar, start.habits)
    else:
        network = blank_network(corpus.examples, random)
        model = Model(network, familiar | familiar_outlines(corpus, works))
        schedule = _FROM_LITTLE if turns < _LITTLE else _FROM_NOTHING
    passes = max(schedule.passes, _FEWEST_TURNS // turns)
    losses = descend(network, corpus.examples, schedule._replace(passes=passes), random)
    for number, loss in enumerate(losses, 1):
        if number % (passes // schedule.passes) == 0:
            say(f"pass {number} of {passes}: {loss:.3f} nats for a turn")
    return model


def _familiar(corpus: Study, works: int) -> frozenset[Pattern]:
    found = frozenset(pattern for pattern in corpus.counts if corpus.works[pattern] >= works)
    return patterns.for_all_music(found)


def familiar_outlines(corpus: Study, works: int) -> set[Pattern]:
    """Returns the familiar outlines if the corpus is so small that it is often odd itself."""
    odd = sum(count for each, count in corpus.counts.items() if corpus.works[each] < works)
    outlines = map(
        patterns.outline, corpus.counts if odd > _MOST_ODD * corpus.counts.total() else ()
    )
    return {each for each in outlines if corpus.works[each] >= works}


def corrected_model(model: Model, corpus: Study, written: Turns, round_number: int) -> Model:
    """Returns the model with its habits moved so that the search writes more as the corpus is.

    Each round also follows the chance in its own music, so the later ones take smaller steps.
    """
    step = _LONGEST_STEP * min(1, _LONG_STEPS / round_number)
    return replace(model, habits=habits.corrected(model.habits, corpus.habits, written, step))


def distances(wanted: Study, written: Study) -> dict[str, float]:
    """Returns, for each of the `ASPECTS`, the share of written patterns that differ.

    Chance alone leaves some, and more where an aspect has many patterns or the music is short.
    """
    found = {}
    for name, (kind, parts) in ASPECTS.items():
        there, here = (_counts(each, kind, parts) for each in (wanted, written))
        if there and here:
            sizes = there.total(), here.total()
            found[name] = 1 - sum(min(there[p] / sizes[0], here[p] / sizes[1]) for p in here)
    return found


def _counts(study: Study, kind: int, parts: tuple[int, ...]) -> Counter[tuple[int, ...]]:
    found: Counter[tuple[int, ...]] = Counter()
    for pattern, count in study.counts.items():
        if pattern[0] == kind:
            found[tuple(pattern[part] for part in parts)] += count
    return found
