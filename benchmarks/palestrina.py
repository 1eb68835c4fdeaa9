"""How much faster a quartet phrase is solved than played, and how composing grows with length."""

import os
import subprocess
import sys
from argparse import ArgumentParser
from collections import defaultdict
from collections.abc import Iterator
from time import perf_counter

from anton_live.choices import Choices
from anton_live.engine.grid.improviser import GridImproviser
from anton_live.engine.phrases import pieces
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.music.modes import MODES
from anton_live.rulebooks.palestrina.book import BOOK
from anton_live.rulebooks.registry import RULEBOOKS
from benchmarks.common import spread, table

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


def speed_rows(modes: list[str], bars: int) -> Iterator[list[object]]:
    shares: Shares = defaultdict(list)
    for seed, mode in enumerate(modes):
        brief = Choices(mode=mode, bars=bars, seed=seed).request("palestrina")
        next(pieces(Timed(brief.setup, shares), brief, bars))
    every = [share for texture in shares.values() for share in texture]
    for name, values in [("all", every), *sorted(shares.items())]:
        yield [name, len(values), *(1 / share for share in spread(values))]


def compose_cost(bars: int) -> tuple[float, float]:
    """The seconds and peak megabytes of the whole command."""
    command = [sys.executable, "-m", "anton_live", "compose", "--rules", "palestrina"]
    command += ["--bars", str(bars), "--seed", "1", "--format", "json"]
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
    few, many = compose_cost(short), compose_cost(long)
    ratios = [more / less for more, less in zip(many, few, strict=True)]
    rows = [[f"--bars {short}", *few], [f"--bars {long}", *many], ["ratio", *ratios]]
    table(["compose", "seconds", "megabytes"], rows)
    header = ["times faster than it plays", "phrases", "median", "99th percentile", "slowest"]
    table(header, speed_rows(["dorian"], 64) if quick else speed_rows(list(MODES), 500))


if __name__ == "__main__":
    main()
