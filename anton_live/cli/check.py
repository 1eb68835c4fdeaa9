"""`anton check`: list the broken rules, and with `--fix` repair them."""

import argparse
import json
import sys
from dataclasses import dataclass, field, replace
from typing import TextIO

from anton_live.cli import verdicts
from anton_live.cli.inputs import SOURCE_HELP, job_options, readings, sources
from anton_live.cli.options import add_musical_options
from anton_live.cli.progress import Progress, printable, tell
from anton_live.cli.results import Destination
from anton_live.errors import AntonError, InputError, NoSolutionError
from anton_live.formats.write import format_named
from anton_live.jobs.checking import Verdict, check, labelled
from anton_live.jobs.options import JobOptions
from anton_live.jobs.repairing import repair
from anton_live.jobs.sources import TYPED_NAME, is_music
from anton_live.jobs.vetting import refuse, vet
from anton_live.music.score import Score
from anton_live.rulebooks.registry import RULEBOOKS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", metavar="FILE", help=SOURCE_HELP)
    add("--fix", action="store_true", help="change the fewest notes that make the piece legal")
    add(
        "-o", dest="path", metavar="FILE", help="write the score, with the faults or fixes coloured"
    )
    add("--format", "--output", metavar="NAME", help="human or json; any other prints the score")
    add_musical_options(parser)


def run(arguments: argparse.Namespace) -> int:
    job, files = job_options(arguments), sources(arguments.files)
    refuse(job.flags, "subject", "tune")
    asked = job.asked_rules()
    vet(job.flags, [asked[0]] if asked else list(RULEBOOKS))
    format = format_named(arguments.format or "human")
    is_report = format in ("human", "json")
    destination = None
    if arguments.path or not is_report:
        if len(files) > 1:
            raise InputError("a score can be written for one file at a time")
        destination = Destination.of(arguments.path, None if is_report else format, None)
    stream = sys.stderr if destination and destination.path is None else sys.stdout
    with Progress("files", len(files)) as progress:
        checker = _Checker(job, arguments.fix, format == "json", destination, stream, progress)
        statuses = [checker.check_file(file, named=len(files) > 1) for file in files]
    if len(files) > 1 and format != "json":
        tell(verdicts.summary(statuses, len(checker.unfinished), arguments.fix))
    return max(statuses)


@dataclass(frozen=True)
class _Checker:
    job: JobOptions
    fix: bool
    as_json: bool
    destination: Destination | None
    stream: TextIO
    progress: Progress
    unfinished: list[str] = field(default_factory=list)

    def check_file(self, file: str, named: bool) -> int:
        """Returns the file's exit status. A bad file is reported, and does not stop the others."""
        name = "standard input" if file == "-" else TYPED_NAME if is_music(file) else file
        try:
            results = self._results(file, name, named)
            self.progress.clear()
            if self.as_json:
                print(json.dumps(verdicts.as_json(file, results)), file=self.stream, flush=True)
            else:
                print(printable(verdicts.as_text(name, results)), file=self.stream, flush=True)
            if self.destination:
                self._write(self.destination, *results[0])
        except AntonError as error:
            tell(str(error))
            return error.exit_status
        finally:
            self.progress.done += 1
        if any(verdict.stops_short for _, verdict in results):
            self.unfinished.append(file)
            return 1
        return int(not all(verdict.legal or verdict.fixed for _, verdict in results))

    def _results(self, file: str, name: str, named: bool) -> list[tuple[Score, Verdict]]:
        found = readings(file, self.job.hints)
        if self.destination and len(found) > 1:
            raise InputError(
                f"{name} holds {len(found)} pieces; to write a score, pick one: {name}#2"
            )
        said: dict[str, None] = {}
        job = replace(self.job, say=said.setdefault)
        results = []
        try:
            for number, (score, assumed) in enumerate(found, 1):
                place = f"{name}, piece {number}" if len(found) > 1 else name
                said.update(dict.fromkeys(assumed))
                results.append((score, self._verdict(job, score, place)))
        finally:
            for sentence in said:
                # The rulebook is said once, not for each of hundreds of files.
                shared = not named or sentence.startswith("using the")
                self.job.say(sentence if shared else f"{name}: {sentence}")
        return results

    def _verdict(self, job: JobOptions, score: Score, place: str) -> Verdict:
        try:
            verdict = check(job, score)
            return repair(job, score, verdict) if self.fix else verdict
        except NoSolutionError as error:
            tell(f"{place}: {error}")
            return verdict
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _write(self, destination: Destination, score: Score, verdict: Verdict) -> None:
        if self.fix and verdict.fixed is None:
            return
        changed = [(change.voice, change.note) for change in verdict.changes]
        score = labelled(verdict.fixed or score, verdict.marks)
        score = replace(score, tempo=self.job.flags.tempo or score.tempo)
        destination.put(score, changed if self.fix else verdict.offending)
        if destination.path:
            tell(f"wrote {destination.path}")
