"""Runs the benchmarks one after another: `python -m benchmarks [--quick] [--all | NAME...]`."""

import argparse
import os
import platform
import subprocess
import sys
from importlib.metadata import version

from benchmarks.common import unit

SPEED = ("anton_solve", "fux_solve", "palestrina", "chorale_speed", "midi_timing", "launch")
CONFORMANCE = (
    "anton_counts",
    "anton_phrases",
    "checking",
    "fux_corpus",
    "palestrina_corpus",
    "readers",
    "own_scores",
    "style",
    "polyphony",
    "accompanying",
    "chorale_tunes",
    "chorale_check",
    "chorale_style",
)
ENDURANCE = (
    "outputs",
    "instruments",
    "streaming",
    "regenerate",
    "commands",
    "slow_commands",
    "clock_follow",
    "key_to_answer",
    "slow_choir",
    "footprint",
    "faults",
    "fuzzing",
    "soak",
    "stage_page",
)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    everything = (*SPEED, *CONFORMANCE, *ENDURANCE)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(everything))
    parser.add_argument("--all", action="store_true", help="not only the speed comparisons")
    parser.add_argument("--quick", action="store_true", help="small samples, to try things out")
    parser.add_argument("--peer", metavar="COMMAND", help="FuxCP, to time side by side")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(everything):
        parser.error(f"there is no benchmark {', '.join(sorted(unknown))}")

    print(
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, "
        f"Python {platform.python_version()}, clingo {version('clingo')}, unit {unit():.3f} s"
    )
    failed = []
    for name in arguments.names or (everything if arguments.all else SPEED):
        print(f"\n## {name}", flush=True)
        options = ["--quick"] if arguments.quick else []
        if arguments.peer and name == "fux_solve":
            options += ["--peer", arguments.peer]
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *options]):
            failed.append(name)
    if failed:
        print(f"\nDid not finish cleanly: {', '.join(failed)}", file=sys.stderr)
    return bool(failed)


if __name__ == "__main__":
    sys.exit(main())
