"""How soon the choir's answer leaves, through JACK, when another program plays to it.

The player is a JACK client of its own, with Palestrina's lines under `palestrina` and Bach's under
`chorale`. It takes the beat from the count-in, and notes when it sends each key and hears each
note. One period is taken off, which no client can avoid. The fallbacks are those of all the choir's
decisions, with a key or without.
"""

import argparse
import re
import subprocess
import sys
import time
from bisect import bisect_right
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import partial
from itertools import compress
from random import Random
from typing import NamedTuple

import jack

from anton_live.live.accompany.choir import FALLBACKS
from anton_live.music.score import Score
from anton_live.music.spelling import key_name
from benchmarks import played_lines
from benchmarks.common import spread, table
from tests.support.jack import JackServer, wait_until

PERIOD, RATE, COUNT_IN = 256, 48000, 8
"""The count-in is in quarter notes."""
TIMING_ERROR, ANSWERED_WITHIN, LATE_MS = 0.015, 0.25, 25


class Style(NamedTuple):
    lines: Callable[[int], Iterable[tuple[Score, Score]]]
    """Gives so many top lines, each with its bass."""
    tempo: int
    stride: Fraction
    """The quarter notes from one decision of the choir to the next."""


STYLES = {
    "palestrina": Style(partial(played_lines.palestrina, bars=20), 152, Fraction(1)),
    "chorale": Style(partial(played_lines.bach, bars=9), 76, Fraction(1, 2)),
}


class Player:
    def __init__(self, line: Score, style: Style, random: Random) -> None:
        self._quarter = 60 / style.tempo
        self.keys: list[float] = []
        self.heard: list[float] = []
        self._events: deque[tuple[float, bytes]] = deque()
        self._on_strides = [not note.start % style.stride for note in line.voices[0]]
        for note in line.voices[0]:
            down = note.start * self._quarter + random.gauss(0, TIMING_ERROR)
            up = note.end * self._quarter - 0.05
            self._events += [
                (down, bytes([0x90, note.pitch, 80])),
                (up, bytes([0x80, note.pitch, 0])),
            ]
        self._start: float | None = None
        self.client = jack.Client("player", no_start_server=True)
        self._in = self.client.midi_inports.register("in")
        self._out = self.client.midi_outports.register("out")
        self.client.set_process_callback(self._process)

    @property
    def done(self) -> bool:
        return not self._events

    def _process(self, _frames: int) -> None:
        now = time.monotonic()  # A dummy driver's frames fall behind real time.
        self._out.clear_buffer()
        for _, data in self._in.incoming_midi_events():
            if len(message := bytes(data)) == 3 and message[0] >> 4 == 9 and message[2]:
                self._start = self._start or now + COUNT_IN * self._quarter
                self.heard.append(now)
        while self._start and self._events and self._start + self._events[0][0] <= now:
            self._out.write_midi_event(0, message := self._events.popleft()[1])
            self.keys += [now] * (message[0] == 0x90)

    def delays(self) -> list[float]:
        """In seconds, for each key that the choir answered with a note.

        The choir moves on half pulses, so its next note after a key between those is no answer.
        """
        keys = list(compress(self.keys, self._on_strides))
        after = (self.heard[bisect_right(self.heard, key) :][:1] for key in keys)
        found = [own[0] - key - PERIOD / RATE for key, own in zip(keys, after, strict=True) if own]
        return [delay for delay in found if delay < ANSWERED_WITHIN]


class Run(NamedTuple):
    keys: int
    delays: list[float]
    decisions: int
    fallbacks: Counter[str]


def play(rules: str, line: Score, side: str, seed: int) -> Run:
    style = STYLES[rules]
    player = Player(line, style, Random(seed))
    options = ["--accompany", side, "--mode", line.mode, "--seed", str(seed), "--synth", "off"]
    options += ["--key", key_name(line.mode, line.final, line.key), "--rules", rules]
    options += ["--tempo", str(style.tempo), "--midi-in", "player:out", "--midi-out", "player:in"]
    command = [sys.executable, "-m", "anton_live", "play", *options]
    with player.client, subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as performance:
        try:
            wait_until(lambda: player.done, 60 + float(line.length), "the end of the line")
            time.sleep(ANSWERED_WITHIN)
        finally:
            performance.terminate()
        summary = performance.communicate()[1].split("fallbacks:")[1].splitlines()[0]
    fallbacks = Counter({name: int(count) for count, name in re.findall(r"(\d+) (\w+)", summary)})
    return Run(len(player.keys), player.delays(), int(line.length / style.stride), fallbacks)


def rows(rulebooks: Iterable[str], count: int) -> Iterator[list[object]]:
    for rules in rulebooks:
        pairs = list(STYLES[rules].lines(count))
        for side, lines in zip(("top", "bass"), zip(*pairs, strict=True), strict=True):
            runs = [play(rules, line, side, seed) for seed, line in enumerate(lines)]
            found = [1000 * delay for run in runs for delay in run.delays]
            keys, late = sum(run.keys for run in runs), sum(delay > LATE_MS for delay in found)
            decisions = sum(run.decisions for run in runs)
            fallbacks = (sum(run.fallbacks[name] for run in runs) for name in FALLBACKS)
            yield [rules, side, keys, len(found), late, *spread(found), decisions, *fallbacks]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rules", choices=STYLES)
    arguments = parser.parse_args()
    header = ["rules", "player", "keys", "answered", f"after over {LATE_MS} ms"]
    header += ["median (ms)", "p99 (ms)", "maximum (ms)", "decisions", *FALLBACKS]
    with JackServer(PERIOD, RATE):
        rulebooks = [arguments.rules] if arguments.rules else STYLES
        table(header, rows(rulebooks, 1 if arguments.quick else 6))


if __name__ == "__main__":
    main()
