"""`anton convert`: change format, or render audio or a score."""

import argparse
from dataclasses import replace

from anton_live.choices import Choices
from anton_live.cli.inputs import SOURCE_HELP, readings
from anton_live.cli.progress import tell
from anton_live.cli.results import Destination, add_output_options
from anton_live.errors import InputError
from anton_live.jobs.options import JobOptions
from anton_live.music.score import Score
from anton_live.music.signs import SignKind

_OPTIONS = ("mode", "key", "meter", "tempo", "rules")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help=SOURCE_HELP)
    parser.add_argument(
        "target", nargs="?", metavar="OUT", help="the suffix picks the format; - is standard output"
    )
    add_output_options(parser)
    add = parser.add_argument_group("in place of what the file says or suggests").add_argument
    add("--mode", metavar="MODE")
    add("--key", "--fundamental", metavar="NOTE", help="the final; only ANTON facts move to it")
    add("--meter", "--time-signature", metavar="N/D")
    add("--tempo", metavar="N", help="quarter notes a minute")
    add("--rules", metavar="NAME", help="the rulebook for the new file to name")


def run(arguments: argparse.Namespace) -> int:
    if arguments.target and arguments.path:
        raise InputError("give either OUT or -o, not both")
    flags = Choices.parse({name: getattr(arguments, name) for name in _OPTIONS}, prefix="--")
    path = arguments.target or arguments.path
    destination = Destination.from_flags(path, arguments)
    found = readings(arguments.source, JobOptions(flags).hints)
    for sentence in dict.fromkeys(line for reading in found for line in reading.assumed):
        tell(sentence)
    if len(found) > 1:
        destination.expect_several()
    destination.put_all((_changed(reading.score, flags) for reading in found), len(found))
    return 0


def _changed(score: Score, flags: Choices) -> Score:
    if score.source and (
        flags.mode or flags.key or flags.meter or (score.tempo_changes and flags.tempo)
    ):
        score = replace(score, source=score.source._replace(musicxml=None))  # It says otherwise.
    if flags.mode or flags.key:
        score = replace(score, signs=tuple(s for s in score.signs if s.kind != SignKind.KEY))
    if flags.tempo:
        score = replace(score, tempo=flags.tempo, tempo_changes=())
    if flags.rules:
        heads = tuple(replace(head, rules=None) for head in score.phrases)
        score = replace(score, rules=flags.rules, phrases=heads)
    return score
