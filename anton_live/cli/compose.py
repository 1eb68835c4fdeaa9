"""`anton compose`: write pieces, or complete one."""

import argparse

from anton_live.cli.inputs import SOURCE_HELP, job_options, one_piece
from anton_live.cli.options import add_musical_options
from anton_live.cli.results import Destination, add_count_options, add_output_options, count_of
from anton_live.jobs.composing import compose


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--piece", metavar="FILE", help=f"fill the gaps in {SOURCE_HELP}")
    add_count_options(parser)
    add_output_options(parser)
    add_musical_options(parser)


def run(arguments: argparse.Namespace) -> int:
    job, count = job_options(arguments), count_of(arguments)
    destination = Destination.from_flags(arguments.path, arguments)
    if count != 1:
        destination.expect_several()
    piece = None if arguments.piece is None else one_piece(arguments.piece, job)
    destination.put_all(compose(job, piece, exhaustive=count is None), count)
    return 0
