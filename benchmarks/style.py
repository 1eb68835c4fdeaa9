"""How near the quartet comes to Palestrina, and whether each mode and style stays legal."""

from argparse import ArgumentParser
from collections.abc import Iterator
from itertools import cycle

from anton_live.choices import Choices, new_seed
from anton_live.music.ensemble import STYLES
from anton_live.music.modes import MODES
from anton_live.music.score import Score
from anton_live.rulebooks.palestrina.book import BOOK
from benchmarks.common import table
from benchmarks.figures import bands, figures
from tests.support.oracle import faults


def composed(mode: str, style: str, bars: int, seed: int) -> Score:
    choices = Choices(mode=mode, style=style, bars=bars, seed=seed)
    return next(BOOK.compose(choices.request("palestrina")))


def style_rows(measured: list[dict[str, float]]) -> Iterator[list[object]]:
    inside = [0] * len(measured)
    for name, (low, _, high) in bands().items():
        cells = []
        for column, values in enumerate(measured):
            within = low <= values[name] <= high
            inside[column] += within
            cells.append(f"{values[name]:.1f}" + " (outside)" * (not within))
        yield [name, f"{low} to {high}", *cells]
    yield ["inside the bands", "", *(f"{count} of {len(bands())}" for count in inside)]


def legality_row(mode: str, style: str, bars: int, seed: int) -> list[object]:
    score = composed(mode, style, bars, seed)
    report = BOOK.check(score, Choices(mode=mode).setup("palestrina"))
    return [mode, style, bars, len(report.errors), len(report.advice), len(faults(score))]


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="one mode, and few bars")
    parser.add_argument("--seed", type=int, default=new_seed(), help="by default a new one")
    options = parser.parse_args()
    modes, short, long = (["dorian"], 64, 64) if options.quick else (list(MODES), 300, 2_000)
    print(f"Style of {short} bars in percent, seed {options.seed}")
    measured = [figures(composed(mode, "quartet", short, options.seed)) for mode in modes]
    table(["figure", "Palestrina", *modes], style_rows(measured))
    others = zip(cycle(modes), (style for style in STYLES if style != "quartet"))
    runs = [*((mode, "quartet") for mode in modes), *others]
    rows = (legality_row(*run, long, options.seed + 1) for run in runs)
    table(["mode", "style", "bars", "errors", "advice", "faults that the oracle finds"], rows)


if __name__ == "__main__":
    main()
