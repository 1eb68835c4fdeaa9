"""Every command in real time, on a computer that is six times slower.

It steers the installed `anton play` over OSC, with the synth sounding through JACK, and with no
ground program kept from before. It fails if a change takes over 16 bars, if a promised bar moves
later or is missed, or if there is an underrun or a broken rule.
"""

import argparse
import json
import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

from pythonosc.osc_message import OscMessage
from pythonosc.osc_message_builder import build_msg

import anton_live
from anton_live.commands.table import COMMANDS
from benchmarks.common import table
from benchmarks.running import Player
from benchmarks.slow_machine import slowed
from tests.support.jack import JackServer

MOST_BARS = 16
FOUR_CHANGES = ("mode phrygian", "key G, now", "style sextet", "rules chorale, now")
EVERY_COMMAND = (
    "tempo 144",
    "volume 0.5",
    "patch lute",
    "mute 1",
    "mute 0",
    "panic",
    "pause",
    "play",
    "regenerate",
    "density 0.8",
    "density 0.3, now",
    "hold 1",
    "hold 0",
    "subject D4 A4 G4 F4",
    "subject none",
    "texture chordal",
    "key F",
    "stop",
    "play",
    "mode mixolydian, now",
    "style trio",
    "preset solemn",
    "accompany top",
    "accompany off",
    "rules fux",
    "species 3",
    "rules anton",
    "rhythm 1",
    "stop, now",
    "play",
)
_GIVE_UP_SECONDS = 150


@dataclass
class Press:
    text: str
    bar: int
    promises: list[int] = field(default_factory=list)
    heard_in: int | None = None

    @property
    def name(self) -> str:
        return self.text.split(",")[0].split()[0]

    @property
    def kept_its_word(self) -> bool:
        never_later = self.promises == sorted(self.promises, reverse=True)
        return never_later and all(self.heard_in <= bar for bar in self.promises[-1:])


class Remote:
    """Gives commands, and follows the state to see when each is heard."""

    def __init__(self, port: int) -> None:
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.settimeout(0.2)
        self._address = "127.0.0.1", port
        self.state: dict = {}
        self.presses: list[Press] = []

    def press(self, text: str) -> Press:
        for command in text.split(", "):
            name, *value = command.split(" ", 1)
            self._socket.sendto(build_msg(f"/anton/{name}", value).dgram, self._address)
        self.presses.append(press := Press(text, self.state["bar"]))
        # Any change that the command makes is sent before the answer to this.
        self.state.pop("seed")
        self._socket.sendto(build_msg("/anton/state/seed", []).dgram, self._address)
        return press

    def until(self, condition) -> None:
        end = time.monotonic() + _GIVE_UP_SECONDS
        while not condition():
            assert time.monotonic() < end, f"nothing came of {self.presses[-1:]}: {self.state}"
            if not self.state:
                self._socket.sendto(build_msg("/anton/state", []).dgram, self._address)
            with suppress(TimeoutError):
                while True:  # The fields of one state come together, so all are read first.
                    self._take(OscMessage(self._socket.recv(2**16)))
            self._follow_presses()

    def rest(self, bars: int) -> None:
        bar = self.state["bar"] + bars
        self.until(lambda: self.state["bar"] >= bar or self.state["status"] != "playing")

    def _take(self, message: OscMessage) -> None:
        name, [value, *_] = message.address.rpartition("/")[2], [*message.params, None]
        assert name != "error", value
        self.state[name] = json.loads(value) if name in ("arrives", "fallbacks") else value

    def _follow_presses(self) -> None:
        for press in self.presses:
            if press.heard_in is None and "seed" in self.state:
                if press.name not in self.state["arrives"]:
                    press.heard_in = self.state["bar"]
                elif bar := self.state["arrives"][press.name]:
                    press.promises.append(bar)


@contextmanager
def performing(results: list[tuple]) -> Iterator[Remote]:
    """A performance from an empty cache. Adds its underruns, reserves and faults to `results`."""
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    with TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"], recording = folder, Path(folder, "take.json")
        with Player(Path(folder), "--osc", port, "--record", recording) as player:
            remote = Remote(port)
            remote.until(lambda: remote.state.get("status") == "playing")
            remote.rest(2)
            yield remote
            remote.until(lambda: all(press.heard_in for press in remote.presses))
            remote.rest(8)
        names = [f"{spec.name}{mark}" for spec in COMMANDS for mark in " :,"]
        refusals = [line for line in player.log.read_text().splitlines() if "computer" in line]
        refusals = [line for line in refusals if line.startswith(tuple(names))]
        fallbacks, errors = remote.state["fallbacks"], anton_live.check(recording).errors
        counts = fallbacks["hurried"], fallbacks["reserve"], remote.state["underruns"]
        results.append((*counts, len(refusals), len(errors)))


def four_changes(apart: int | None, results: list[tuple]) -> list[Press]:
    """With None for the bars between them, each is given when the last has been heard."""
    with performing(results) as remote:
        for text in FOUR_CHANGES:
            press = remote.press(text)
            if apart is None:
                remote.until(lambda press=press: press.heard_in)
            remote.rest(apart or 1)
    return remote.presses


def every_command(results: list[tuple]) -> list[Press]:
    with performing(results) as remote:
        for text in EVERY_COMMAND:
            press = remote.press(text)
            remote.until(lambda press=press: press.heard_in)
            remote.rest(1)
    return remote.presses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the four changes, once")
    parser.add_argument("--times", type=int, default=6, help="how many times slower")
    arguments = parser.parse_args()
    assert {text.split()[0].strip(",") for text in EVERY_COMMAND} | {"now"} == {
        spec.name for spec in COMMANDS
    }
    runs = {"each after the last is heard": None, "1 bar apart": 1, "4 bars apart": 4}
    runs = dict([*runs.items()][:1]) if arguments.quick else runs
    results, presses = [], []

    def rows():
        for name, apart in runs.items():
            presses.extend(own := four_changes(apart, results))
            yield name, *(press.heard_in - press.bar for press in own)

    with JackServer(), slowed(arguments.times):
        table(("bars until heard", *FOUR_CHANGES), rows())
        if not arguments.quick:
            presses += (own := every_command(results))
            table(("command", "bars until heard"), ((p.text, p.heard_in - p.bar) for p in own))
    header = "run", "hurried phrases", "reserves", "underruns", "refusals", "rules broken"
    table(
        header, ((name, *row) for name, row in zip([*runs, "every command"], results, strict=False))
    )
    broken = [press for press in presses if not press.kept_its_word]
    print(f"\n{len(broken)} of {len(presses)} promised bars moved later or were missed", *broken)
    late = any(press.heard_in - press.bar > MOST_BARS for press in presses)
    return bool(late or broken or any(any(row[2:]) for row in results))


if __name__ == "__main__":
    sys.exit(main())
