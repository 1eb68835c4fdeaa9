"""A running `anton play`, seen from outside, and what a family of processes uses."""

import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.support.jack import wait_until

ANTON = [sys.executable, "-m", "anton_live"]
MEGABYTE = 1e6
_MODULES = {
    "solver": "engine.worker",
    "synth": "outputs.sound.live",
    "MIDI": "outputs.midi_child",
    "stream": "outputs.streams.broadcast",
}


def family(head: psutil.Process) -> list[psutil.Process]:
    return [head, *head.children(recursive=True)]


def megabytes(head: psutil.Process) -> tuple[float, float]:
    """Proportional, which counts a shared page once, and resident, which counts it each time."""
    proportional = resident = 0
    for process in family(head):
        with suppress(psutil.Error):
            memory = process.memory_full_info()
            proportional += getattr(memory, "pss", memory.rss)
            resident += memory.rss
    return proportional / MEGABYTE, resident / MEGABYTE


def cpu_seconds(head: psutil.Process) -> float:
    """Children that have ended count too."""
    total = 0.0
    for process in family(head):
        with suppress(psutil.Error):
            total += sum(process.cpu_times()[:4])
    return total


class Player:
    name = "bench"

    def __init__(self, folder: Path, *options: object) -> None:
        self.log = folder / "play.log"
        command = [*ANTON, "play", "--name", self.name, "--state", "off", *map(str, options)]
        with self.log.open("w") as log:
            self.process = psutil.Popen(command, stdin=subprocess.DEVNULL, stderr=log, cwd=folder)

    def __enter__(self) -> Player:
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self.end()
        if failure or os.environ.get("ANTON_DEBUG"):
            print(self.log.read_text()[-4000:], file=sys.stderr)

    def end(self) -> int:
        if self.process.poll() is None:
            self.process.terminate()
            try:
                return self.process.wait(15)
            except psutil.TimeoutExpired:
                self.process.kill()
                raise
        return self.process.returncode

    def topic(self, *levels: str) -> str:
        return "/".join(("anton", self.name, *levels))

    def until(self, condition, what: str, timeout: float = 60):
        found = wait_until(lambda: condition() or self.process.poll() is not None, timeout, what)
        assert self.process.poll() is None, f"anton play ended before {what}"
        return found

    def child(self, role: str, other_than: psutil.Process | None = None) -> psutil.Process:
        def find() -> psutil.Process | None:
            for child in self.process.children():
                with suppress(psutil.Error):
                    if child != other_than and _MODULES[role] in " ".join(child.cmdline()):
                        return child
            return None

        return self.until(find, f"a new {role} process")
