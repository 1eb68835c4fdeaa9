"""How long `anton check` takes: many short files in one call, and ever longer pieces."""

import argparse
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from time import perf_counter

from anton_live import Score, check, compose, write
from benchmarks.common import spread, table, unit

_SUFFIXES = (".lp", ".json", ".mid", ".musicxml")
_STYLES = ("solo", "duet", "trio", "quartet")
_LENGTHS = (32, 64, 160, 320)


def short_pieces(count: int) -> list[Score]:
    each = -(-count // len(_STYLES))
    found = [compose(style=style, notes=12, seed=1, count=each) for style in _STYLES]
    return [piece for pieces in found for piece in pieces][:count]


def one_call(files: list[Path]) -> float:
    command = [sys.executable, "-m", "anton_live", "check", "--format", "json", *map(str, files)]
    start = perf_counter()
    result = subprocess.run(command, capture_output=True, check=True)
    seconds = perf_counter() - start
    assert len(result.stdout.splitlines()) == len(files)
    return seconds


def many_files(count: int, runs: int) -> Iterator[tuple[object, ...]]:
    pieces = short_pieces(count)
    with tempfile.TemporaryDirectory() as folder:
        for suffix in _SUFFIXES:
            files = [Path(folder, f"{number}{suffix}") for number in range(len(pieces))]
            for piece, file in zip(pieces, files, strict=True):
                write(piece, file)
            seconds = spread(one_call(files) for _ in range(runs))
            yield suffix, len(files), *seconds, seconds.median / unit()


def long_pieces(runs: int) -> Iterator[tuple[object, ...]]:
    def milliseconds(piece: Score) -> float:
        start = perf_counter()
        assert check(piece).legal
        return 1000 * (perf_counter() - start)

    for notes in _LENGTHS:
        piece = compose(style="duet", notes=notes, seed=1)
        times = spread(milliseconds(piece) for _ in range(runs))
        yield notes, *times, times.median / notes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    count, runs = (20, 1) if parser.parse_args().quick else (300, 5)
    table(("format", "files", "median s", "p99 s", "max s", "units"), many_files(count, runs))
    header = ("notes a voice (duet)", "median ms", "p99 ms", "max ms", "ms a note")
    table(header, long_pieces(3 * runs))


if __name__ == "__main__":
    main()
