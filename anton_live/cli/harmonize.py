"""`anton harmonize`: add voices above or below a line."""

import argparse

from anton_live import values
from anton_live.cli.inputs import SOURCE_HELP, job_options, one_piece, sources
from anton_live.cli.options import add_musical_options
from anton_live.cli.results import Destination, add_count_options, add_output_options, count_of
from anton_live.errors import InputError
from anton_live.jobs.composing import Added, harmonize


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("line", nargs="*", metavar="FILE", help=SOURCE_HELP)
    for side in ("above", "below"):
        summary = f"add N voices {side} the line; with no N, one, or all that --style needs"
        parser.add_argument(f"--{side}", nargs="?", const=True, metavar="N", help=summary)
    add_count_options(parser)
    add_output_options(parser)
    add_musical_options(parser)


def run(arguments: argparse.Namespace) -> int:
    words = list(arguments.line)
    added: dict[str, Added] = {}
    for side in ("above", "below"):
        value = getattr(arguments, side)
        if isinstance(value, str) and not words and not value.isdigit():
            words, value = [value], True  # In `--above FILE`, the file is not the number.
        if value is not True:
            value = values.parse_table({side: value}, {side: values.integer(0, 7)}, "--").get(side)
        added[side] = value
    if len(given := sources(words)) != 1:
        raise InputError(f"give one line to harmonize: {SOURCE_HELP}")
    job, count = job_options(arguments), count_of(arguments)
    destination = Destination.from_flags(arguments.path, arguments)
    if count != 1:
        destination.expect_several()
    line = one_piece(given[0], job)
    destination.put_all(harmonize(job, line, added["above"], added["below"], count is None), count)
    return 0
