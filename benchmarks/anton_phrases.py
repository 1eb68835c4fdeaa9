"""Long chains of `anton` phrases, checked with their seams; and how check time grows."""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from statistics import mean
from time import perf_counter
from typing import NamedTuple

from anton_live.engine.requests import ComposeRequest, Phrase, PhraseRequest, Setup
from anton_live.music.ensemble import STYLES
from anton_live.music.meter import Meter
from anton_live.music.modes import MODES
from anton_live.music.score import PhraseHead, Score, shifted
from anton_live.rulebooks.anton.book import BOOK
from benchmarks.common import spread, table

_LADDER = (0, 0, 0, 1, 2)
_NO_RETURN = 100


class Run(NamedTuple):
    score: Score
    phrases: list[Phrase]
    seconds: list[float]
    retries: int

    @property
    def joined(self) -> float:
        return mean(phrase.joined for phrase in self.phrases[1:])

    @property
    def returns(self) -> int:
        """Melodies that came back within 100 phrases."""
        tunes = [[note.pitch for note in phrase.voices[0]] for phrase in self.phrases]
        return sum(tune in tunes[max(0, i - _NO_RETURN) : i] for i, tune in enumerate(tunes))

    @property
    def drift(self) -> float:
        """The most that a voice's mean pitch differs between the first and the last fifth."""
        lines = [[note.pitch for note in voice] for voice in self.score.voices]
        return max(abs(mean(x[: len(x) // 5]) - mean(x[-len(x) // 5 :])) for x in lines)

    @property
    def steps(self) -> float:
        return mean(abs(a.pitch - b.pitch) <= 2 for a, b in pairwise(self.score.voices[0]))


def perform(setup: Setup, count: int, seed: int = 1, density: float = 0.5) -> Run:
    """Asks for phrases as the conductor does: three seeds, simpler plans, a fresh opening."""
    improviser = BOOK.warm(setup, lambda _share: None)
    final = MODES[setup.mode].final
    voices = [[] for _ in range(setup.voices)]
    heads, phrases, seconds, retries, now = [], [], [], 0, Fraction(0)
    for number in range(count):
        past = shifted(tuple(tuple(voice[-32:]) for voice in voices), -now) if phrases else ()
        memory = phrases[-1].memory if phrases else None
        usual = PhraseRequest(final, 0, past, memory, density=density)
        ladder = [replace(usual, simplicity=simplicity) for simplicity in _LADDER]
        ladder += [replace(step, past=()) for step in ladder]
        start = perf_counter()
        for step, request in enumerate(ladder):
            if phrase := improviser.solve(
                replace(request, seed=(seed * count + number) * 16 + step)
            ):
                break
            retries += 1
        else:
            raise SystemExit(f"no phrase {number + 1} for {setup}")
        seconds.append(perf_counter() - start)
        for voice, notes in zip(voices, shifted(phrase.voices, now), strict=True):
            voice += notes
        heads.append(PhraseHead(now, setup.mode, final, phrase.joined, details=phrase.details))
        phrases.append(phrase)
        now += phrase.bars * setup.meter.bar
    score = Score(tuple(map(tuple, voices)), setup.mode, final, setup.meter, phrases=tuple(heads))
    return Run(score, phrases, seconds, retries)


def phrase_rows(count: int, rhythm: bool) -> Iterator[list[object]]:
    for style in list(STYLES)[:4]:
        for mode in MODES:
            setup = Setup("anton", STYLES[style], mode, Meter(4, 4)).with_options(rhythm=rhythm)
            run = perform(setup, count)
            errors = len(BOOK.check(run.score, setup).errors)
            times = [1000 * figure for figure in spread(run.seconds)]
            shares = [f"{run.joined:.1%}", f"{run.steps:.0%}"]
            yield [style, mode, errors, *shares, run.returns, float(run.drift), run.retries, *times]


def check_rows(repeats: int) -> Iterator[list[object]]:
    for notes in (32, 64, 160, 320):
        setup = Setup("anton", STYLES["quartet"], "major", Meter(4, 4)).with_options(notes=notes)
        score = next(BOOK.compose(ComposeRequest(setup, 60, seed=1)))
        times = []
        for _ in range(repeats):
            start = perf_counter()
            BOOK.check(score, setup)
            times.append(1000 * (perf_counter() - start))
        yield [notes, *spread(times), spread(times).median / notes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="10 phrases in place of 500")
    parser.add_argument("--rhythm", action="store_true", help="with Farey rhythm")
    options = parser.parse_args()
    header = ["style", "mode", "errors", "joined", "melody steps", "melodies back"]
    header += ["drift (semitones)", "retries", "median (ms)", "p99 (ms)", "max (ms)"]
    table(header, phrase_rows(10 if options.quick else 500, options.rhythm))
    header = ["quartet notes checked", "median (ms)", "p99 (ms)", "max (ms)", "ms a note"]
    table(header, check_rows(3 if options.quick else 20))


if __name__ == "__main__":
    main()
