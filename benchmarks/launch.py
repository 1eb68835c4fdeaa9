"""From starting `anton play` until an independent JACK client receives the first note."""

import argparse
import signal
import subprocess
import sys
import time
from pathlib import Path

from benchmarks.common import spread, table
from tests.support.jack import JackServer, wait_until

ANTON = str(Path(sys.executable).with_name("anton"))
SETUPS = {
    "palestrina quartet (the default)": [],
    "palestrina quartet, with the synth": ["--synth", "organ"],
    "anton quartet": ["--rules", "anton", "--style", "quartet"],
    "fux quartet": ["--rules", "fux", "--style", "quartet"],
}


def first_note(ear, options: list[str], seed: int) -> float:
    ear.messages.clear()
    command = [ANTON, "play", "--midi-out", ear.port, "--seed", str(seed), *options]
    began = time.monotonic()
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as player:
        try:
            return wait_until(ear.strikes, what="the first note")[0].time - began
        finally:
            player.send_signal(signal.SIGINT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    seeds = range(2 if parser.parse_args().quick else 10)
    with JackServer() as jack:
        ear = jack.receiver()
        table(
            ["launch to first note", "median (s)", "99th percentile (s)", "maximum (s)"],
            (
                [name, *spread(first_note(ear, options, seed) for seed in seeds)]
                for name, options in SETUPS.items()
            ),
        )


if __name__ == "__main__":
    main()
