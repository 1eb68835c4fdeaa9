"""Fits a taste to some music: it predicts that music, and then composes, compares and corrects."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from statistics import fmean
from typing import NamedTuple

from anton_live import values
from anton_live.engine.grid.book import GridRulebook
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
from anton_live.taste import fit
from anton_live.taste.analysis import excerpts
from anton_live.taste.files import taste_text
from anton_live.taste.plot import plot
from anton_live.taste.weights import Taste
from anton_live.textfile import replacing

_WORKS = 10
"""A weight is kept only for a pattern that so many works have, or a third of a small corpus."""
_FEWEST_NOTES, _MOST_NOTES = 100, 240_000
_MOST_SETUPS = 16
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
    start = replace(trainer.taste, sharpness=1)
    if training.fresh:
        start = fit.with_weights(start, {})
    corpus, works = trainer.observed(start, _read_works(sources, job, trainer.random), mine=False)
    wanted, common = corpus.counts(), corpus.common(min(_WORKS, max(1, works // 3)))
    job.say(f"fitting {len(common):,} weights")
    likeliest = corpus.likeliest(common, trainer.random)
    taste = fit.with_weights(start, likeliest)
    del corpus
    distances = (
        [] if training.fresh else [trainer.round(start, wanted, training.bars, "at first")[1]]
    )
    taste, rounds = trainer.corrected(taste, likeliest, wanted, training)
    distances += rounds
    about = training.about or f"Fitted to {works:,} work{'s' * (works != 1)}."
    taste = replace(taste, rules=trainer.rules.name, about=about, sharpness=trainer.taste.sharpness)
    return Trained(taste, distances[0], distances[-1])


class _Trainer:
    def __init__(self, job: JobOptions) -> None:
        name, _ = job.asked_rules() or (LIVE_RULES, "")
        book = open_rulebook(name)
        if not isinstance(book, GridRulebook) or name not in users_of(TASTE.name):
            able = " or ".join(users_of(TASTE.name))
            raise InputError(f"the {name} rules take no taste; try --rules {able}")
        self._job, self._request, self.rules = job, job.request(name), book.grid_rules
        self.random = Random(job.choices.seed or 0)
        self._setups: Counter[Setup] = Counter()
        self._warm: dict[Setup, GridImproviser] = {}
        taste = self.rules.taste_for(self._request.setup)
        assert taste
        self.taste = taste

    def observed(self, taste: Taste, works: Iterable[Work], mine: bool) -> tuple[fit.Corpus, int]:
        """Also the number of works. Those of the corpus say which set-ups to compose in."""
        corpus, names, notes = fit.Corpus(taste), set(), 0
        for name, score in works:
            for excerpt in excerpts(score, self.rules.pulse_of):
                voices, count = len(excerpt.voices), sum(map(len, excerpt.voices))
                if voices <= RULEBOOKS[self.rules.name].most_voices:
                    corpus.add(self.rules.choices_in(excerpt, self.random), name, voices)
                    names.add(name)
                    self._setups[self._setup_like(score, voices)] += count * (not mine)
                    if (notes + count) // 20_000 > notes // 20_000 and not mine:
                        self._job.say(f"{notes + count:,} notes read")
                    notes += count
            if notes > _MOST_NOTES:
                self._job.say(f"{notes:,} notes are enough, so the other files are left out")
                break
        if notes < _FEWEST_NOTES and not mine:
            raise InputError(
                f"there are only {notes} notes to learn from; give {_FEWEST_NOTES} or more"
            )
        return corpus, len(names)

    def _setup_like(self, score: Score, voices: int) -> Setup:
        info, pulse_of = RULEBOOKS[self.rules.name], self.rules.pulse_of
        group = group_of(score.meter, pulse_of(score.meter))
        meters = (Meter.parse(meter) for meter in info.meters)
        meter = next((m for m in meters if group_of(m, pulse_of(m)) == group), info.meter)
        voices = self._request.setup.voices if self._job.flags.style else voices
        return replace(self._request.setup, voices=voices, mode=score.mode, meter=meter)

    def corrected(
        self, taste: Taste, likeliest: fit.Weights, wanted: fit.Counts, training: Training
    ) -> tuple[Taste, list[dict[str, float]]]:
        """Also how far the music lay from the corpus, in each round and in the end."""
        results, distances, rounds = [], [], training.rounds
        for number in range(1, rounds + 1):
            written, apart = self.round(taste, wanted, training.bars, f"round {number} of {rounds}")
            results.append(fit.near(written.corrected(likeliest, wanted, self.random), likeliest))
            distances.append(apart)
            taste = fit.with_weights(taste, results[-1])
        if results:
            # Each round also follows the chance in its own music, which their mean evens out.
            taste = fit.with_weights(taste, fit.mean(results[rounds // 3 :]))
        return taste, [*distances, self.round(taste, wanted, training.bars, "in the end")[1]]

    def round(
        self, taste: Taste, wanted: fit.Counts, bars: int, name: str
    ) -> tuple[fit.Corpus, dict[str, float]]:
        """What the taste writes in the corpus's usual set-ups, and how far that lies from it."""
        written, _ = self.observed(taste, self._composed(taste, bars), mine=True)
        apart = fit.distances(wanted, written.counts())
        self._job.say(f"{name}: {fmean(apart.values()):.1%} of the composed patterns differ")
        return written, apart

    def _composed(self, taste: Taste, bars: int) -> Iterator[Work]:
        setups, weights = zip(*self._setups.most_common(_MOST_SETUPS), strict=True)
        while bars > 0:
            (setup,) = self.random.choices(setups, weights)
            if setup not in self._warm:
                self._warm[setup] = GridImproviser(self.rules, setup)
            self._warm[setup].taste, length = taste, min(bars, self.rules.training_bars)
            request = replace(self._request, setup=setup, final=MODES[setup.mode].final)
            request = replace(request, seed=self.random.getrandbits(31))
            yield Work("", next(pieces(self._warm[setup], request, length)))
            bars -= length
