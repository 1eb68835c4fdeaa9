"""`anton train`: fit a taste to some music."""

import argparse
from pathlib import Path

from anton_live import values
from anton_live.choices import Choices
from anton_live.cli.progress import tell
from anton_live.jobs.options import JobOptions
from anton_live.jobs.training import TRAINING_PARSERS, Training, train_to


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, usual = parser.add_argument, Training()
    add("files", nargs="+", metavar="FILE", help="music in any format, or a folder of it")
    add("-o", "--output", required=True, metavar="NAME.toml", help="the plot goes beside it")
    add("--rules", metavar="NAME", help="the rulebook that will compose with it")
    add("--taste", metavar="NAME|FILE", help="the taste to start from")
    add("--fresh", action="store_true", default=None, help="take its features, not its weights")
    add("--rounds", metavar="N", help=f"of composing and correcting ({usual.rounds})")
    add("--bars", metavar="N", help=f"composed in each round ({usual.bars})")
    add("--style", metavar="NAME", help="compose only for so many voices, not as the files have")
    add("--seed", metavar="N", help="the same seed gives the same taste")
    add("--about", metavar="TEXT", help="a description to keep in the file")


def run(arguments: argparse.Namespace) -> int:
    given = vars(arguments)
    flags = Choices.parse(
        {name: given[name] for name in ("rules", "taste", "style", "seed")}, prefix="--"
    )
    own = values.parse_table(
        {name: given[name] for name in TRAINING_PARSERS}, TRAINING_PARSERS, "--"
    )
    train_to(Path(arguments.output), JobOptions(flags, say=tell), arguments.files, Training(**own))
    return 0
