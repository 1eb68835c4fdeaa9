"""How much faster a phrase is solved than played, and what the offline commands cost."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from statistics import median
from time import perf_counter

from anton_live.choices import Choices
from anton_live.engine.grid.improviser import GridImproviser
from anton_live.engine.phrases import pieces
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.book import BOOK
from anton_live.rulebooks.registry import RULEBOOKS
from benchmarks.chorale_speed import TUNE
from benchmarks.common import spread, table
from benchmarks.running import ANTON

TUNES = {
    "a hymn tune as 28 bars of minims": TUNE,
    "16 bars in minims": "D5:4 A4:2 D5 C5 D5 F5:4 E5:2 D5 C5 B4 A4:4 r:2 A4 C5 D5 E5 F5 E5 C5 "
    "D5 E5 F5:4 E5 D5:8",
}
Shares = dict[str, list[float]]
"""By texture, the solving time of each phrase as a share of its playing time."""


class Timed(GridImproviser):
    """A failed try counts towards the phrase that follows it."""

    def __init__(self, setup: Setup, shares: Shares) -> None:
        super().__init__(BOOK.grid_rules, setup)
        self._bar_seconds = 60 * float(setup.meter.bar) / RULEBOOKS["palestrina"].tempo
        self._shares, self._spent = shares, 0.0

    def solve(self, request: PhraseRequest) -> Phrase | None:
        start = perf_counter()
        phrase = super().solve(request)
        self._spent += perf_counter() - start
        if phrase:
            share = self._spent / (phrase.bars * self._bar_seconds)
            self._shares[phrase.details["texture"]].append(share)
            self._spent = 0
        return phrase


def speed_rows(style: str, modes: list[str], bars: int) -> Iterator[list[object]]:
    shares: Shares = defaultdict(list)
    for seed, mode in enumerate(modes):
        brief = Choices(mode=mode, style=style, bars=bars, seed=seed).request("palestrina")
        next(pieces(Timed(brief.setup, shares), brief, bars))
    every = [share for texture in shares.values() for share in texture]
    for name, values in [
        (style, every),
        *((f"{style}, {t}", v) for t, v in sorted(shares.items())),
    ]:
        yield [name, len(values), *(1 / share for share in spread(values))]


def cost(*words: object) -> tuple[float, float]:
    """The seconds and peak megabytes of a whole command."""
    command = [*ANTON, *map(str, words), "--rules", "palestrina", "--format", "json"]
    start = perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{' '.join(command)} failed")
    return perf_counter() - start, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one mode, and few bars")
    quick = parser.parse_args().quick
    # First, because a child's peak memory starts from that of its parent.
    short, long = (8, 80) if quick else (64, 640)
    cost("compose", "--bars", 1)  # So that the ground program is kept.
    rows = [
        [f"compose --bars {n}", *cost("compose", "--bars", n, "--seed", 1)] for n in (short, long)
    ]
    for name, tune in TUNES.items():
        runs = [cost("harmonize", tune, "--seed", seed) for seed in range(1 if quick else 3)]
        rows.append([f"harmonize {name}", *map(median, zip(*runs, strict=True))])
    table(["command", "seconds", "megabytes"], rows)
    modes, bars = (["dorian"], 64) if quick else (list(MODES), 300)
    table(
        ["times faster than it plays", "phrases", "median", "99th percentile", "slowest"],
        (row for style in ("quartet", "sextet") for row in speed_rows(style, modes, bars)),
    )


if __name__ == "__main__":
    main()
