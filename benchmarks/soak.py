"""A day of music offline, with random commands: underruns, rules, memory and solve times.

Every hour tours the same set-ups, which replace each other's solvers, so that hours compare. It
opens with a player who wanders over the white keys, and keeps no time.
"""

import argparse
import asyncio
import json
import subprocess
import sys
from collections import defaultdict
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import monotonic
from typing import NamedTuple

import psutil

from anton_live import read, write
from anton_live.music.pitch import PITCH_CLASS_NAMES
from anton_live.music.score import PLAYER
from anton_live.outputs.patch_names import shipped_patches
from anton_live.performance import Performance
from benchmarks.common import Spread, spread, table
from benchmarks.running import ANTON, cpu_seconds, megabytes
from tests.support.stage import ActingClock

TOUR = (
    {"rules": "palestrina", "style": "quartet", "mode": "dorian"},
    {"rules": "anton", "style": "quartet", "mode": "major", "rhythm": False},
    {"rules": "palestrina", "style": "trio", "mode": "mixolydian"},
    {"rules": "fux", "style": "duet", "mode": "phrygian"},
    {"style": "quartet", "rules": "chorale", "mode": "major"},
    {"rules": "palestrina", "style": "sextet", "mode": "lydian"},
    {"style": "duet", "rules": "anton", "mode": "minor", "rhythm": True},
)
COMMANDS = {
    "regenerate": [None],
    "panic": [None],
    "pause": [None],
    "stop": [None],
    "hold": [True],
    "mute": [True, False, False],
    "tempo": range(80, 181),
    "key": PITCH_CLASS_NAMES,
    "density": [0, 0.25, 0.5, 0.75, 1],
    "volume": [0.3, 0.6, 1],
    "patch": shipped_patches(),
    "subject": ["D4 A4 G4 F4", "D4 E4 F4 G4 A4", "A4 G4 F4 E4 D4"],
}
UNDOING = {"pause": ("play",), "stop": ("play",), "hold": ("hold", False)}
_COMMAND_SECONDS = 30
_PLAYER_SHARE, _WHITE_KEYS = 1 / 40, (62, 64, 65, 67, 69, 71, 72, 74)
_GROWTH_LIMIT, _SLOWING_LIMIT = 5, 1.5


class Hour(NamedTuple):
    megabytes: float
    own_megabytes: float
    solves: dict[str, tuple[int, Spread]]


class Nowhere:
    """An output, so that the conductor does all that it does on stage."""

    async def open(self) -> None: ...

    def play(self, schedule: object) -> None: ...

    def panic(self) -> None: ...

    async def close(self) -> None: ...


class Soak:
    def __init__(self, recording: Path, tour: list[dict], hours: int, length: float) -> None:
        self.clock, self.random = ActingClock(), Random(1)
        self.performance = Performance(
            offline=True,
            clock=self.clock,
            outputs=[Nowhere()],
            seed=1,
            record=[recording, recording.with_suffix(".mid")],
            **tour[0],
        )
        self.performance.conductor.ends_when_idle = False
        self.performance.subscribe("timeline", self._collect)
        self.performance.subscribe("message", self._report)
        self.hours: list[Hour] = []
        self.commands = 0
        self._tour, self._count, self._length = tour, hours, length
        self._solves: dict[str, list[float]] = defaultdict(list)
        self._plan_hour()

    def _send_in(self, seconds: float, *command: object) -> None:
        self.commands += 1
        self.clock.at(self.clock.now() + seconds, lambda: self.performance.send(*command))

    def _plan_hour(self) -> None:
        for stop, settings in enumerate(self._tour):
            for setting in settings.items():
                self._send_in(stop * self._length / len(self._tour), *setting)
        for _ in range(round(self._length / _COMMAND_SECONDS)):
            name, time = self.random.choice(list(COMMANDS)), self.random.uniform(0, self._length)
            self._send_in(time, name, self.random.choice(COMMANDS[name]))
            if name in UNDOING:
                self._send_in(time + self.random.uniform(1, 30), *UNDOING[name])
        if self._tour[0]["rules"] == "palestrina":
            self._plan_player()
        self._played_before = self._played()
        self.clock.at(self.clock.now() + self._length, self._end_hour)

    def _plan_player(self) -> None:
        time, end, key = 10.0, 10 + self._length * _PLAYER_SHARE, 0
        self._send_in(time, "accompany", "top")
        self._send_in(end, "accompany", "off")
        while time < end:
            key = min(max(key + self.random.choice((-2, -1, -1, 1, 1, 3)), 0), len(_WHITE_KEYS) - 1)
            for velocity, seconds in ((80, self.random.uniform(0.3, 2)), (0, 0.02)):
                press = partial(self.performance.press, _WHITE_KEYS[key], velocity)
                self.clock.at(self.clock.now() + time, press)
                time += seconds

    def _played(self) -> float:
        playback = self.performance.playback
        return playback.transport.seconds_at(playback.position)

    def _end_hour(self) -> None:
        if (owed := self._played_before + self._length - self._played()) > 1:
            self.clock.at(self.clock.now() + owed, self._end_hour)  # Pauses are not music.
            return
        own = psutil.Process()
        solves = {rules: (len(times), spread(times)) for rules, times in self._solves.items()}
        self.hours.append(Hour(megabytes(own)[0], own.memory_info().rss / 1e6, solves))
        self._solves.clear()
        hour, spent = self.hours[-1], cpu_seconds(own)
        print(
            f"hour {len(self.hours)}: {hour.megabytes:.1f} MB, {hour.own_megabytes:.1f} MB "
            f"resident in the conductor's process, {spent:.0f} s of CPU so far",
            file=sys.stderr,
        )
        self.performance.end() if len(self.hours) == self._count else self._plan_hour()

    def _collect(self, _timeline) -> None:
        """Processor time, since the load on the machine changes over so long a run."""
        costs = self.performance.solvers.costs
        while costs:
            setup, seconds = costs.popleft()
            self._solves[setup.rules].append(1000 * seconds)

    def _report(self, message: str) -> None:
        if not message.startswith(("subject", "the subject")):
            print(f"bar {self.performance.playback.bar}: {message}", file=sys.stderr)


def broken_rules(recording: Path) -> list[dict]:
    """Without the player's notes, whose faults are not the composer's."""
    score = read(recording)
    voices = list(score.voices)
    for head, after in zip_longest(score.phrases, score.phrases[1:]):
        if voice := head.details.get(PLAYER):
            end = after.start if after else score.length
            voices[voice - 1] = tuple(
                n for n in voices[voice - 1] if not head.start <= n.start < end
            )
    choir = recording.with_suffix(".choir.json")
    write(replace(score, voices=tuple(voices)), choir)
    command = [*ANTON, "check", "--format", "json", str(choir)]
    result = subprocess.run(command, capture_output=True, text=True)
    if result.returncode > 1:
        raise SystemExit(result.stderr)
    return json.loads(result.stdout)["errors"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="hours of five minutes; two of them")
    parser.add_argument("--hours", type=int, metavar="N", help="24 unless given")
    parser.add_argument("--rules", help="keep to one rulebook")
    parser.add_argument("--record", type=Path, metavar="FILE.json", help="keep the recording")
    arguments = parser.parse_args()
    hours, length = (2, 300) if arguments.quick else (24, 3600)
    tour = [stop for stop in TOUR if arguments.rules in (None, stop["rules"])]
    with TemporaryDirectory() as folder:
        recording, began = arguments.record or Path(folder, "soak.json"), monotonic()
        soak = Soak(recording, tour, arguments.hours or hours, length)
        asyncio.run(soak.performance.run())
        played = monotonic()
        errors = broken_rules(recording)
    state, first, last = soak.performance.state, soak.hours[0], soak.hours[-1]
    growth = 100 * (max(hour.megabytes for hour in soak.hours) / first.megabytes - 1)
    slowing = {r: last.solves[r][1].median / first.solves[r][1].median for r in last.solves}
    table(
        [
            "processor time of a solve",
            "solves",
            "median (ms)",
            "99th percentile (ms)",
            "maximum (ms)",
        ],
        (
            [f"{rules}, {which} hour", hour.solves[rules][0], *hour.solves[rules][1]]
            for rules in slowing
            for which, hour in (("first", first), ("last", last))
        ),
    )
    results = {
        "hours of music": len(soak.hours) * length / 3600,
        "bars, phrases, commands": f"{state['bar']}, {state['phrase']}, {soak.commands}",
        "underruns": state["underruns"],
        "fallbacks": ", ".join(f"{n} {rung}" for rung, n in state["fallbacks"].items()),
        "broken rules": len(errors),
        "all processes after the first hour (MB)": first.megabytes,
        "all processes after the last hour (MB)": last.megabytes,
        "greatest growth after the first hour (%)": growth,
        "growth of the conductor's process (MB)": last.own_megabytes - first.own_megabytes,
        "last hour's median solve time over the first's, worst rulebook": max(slowing.values()),
        "seconds to play": played - began,
        "seconds to check": monotonic() - played,
    }
    table(["soak", "result"], results.items())
    for error in errors[:10]:
        print(error, file=sys.stderr)
    worn = growth >= _GROWTH_LIMIT or max(slowing.values()) > _SLOWING_LIMIT
    return int(bool(state["underruns"] or errors or worn))


if __name__ == "__main__":
    sys.exit(main())
