"""From starting `anton play` until an independent JACK client receives the first note.

And from a change of set-up until its solver is ready. Each begins with no ground program kept.
"""

import argparse
import asyncio
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from anton_live.choices import Choices
from anton_live.engine.pool import SolverPool
from benchmarks.common import table, unit
from tests.support.jack import JackServer, wait_until

ANTON = str(Path(sys.executable).with_name("anton"))
SETUPS = {
    "palestrina quartet (the default)": [],
    "palestrina quartet, with the synth": ["--synth", "organ"],
    "anton quartet": ["--rules", "anton", "--style", "quartet"],
    "fux quartet": ["--rules", "fux", "--style", "quartet"],
    "chorale": ["--rules", "chorale"],
}
CHANGES = [
    *(("palestrina", style) for style in ("duet", "quartet", "sextet")),
    *((rules, "quartet") for rules in ("anton", "fux", "chorale")),
]


def first_note(ear, options: list[str], seed: int) -> float:
    ear.messages.clear()
    command = [ANTON, "play", "--midi-out", ear.port, "--seed", str(seed), *options]
    began = time.monotonic()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as player:
        try:
            return wait_until(ear.strikes, what="the first note")[0].time - began
        finally:
            player.send_signal(signal.SIGINT)


def until_ready(choices: Choices) -> float:
    async def warm() -> float:
        pool, began = SolverPool(), time.monotonic()
        await pool.warm(choices.setup(str(choices.rules)))
        seconds = time.monotonic() - began
        await pool.close()
        return seconds

    return asyncio.run(warm())


def row(name: str, timed: Callable[[int], float], times: int) -> list[object]:
    with TemporaryDirectory() as cache:
        os.environ["XDG_CACHE_HOME"] = cache
        first, *later = map(timed, range(1 + times))
    return [name, first, median(later), max(later), median(later) / unit()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    times = 2 if parser.parse_args().quick else 10
    header = ["first time (s)", "later: median (s)", "maximum (s)", "median (units)"]
    with JackServer() as jack:
        ear = jack.receiver()
        table(
            ["launch to first note", *header],
            (row(name, partial(first_note, ear, flags), times) for name, flags in SETUPS.items()),
        )
    changes = [Choices(rules=rules, style=style) for rules, style in CHANGES]
    table(
        ["until the solver is ready", *header],
        (row(f"{c.rules} {c.style}", lambda _, c=c: until_ready(c), times // 2) for c in changes),
    )


if __name__ == "__main__":
    main()
