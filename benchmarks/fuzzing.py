"""Feeds each parser damaged and swollen files. Each must end in a sound score or a clear error.

Inputs follow from the seed. A failing one is saved, and the benchmark fails.
"""

import argparse
import json
import re
import resource
import signal
import sys
import tempfile
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from multiprocessing import get_context
from pathlib import Path
from random import Random
from time import process_time
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats.json_score import score_from_json, score_to_json
from anton_live.music.score import Score
from benchmarks.common import table
from benchmarks.fuzzing_samples import PARSERS, Parser

SECONDS = 1
"""Of CPU time for each input, and the parser's `rate` on top."""
MEGABYTES = 1000
"""The most that the process may hold."""
_MEGABYTE = 2**20
_LONGEST_MESSAGE = 400
_NUMBERS = [
    b"0",
    b"-1",
    b"1",
    b"3",
    b"127",
    b"999",
    b"99999",
    b"1e999",
    b"1/0",
    b"0.5",
    b"9" * 5000,
]
_ODDITIES = [b"", b"null", b"[]", b"{}", b'"', b"\xff", b"\\", *(s.encode() for s in "²٣İ\u2028")]
_TOKEN = re.compile(rb"<(\w+)[^<>]*>[^<>]*</\1>|<[^<>]*>|[0-9]+|[A-Za-z]+|.", re.DOTALL)


class Outcome(NamedTuple):
    read: int
    refused: int
    failed: int
    share: float
    """The most of its allowed time that an input took."""
    megabytes: float
    failures: list[str]


def damaged(sample: bytes, chance: Random) -> bytes:
    """A few of its words, tags or bytes are changed, moved, repeated or dropped."""
    tokens = [token[0] for token in _TOKEN.finditer(sample)]
    for _ in range(chance.choice([1, 1, 2, 3, 8])):
        at, other = chance.randrange(len(tokens)), chance.randrange(len(tokens))
        span = chance.choice([1, 1, 2, 5, 20])
        kind = chance.randrange(7)
        if kind == 0:
            tokens[at : at + span] = [b""]
        elif kind == 1:
            tokens[at:at] = tokens[other : other + span]
        elif kind == 2:
            tokens[at] = chance.choice([tokens[other], chance.randbytes(1), *_ODDITIES[:7]])
        elif kind == 3:
            tokens[at:at] = tokens[at : at + span] * chance.choice([1, 2, 20])
        elif kind == 4 and chance.random() < 0.2:
            del tokens[at + 1 :]
        elif numbers := list(re.finditer(rb"[0-9]+", whole := b"".join(tokens))):
            found, new = chance.choice(numbers), chance.choice(_NUMBERS + _ODDITIES)
            whole = whole[: found.start()] + new + whole[found.end() :]
            tokens = [token[0] for token in _TOKEN.finditer(whole)] or [b""]
    return b"".join(tokens)


def swollen(sample: bytes, chance: Random, size: int) -> bytes:
    """One stretch is repeated until the file has this size, which shows any quadratic work."""
    cuts = [token.start() for token in _TOKEN.finditer(sample)] + [len(sample)]
    at = chance.randrange(len(cuts) - 1)
    start, end = cuts[at], cuts[min(len(cuts) - 1, at + chance.choice([1, 1, 2, 3, 8, 30]))]
    if element := re.match(rb"(?s)<(\w+)[ >].*?</\1>", sample[start:]):
        end = start + element.end()
    count = (size - len(sample)) // (end - start)
    return sample[:start] + sample[start:end] * count + sample[end:]


def inputs(parser: Parser, seed: str, count: int) -> Iterator[bytes]:
    """One input in 40 is swollen to 64 kB, and one in 1,000 to 1 MB. The costly ones come last."""
    samples = parser.samples()
    for number in range(1, count + 1):
        chance = Random(f"{seed} {number}")
        sample = chance.choice(samples)
        if number % 40:
            yield damaged(sample, chance)
        else:
            yield swollen(sample, chance, 2**16 if number % 1000 else _MEGABYTE)
    for before, repeated, after in parser.costly:
        room = (2**17 if count >= 1000 else 2**15) - len(before + after)
        yield (before + repeated * (room // len(repeated)) + after).encode("latin-1")


def check_sound(score: Score) -> None:
    for voice in score.voices:
        assert all(0 <= n.pitch <= 127 and n.start >= 0 and n.length > 0 for n in voice), "a note"
        assert all(note.end <= after.start for note, after in pairwise(voice)), "notes overlap"
    try:
        stored = json.dumps(score_to_json(score), allow_nan=False)
        assert score_from_json(json.loads(stored)).voices == score.voices, "JSON changes it"
    except InputError as error:
        raise AssertionError(f"its JSON is refused: {error}") from None


def _overdue(*_: object) -> None:
    raise SystemExit("over the time limit")  # No reader catches this.


def _peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (_MEGABYTE if sys.platform == "darwin" else 1024)


def fuzz(name: str, seed: int, count: int) -> Outcome:
    parser, counts, share = PARSERS[name], [0, 0, 0], 0.0
    failures: dict[str, str] = {}
    signal.signal(signal.SIGPROF, _overdue)
    for sample in parser.samples():
        parser.parse(sample)
    for data in inputs(parser, f"{name} {seed}", count):
        allowed = SECONDS + parser.rate * len(data) / _MEGABYTE
        start, held = process_time(), _peak_megabytes()
        try:
            signal.setitimer(signal.ITIMER_PROF, allowed)
            try:
                scores = parser.parse(data)
            except InputError as error:
                scores, message = None, str(error)
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
                share = max(share, (process_time() - start) / allowed)
            assert _peak_megabytes() <= max(held, MEGABYTES), "over the memory limit"
            if scores is None:
                assert len(message) <= _LONGEST_MESSAGE and message.isprintable(), "a raw message"
                assert not message.rstrip().endswith(":"), "a message with no cause"
            for score in scores[:3] if scores and len(data) <= 2**16 else ():
                check_sound(score)
            counts[scores is None] += 1
        except (Exception, SystemExit) as error:
            counts[2] += 1
            frames = traceback.extract_tb(error.__traceback__)
            place = next((f for f in frames[::-1] if "anton_live" in f.filename), frames[-1])
            key = f"{Path(place.filename).name}:{place.lineno} {repr(error)[:80]}"
            if key not in failures:
                with tempfile.NamedTemporaryFile(prefix=f"fuzz-{name}-", delete=False) as file:
                    file.write(data)
                failures[key] = f"{key} ({file.name})"
    return Outcome(*counts, share, _peak_megabytes(), list(failures.values()))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="PARSER", help=", ".join(PARSERS))
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--inputs", type=int, default=3000, help="for each parser")
    options = parser.parse_args()
    count, failures = 200 if options.quick else options.inputs, []

    def row(name: str) -> tuple[object, ...]:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:  # Each has its own peak.
            found = pool.submit(fuzz, name, options.seed, count).result()
        failures.extend(f"{name}: {failure}" for failure in found.failures)
        return (
            name,
            found.read,
            found.refused,
            found.failed,
            PARSERS[name].rate,
            f"{found.share:.0%}",
            found.megabytes,
        )

    print(f"Allowed: {SECONDS} s, more for each MB of input, and {MEGABYTES} MB.")
    header = ("parser", "read", "refused", "failed", "s a MB", "most of its time", "peak MB")
    table(header, map(row, options.names or PARSERS))
    print(*failures, sep="\n")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
