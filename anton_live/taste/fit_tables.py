"""Fits a taste's tables: first to predict a corpus, and then to write like it."""

from array import array
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import count
from random import Random
from statistics import median
from typing import Any

import numpy as np

from anton_live.taste.observe import Choice
from anton_live.taste.weights import CHOICES, Feature, Row, Taste

Pattern = tuple[str, Hashable, Hashable]
"""A feature's name, a situation and an entry."""
Weights = Mapping[Pattern, float]
Counts = Mapping[int, Counter[Pattern]]
"""By the number of voices, for a choir of six does not sing like one of four."""
_BATCH, _EPOCHS, _RATE, _PULL = 512, 4, 0.3, 4.0
_LIGHTEST, _FURTHEST = 0.04, 2.0
_REST = "the rest"
_CAUTION, _MOST_MAGNIFIED = 35.0, 2
"""How hard weights are held to what they were, so that they are not corrected for chance."""


def weights_of(taste: Taste) -> dict[Pattern, float]:
    return {
        (feature.name, situation, entry): weight
        for feature in taste.features
        for situation, row in feature.rows.items()
        for entry, weight in row.items()
    }


def with_weights(taste: Taste, weights: Weights) -> Taste:
    """Weights too light to matter are left out."""
    rows: defaultdict[str, dict[Hashable, Row]] = defaultdict(dict)
    for (name, situation, entry), weight in weights.items():
        if abs(weight) >= _LIGHTEST:
            rows[name].setdefault(situation, {})[entry] = round(weight, 2)
    return replace(taste, features=tuple(replace(f, rows=rows[f.name]) for f in taste.features))


def near(weights: Weights, anchor: Weights) -> dict[Pattern, float]:
    """What a plan or a rule forces cannot be corrected, and its weight would grow without end.

    A whole row rises where options without a weight are forced. That is bounded by itself, or it
    would press the row's weights flat against the bound.
    """
    changes: defaultdict[tuple[str, Hashable], list[float]] = defaultdict(list)
    for pattern, weight in weights.items():
        changes[pattern[:2]].append(weight - anchor[pattern])
    rises = {row: median(own) for row, own in changes.items()}
    return {
        p: anchor[p] + _bounded(rises[p[:2]]) + _bounded(weight - anchor[p] - rises[p[:2]])
        for p, weight in weights.items()
    }


def _bounded(change: float) -> float:
    return min(max(change, -_FURTHEST), _FURTHEST)


def mean(several: Sequence[Weights]) -> dict[Pattern, float]:
    patterns = dict.fromkeys(pattern for weights in several for pattern in weights)
    return {p: sum(weights.get(p, 0) for weights in several) / len(several) for p in patterns}


class Corpus:
    """The choices made in some works, each with the numbered patterns that its options meet."""

    def __init__(self, taste: Taste) -> None:
        self._taste = taste
        self._features = {choice: taste.features_of(choice) for choice in CHOICES}
        number = count(1).__next__
        self._numbers: dict[Feature, dict[Hashable, dict[Hashable, int]]] = {
            feature: defaultdict(lambda: defaultdict(number)) for feature in taste.features
        }
        self._cases: dict[tuple[int, int], array[int]] = defaultdict(lambda: array("i"))
        """By the numbers of options and of rows: each case's answer, and then its rows."""
        self._chosen: dict[tuple[str, int], array[int]] = defaultdict(lambda: array("i"))

    def add(self, choices: Iterable[Choice], work: str, voices: int) -> None:
        for name, question, answer in choices:
            size, numbers = len(question.options), [answer]
            for feature in self._features[name]:
                rows = self._numbers[feature]
                for situation, entries in feature.meets(question):
                    numbers += map(rows[situation].__getitem__, entries)
            self._chosen[work, voices].extend(numbers[1 + answer :: size])
            numbers += [0] * (size * (-(len(numbers) // size) % 8))
            self._cases[size, len(numbers) // size].extend(numbers)

    def _patterns(self) -> dict[int, Pattern]:
        return {
            number: (feature.name, situation, entry)
            for feature, rows in self._numbers.items()
            for situation, row in rows.items()
            for entry, number in row.items()
        }

    def counts(self) -> Counts:
        patterns, found = self._patterns(), defaultdict[int, Counter[Pattern]](Counter)
        for (_, voices), chosen in self._chosen.items():
            numbers, times = np.unique(chosen, return_counts=True)
            found[voices].update(
                dict(zip(map(patterns.__getitem__, numbers.tolist()), times.tolist(), strict=True))
            )
        return dict(found)

    def common(self, works: int) -> list[Pattern]:
        """The patterns that are found in at least so many works."""
        numbers: defaultdict[str, set[int]] = defaultdict(set)
        for (work, _), chosen in self._chosen.items():
            numbers[work].update(np.unique(chosen).tolist())
        spread = Counter(number for found in numbers.values() for number in found)
        return [pattern for n, pattern in sorted(self._patterns().items()) if spread[n] >= works]

    def likeliest(self, free: Iterable[Pattern], random: Random) -> dict[Pattern, float]:
        """The weights that best predict the choices, and stay near the taste's own."""
        return self._descend(
            dict.fromkeys(free, 0.0) | weights_of(self._taste), None, _PULL, random
        )

    def corrected(
        self, free: Iterable[Pattern], wanted: Counts, random: Random
    ) -> dict[Pattern, float]:
        """For choices that the taste itself made: weights under which they would be as wanted.

        Each pattern should be as frequent in its situation as in the wanted counts. Features
        overlap, so the changes are fitted together.
        """
        weights = dict.fromkeys(free, 0.0) | weights_of(self._taste)
        lacking = defaultdict[Pattern, float](float)
        for voices, written in self.counts().items():
            aim = wanted.get(voices) or sum(wanted.values(), Counter[Pattern]())
            there, here = _situations(aim), _situations(written)
            for pattern in weights:
                if 0 < (cases := here[pattern[:2]]) <= there[pattern[:2]] * _MOST_MAGNIFIED:
                    lack = aim[pattern] * cases / there[pattern[:2]] - written[pattern]
                    lacking[pattern] += lack
                    lacking[*pattern[:2], _REST] -= lack
        return self._descend(weights, lacking, _CAUTION, random)

    def _descend(
        self,
        start: Weights,
        lacking: Weights | None,
        pull: float,
        random: Random,
    ) -> dict[Pattern, float]:
        """By Adagrad, with the last pass averaged. Place 0 stands for patterns with no weight."""
        # A row's other entries share one weight, by which its own are shifted in the end.
        own, start = (
            start,
            {**start, **{(name, situation, _REST): 0 for name, situation, _ in start}},
        )
        places = {pattern: place for place, pattern in enumerate(start, 1)}
        patterns = (pattern for _, pattern in sorted(self._patterns().items()))
        place = np.array(
            [0, *(places.get(p) or places.get((*p[:2], _REST), 0) for p in patterns)], np.intc
        )
        prior = np.array([0, *start.values()], np.float32)
        push = np.array([0, *((lacking or {}).get(pattern, 0) for pattern in start)], np.float32)
        weights, squares, mean = prior.copy(), np.ones_like(prior), np.zeros_like(prior)
        batches = list(self._batches())
        for epoch in range(_EPOCHS):
            random.shuffle(batches)
            for answers, numbers in batches:
                met = place[numbers]
                misses = _probabilities(weights, met)
                if lacking is None:
                    misses[np.arange(len(answers)), answers] -= 1
                else:
                    misses -= _probabilities(prior, met)
                spread = np.broadcast_to(misses[:, None, :], met.shape)
                slope: Any = np.bincount(met.ravel(), spread.ravel(), len(weights))
                slope = slope + (pull * (weights - prior) - push) / len(batches)
                slope[0] = 0
                squares += slope**2
                weights -= (_RATE if lacking is None else _RATE / 4) * slope / np.sqrt(squares)
                mean += weights * ((epoch == _EPOCHS - 1) / len(batches))
        fitted = mean.tolist()
        return {p: fitted[places[p]] - fitted[places[*p[:2], _REST]] for p in own}

    def _batches(self) -> Iterator[tuple[Any, Any]]:
        for (size, rows), numbers in self._cases.items():
            cases = np.frombuffer(numbers, np.intc).reshape(-1, 1 + rows * size)
            parts = -(-len(cases) // _BATCH)
            for part in (cases[start::parts] for start in range(parts)):
                yield part[:, 0], part[:, 1:].reshape(len(part), rows, size)


def _probabilities(weights: Any, met: Any) -> Any:
    scores = weights[met].sum(axis=1)
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _situations(counts: Counter[Pattern]) -> Counter[tuple[str, Hashable]]:
    totals: Counter[tuple[str, Hashable]] = Counter()
    for pattern, found in counts.items():
        totals[pattern[:2]] += found
    return totals


def distances(wanted: Counts, written: Counts) -> dict[str, float]:
    """For each feature, the share of the written patterns that would have to change.

    Chance alone leaves some, and more where a feature has many patterns or the music is short.
    """
    alike = {voices: wanted[voices] for voices in written if voices in wanted} or wanted
    there, here = (sum(counts.values(), Counter[Pattern]()) for counts in (alike, written))
    sizes: list[Counter[str]] = [Counter(), Counter()]
    for size, counts in zip(sizes, (there, here), strict=True):
        for (name, _, _), found in counts.items():
            size[name] += found
    shared: defaultdict[str, float] = defaultdict(float)
    for pattern in here.keys() & there.keys():
        name = pattern[0]
        shared[name] += min(there[pattern] / sizes[0][name], here[pattern] / sizes[1][name])
    return {name: 1 - shared[name] for name in sorted(sizes[0].keys() & sizes[1].keys())}
