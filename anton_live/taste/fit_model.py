"""Fits a model: first to predict a corpus, and then so that the search writes like it."""

from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np

from anton_live.taste.examples import Examples, Study
from anton_live.taste.familiar import Familiar
from anton_live.taste.fit_network import Schedule, blank_network, descend
from anton_live.taste.model import Model
from anton_live.taste.network import Network
from anton_live.taste.patterns import FIGURE, HARMONY, MELODY, RHYTHM, TWO_VOICES

_FROM_NOTHING = Schedule(passes=8, rate=0.003, hidden_share=0.1, decay=0.1)
_FROM_LITTLE = Schedule(passes=8, rate=0.003, hidden_share=0.25, decay=0.5)
_LITTLE = 500_000
"""With fewer turns than this to learn from, a new network is held back harder."""
_FROM_ANOTHER = Schedule(passes=4, rate=0.0004, hidden_share=0.1)
_FEWEST_TURNS = 30_000
"""A small corpus is gone through more often, until so many turns have been seen."""
_LEANING = Schedule(passes=2, rate=0.00015)
"""Short and slow, so that it learns what is common in some music, and little that is chance."""
_STEP = 2
"""How many times its difference a correction is. With 1, it takes twice as many rounds."""
ASPECTS = {
    "melody.tones": (MELODY, (1, 4)),
    "melody.moves": (MELODY, (4,)),
    "melody.two_moves": (MELODY, (3, 4)),
    "melody.three_moves": (MELODY, (2, 3, 4)),
    "rhythm.lengths": (RHYTHM, (1, 4, 5)),
    "rhythm.three_lengths": (RHYTHM, (2, 3, 4, 5)),
    "figure.dissonances": (FIGURE, (1, 2, 3, 5)),
    "figure.lengths_and_moves": (FIGURE, (1, 4, 5)),
    "two_voices.intervals": (TWO_VOICES, (1, 2, 4)),
    "two_voices.motions": (TWO_VOICES, (5, 6)),
    "harmony.chords": (HARMONY, (4,)),
    "harmony.changes": (HARMONY, (2, 3, 4)),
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
    turns = len(corpus.examples.answers)
    if start and start.network:
        network, schedule = start.network.copy(), _FROM_ANOTHER
        own = Familiar.in_corpus(corpus.by_work, works, with_outlines=False)
        model = Model(network, Familiar(own.stored | start.familiar.stored))
    else:
        network = blank_network(corpus.examples, random)
        model = Model(network, Familiar.in_corpus(corpus.by_work, works))
        schedule = _FROM_LITTLE if turns < _LITTLE else _FROM_NOTHING
    passes = max(schedule.passes, _FEWEST_TURNS // turns)
    losses = descend(network, corpus.examples, schedule._replace(passes=passes), random)
    for number, loss in enumerate(losses, 1):
        if number % (passes // schedule.passes) == 0:
            say(f"pass {number} of {passes}: {loss:.3f} nats for a turn")
    return model


def corrected(
    network: Network,
    fitted: Network,
    corpus: Examples,
    written: Examples,
    random: np.random.Generator,
) -> Network:
    """Returns the network moved so that the search will write more as the corpus is.

    The plan, the judge and the rules all bend what a network would write alone, mostly towards
    plainer notes. So the network as it was `fitted` is trained a little further on what has been
    `written`, and apart from that on as much of the corpus. The difference is the correction.
    """
    wanted = _leaning_towards(corpus.some(len(written.answers), random), fitted, random)
    found = _leaning_towards(written, fitted, random)
    arrays = zip(network, wanted, found, strict=True)
    return Network(*(own + _STEP * (there - here) for own, there, here in arrays))


def mean(networks: Sequence[Network]) -> Network:
    """Averages the weights, which is sound only for networks that were corrected from one."""
    return Network(*(np.mean(arrays, axis=0) for arrays in zip(*networks, strict=True)))


def _leaning_towards(examples: Examples, start: Network, random: np.random.Generator) -> Network:
    network = start.copy()
    for _loss in descend(network, examples, _LEANING, random):
        pass
    return network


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
    for own in study.by_work.values():
        for pattern, count in own.items():
            if pattern[0] == kind:
                found[tuple(pattern[part] for part in parts)] += count
    return found
