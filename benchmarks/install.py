"""Installs a wheel and a git URL with no compiler on each Python, and hears each one perform.

The git URL is this clone's last commit. It needs jackd, and reaches the package index.
"""

import argparse
import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import table
from tests.support.audio import decibels, read_wav
from tests.support.jack import JackServer, wait_until

ROOT = Path(__file__).parents[1]
NO_COMPILER = {"CC": "false", "CXX": "false", "PYTHONPATH": ""}
PIP = ["-m", "pip", "--quiet", "--disable-pip-version-check"]


def run(*command: object) -> str:
    environment = os.environ | NO_COMPILER
    return subprocess.check_output([*map(str, command)], env=environment, text=True).strip()


def perform(anton: Path, folder: Path) -> tuple[int, float]:
    """The notes that a MIDI listener got, and the synth's level. A pad must be heard too."""
    with JackServer() as jack:
        ear, pad = jack.receiver(), jack.sender()
        options = "--seed 1 --bars 4 --midi-out ear --midi-in pad --synth organ --cue 1:pause"
        command = [anton, "play", *options.split()]
        with subprocess.Popen(command, cwd=folder, env=os.environ | NO_COMPILER) as player:
            try:
                recorder = jack.record(folder / "heard.wav", 60)
                wait_until(lambda: pad.send([0x99, 39, 100], [0x89, 39, 0]) or ear.strikes(), 60)
                assert player.wait(60) == 0
            finally:
                player.kill()
        jack.stop_recording(recorder)
        wait_until(lambda: not ear.hanging(), what="the last release")
    level = decibels(read_wav(folder / "heard.wav")[0])
    assert level > -50, "the synth was silent"
    return len(ear.strikes()), level


def trial(python: str, source: str) -> list[object]:
    with TemporaryDirectory() as name:
        programs = Path(name, "venv", "bin")
        run(python, "-m", "venv", programs.parent)
        began = time.monotonic()
        run(programs / "python", *PIP, "install", "--no-compile", "--no-cache-dir", source)
        seconds = time.monotonic() - began
        packages = run(programs / "python", *PIP[:2], "freeze").split()
        binding = next(line for line in packages if "midi==" in line)
        notes, level = perform(programs / "anton", Path(name))
        kind = "git URL" if source.startswith("git+") else "wheel"
        return [run(programs / "python", "-V"), kind, binding, seconds, notes, level]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pythons", nargs="*", default=["python3.15"])
    pythons = parser.parse_args().pythons
    with TemporaryDirectory() as folder:
        run(sys.executable, *PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT)
        commit = run("git", "-C", ROOT, "rev-parse", "HEAD")
        sources = [str(next(Path(folder).glob("*.whl"))), f"git+{ROOT.as_uri()}@{commit}"]
        table(
            ["Python", "from", "MIDI binding", "install (s)", "MIDI notes", "synth (dB)"],
            [trial(python, source) for python in pythons for source in sources],
        )


if __name__ == "__main__":
    main()
