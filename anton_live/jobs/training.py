"""Fits a taste to some music: it predicts that music, and then composes, compares and corrects."""

import re
from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from random import Random
from statistics import fmean
from typing import NamedTuple

import numpy as np

from anton_live import values
from anton_live.engine.grid.book import GridRulebook
from anton_live.engine.grid.checking import breaches
from anton_live.engine.grid.improviser import GridImproviser
from anton_live.engine.options import TASTE
from anton_live.engine.phrases import pieces
from anton_live.engine.requests import Setup
from anton_live.errors import InputError
from anton_live.jobs.options import JobOptions
from anton_live.jobs.sources import read_source
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.pulse import group_of
from anton_live.music.score import Score
from anton_live.rulebooks.registry import LIVE_RULES, RULEBOOKS, open_rulebook, users_of
from anton_live.taste import fit_model, fit_tables
from anton_live.taste.analysis import Excerpt, excerpts
from anton_live.taste.examples import Study, study
from anton_live.taste.files import taste_text
from anton_live.taste.network import Network
from anton_live.taste.observe import note_choices
from anton_live.taste.plot import plot
from anton_live.taste.weights import NOTE_CHOICES, Taste
from anton_live.textfile import replacing

_WORKS = 10
"""A pattern is kept only if so many works have it, or a third of a small corpus."""
_FEWEST_NOTES, _MOST_NOTES = 100, 600_000
_MOST_SETUPS = 24
_PARENT_WORK = re.compile(rb"^!!!OPR:\s*(.+)", re.MULTILINE)


@dataclass(frozen=True)
class Training:
    rounds: int = 4
    bars: int = 1_500
    """Composed in each round."""
    fresh: bool = False
    """Whether the starting taste gives only its features, and not its weights."""
    about: str = ""


TRAINING_PARSERS: dict[str, values.Parser] = {
    "rounds": values.integer(0, 100),
    "bars": values.integer(8, 50_000),
    "fresh": values.switch,
    "about": values.text,
}


class Trained(NamedTuple):
    taste: Taste
    before: dict[str, float]
    after: dict[str, float]
    """For each feature, how far the composed music lies from the corpus."""


class Observed(NamedTuple):
    """What some music shows: to a model, and to the features of a taste."""

    study: Study
    choices: fit_tables.Corpus
    counts: fit_tables.Counts

    def distances(self, written: Observed) -> dict[str, float]:
        by_tables = fit_tables.distances(self.counts, written.counts)
        return fit_model.distances(self.study, written.study) | by_tables


class Work(NamedTuple):
    name: str
    """The movements of one work share it."""
    score: Score


def _read_works(sources: Sequence[str | Path], job: JobOptions, random: Random) -> Iterator[Work]:
    """In a drawn order. A folder stands for its files, and one that cannot be read is left out."""
    paths = [Path(source) for source in sources]
    paths = [p for path in paths for p in (sorted(path.rglob("*.*")) if path.is_dir() else [path])]
    for path in random.sample(paths, len(paths)):
        try:
            readings = read_source(path, job.hints)
        except InputError as error:
            if len(paths) == 1:
                raise
            job.say(f"leaving out {error}")
            continue
        parent = _PARENT_WORK.search(path.read_bytes()) if path.suffix == ".krn" else None
        for number, reading in enumerate(readings):
            yield Work(repr(parent[1].strip()) if parent else f"{path}#{number}", reading.score)


def train_to(
    path: Path, job: JobOptions, sources: Sequence[str | Path], training: Training
) -> Trained:
    """Writes the taste, and a plot beside it. A path that will not do is refused at once."""
    if path.suffix != ".toml" or not path.parent.is_dir():
        raise InputError(f"{path}: a taste is written to a .toml file, in a folder that exists")
    trained = _train(job, sources, training)
    picture = path.with_suffix(".svg")
    for target, text in ((path, taste_text(trained.taste)), (picture, plot(*trained[1:]))):
        job.say(f"{'replacing' if target.exists() else 'writing'} {target}")
        with replacing(target) as draft:
            draft.write_text(text, encoding="utf-8")
    return trained


def _train(job: JobOptions, sources: Sequence[str | Path], training: Training) -> Trained:
    trainer = _Trainer(job)
    start = trainer.taste
    music = trainer.read(_read_works(sources, job, trainer.random))
    works = len({name for name, _ in music})
    blank = fit_tables.with_weights(start, {})
    corpus = trainer.observed(blank if training.fresh else start, music)
    distances = (
        [] if training.fresh else [trainer.round(start, corpus, training.bars, "at first")[1]]
    )
    taste, anchor = trainer.fitted(
        blank if training.fresh else start, corpus, works, training.fresh
    )
    taste, rounds = trainer.corrected(taste, anchor, corpus, training)
    distances += rounds
    about = training.about or f"Fitted to {works:,} work{'s' * (works != 1)}."
    taste = replace(taste, rules=trainer.rules.name, about=about)
    return Trained(taste, distances[0], distances[-1])


def _with_means(
    taste: Taste, tables: Sequence[fit_tables.Weights], networks: Sequence[Network]
) -> Taste:
    """Returns the taste with the mean of these weights, and of these networks if it has one."""
    taste = fit_tables.with_weights(taste, fit_tables.mean(tables))
    if not taste.model or not networks:
        return taste
    return replace(taste, model=replace(taste.model, network=fit_model.mean(networks)))


class _Trainer:
    def __init__(self, job: JobOptions) -> None:
        name, _ = job.asked_rules() or (LIVE_RULES, "")
        book = open_rulebook(name)
        if not isinstance(book, GridRulebook) or name not in users_of(TASTE.name):
            able = " or ".join(users_of(TASTE.name))
            raise InputError(f"the {name} rules take no taste; try --rules {able}")
        self._job, self._request, self.rules = job, job.request(name), book.grid_rules
        self.random = Random(job.choices.seed or 0)
        self._numbers = np.random.default_rng(self.random.getrandbits(64))
        self._setups: Counter[Setup] = Counter()
        self._warm: dict[Setup, GridImproviser] = {}
        taste = self.rules.taste_for(self._request.setup)
        assert taste
        self.taste = taste

    def read(self, works: Iterable[Work]) -> list[tuple[str, Excerpt]]:
        """Returns a corpus's excerpts, each with its work, and counts the set-ups of them."""
        found, notes = [], 0
        for name, score in works:
            if sum(map(bool, score.voices)) > RULEBOOKS[self.rules.name].most_voices:
                continue
            for excerpt in excerpts(score, self.rules.pulse_of, self._faults(score)):
                count = sum(map(len, excerpt.voices))
                found.append((name, excerpt))
                self._setups[self._setup_like(score, len(excerpt.voices))] += count
                if (notes + count) // 20_000 > notes // 20_000:
                    self._job.say(f"{notes + count:,} notes read")
                notes += count
            if notes > _MOST_NOTES:
                self._job.say(f"{notes:,} notes are enough, so the other files are left out")
                break
        if notes < _FEWEST_NOTES:
            raise InputError(
                f"there are only {notes} notes to learn from; give {_FEWEST_NOTES} or more"
            )
        return found

    def _faults(self, score: Score) -> list[tuple[int, Fraction]]:
        """Returns the voices and positions at which a score does what composing never would."""
        setup = self._request.setup
        passages = self.rules.passages(score, setup)
        found = (breach for each in passages for breach in breaches(self.rules, each, setup))
        return [(voice - 1, position) for position, voices, _ in found for voice in voices]

    def observed(self, taste: Taste, music: Sequence[tuple[str, Excerpt]]) -> Observed:
        rules, choices, lessons = self.rules, fit_tables.Corpus(taste), []
        weighs_notes = any(feature.choice in NOTE_CHOICES for feature in taste.features)
        for name, excerpt in music:
            choices.add(rules.plan_choices_in(excerpt), name, len(excerpt.voices))
            for lesson in rules.lessons_in(excerpt, self.random):
                lessons.append((name, lesson))
                if weighs_notes:
                    choices.add(note_choices(lesson, rules.tones), name, len(excerpt.voices))
        return Observed(study(lessons), choices, choices.counts())

    def fitted(
        self, start: Taste, corpus: Observed, works: int, fresh: bool
    ) -> tuple[Taste, fit_tables.Weights]:
        """Returns the taste that best predicts the corpus, and the weights of its tables.

        Beside a network, a table for notes can only make up for what that misses. So it is left
        as it is here, and fitted by the corrections.
        """
        least = min(_WORKS, max(1, works // 3))
        common = corpus.choices.common(least)
        weights = corpus.choices.likeliest(common, self.random)
        if start.model and start.model.network:
            on_notes = {each.name for each in start.features if each.choice in NOTE_CHOICES}
            own = fit_tables.weights_of(start)
            weights |= {each: own.get(each, 0) for each in weights if each[0] in on_notes}
            before = None if fresh else start.model
            model = fit_model.fitted_model(
                corpus.study, before, least, self._numbers, self._job.say
            )
            start = replace(start, model=model)
        return fit_tables.with_weights(start, weights), weights

    def _setup_like(self, score: Score, voices: int) -> Setup:
        info, pulse_of = RULEBOOKS[self.rules.name], self.rules.pulse_of
        group = group_of(score.meter, pulse_of(score.meter))
        meters = (Meter.parse(meter) for meter in info.meters)
        meter = next((m for m in meters if group_of(m, pulse_of(m)) == group), info.meter)
        voices = self._request.setup.voices if self._job.flags.style else voices
        return replace(self._request.setup, voices=voices, mode=score.mode, meter=meter)

    def corrected(
        self, fitted: Taste, anchor: fit_tables.Weights, corpus: Observed, training: Training
    ) -> tuple[Taste, list[dict[str, float]]]:
        """Also returns how far the music lay from the corpus, in each round and in the end."""
        taste, distances, rounds = fitted, [], training.rounds
        tables: list[fit_tables.Weights] = []
        networks = [fitted.model.network] if fitted.model and fitted.model.network else []
        for number in range(1, rounds + 1):
            written, apart = self.round(taste, corpus, training.bars, f"round {number} of {rounds}")
            distances.append(apart)
            weights = written.choices.corrected(anchor, corpus.counts, self.random)
            tables.append(fit_tables.near(weights, anchor))
            if networks:
                turns = corpus.study.examples, written.study.examples
                networks.append(
                    fit_model.corrected(networks[-1], networks[0], *turns, self._numbers)
                )
            taste = _with_means(taste, tables[-1:], networks[-1:])
        if rounds:
            # Each round also follows the chance in its own music, which their mean evens out.
            taste = _with_means(taste, tables[rounds // 3 :], networks[1 + rounds // 3 :])
        return taste, [*distances, self.round(taste, corpus, training.bars, "in the end")[1]]

    def round(
        self, taste: Taste, corpus: Observed, bars: int, name: str
    ) -> tuple[Observed, dict[str, float]]:
        """Returns what the taste writes in the corpus's set-ups, and how far that lies from it."""
        scores = self._composed(taste, bars)
        music = [("", each) for score in scores for each in excerpts(score, self.rules.pulse_of)]
        written = self.observed(taste, music)
        apart = corpus.distances(written)
        self._job.say(f"{name}: {fmean(apart.values()):.1%} of the composed patterns differ")
        return written, apart

    def _composed(self, taste: Taste, bars: int) -> Iterator[Score]:
        starts = range(0, bars, self.rules.training_bars)
        for start, setup in zip(starts, self._drawn_setups(len(starts)), strict=True):
            if setup not in self._warm:
                self._warm[setup] = GridImproviser(self.rules, setup)
            self._warm[setup].taste, length = taste, min(bars - start, starts.step)
            request = replace(self._request, setup=setup, final=MODES[setup.mode].final)
            request = replace(request, seed=self.random.getrandbits(31))
            yield next(pieces(self._warm[setup], request, length))

    def _drawn_setups(self, count: int) -> list[Setup]:
        """Draws at even steps through the corpus, so that each size of choir has its true share."""
        common = sorted(self._setups.most_common(_MOST_SETUPS), key=lambda each: each[0].voices)
        sums, offset = list(accumulate(notes for _, notes in common)), self.random.random()
        return [common[bisect(sums, sums[-1] * (n + offset) / count)][0] for n in range(count)]
