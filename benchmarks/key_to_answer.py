"""How soon the choir's answer leaves, through JACK, when another program plays Palestrina's lines.

The player is a JACK client of its own. It takes the beat from the count-in, and notes when it
sends each key and hears each note. One period is taken off, which no client can avoid.
"""

import argparse
import subprocess
import sys
import time
from bisect import bisect_right
from collections import deque
from itertools import compress
from random import Random

import jack

from anton_live.music.score import Score
from anton_live.music.spelling import key_name
from benchmarks import played_lines
from benchmarks.common import spread, table
from tests.support.jack import JackServer, wait_until

PERIOD, RATE, TEMPO, COUNT_IN = 256, 48000, 152, 8
"""The count-in is in quarter notes."""
QUARTER = 60 / TEMPO
TIMING_ERROR, ANSWERED_WITHIN, LATE_MS = 0.015, 0.25, 25


class Player:
    def __init__(self, line: Score, random: Random) -> None:
        self.keys: list[float] = []
        self.heard: list[float] = []
        self._events: deque[tuple[float, bytes]] = deque()
        self._on_crotchets = [note.start.denominator == 1 for note in line.voices[0]]
        for note in line.voices[0]:
            down = note.start * QUARTER + random.gauss(0, TIMING_ERROR)
            up = note.end * QUARTER - 0.05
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
                self._start = self._start or now + COUNT_IN * QUARTER
                self.heard.append(now)
        while self._start and self._events and self._start + self._events[0][0] <= now:
            self._out.write_midi_event(0, message := self._events.popleft()[1])
            self.keys += [now] * (message[0] == 0x90)

    def delays(self) -> list[float]:
        """In seconds, for each key that the choir answered with a note.

        The choir moves on crotchets, so its next note after a second quaver is no answer.
        """
        keys = list(compress(self.keys, self._on_crotchets))
        after = (self.heard[bisect_right(self.heard, key) :][:1] for key in keys)
        found = [own[0] - key - PERIOD / RATE for key, own in zip(keys, after, strict=True) if own]
        return [delay for delay in found if delay < ANSWERED_WITHIN]


def delays(line: Score, side: str, seed: int) -> tuple[int, list[float]]:
    player = Player(line, Random(seed))
    options = ["--accompany", side, "--mode", line.mode, "--seed", str(seed), "--synth", "off"]
    options += ["--key", key_name(line.mode, line.final, line.key)]
    command = [sys.executable, "-m", "anton_live", "play", *options]
    with player.client:
        ports = ["--midi-in", "player:out", "--midi-out", "player:in"]
        with subprocess.Popen([*command, *ports], stderr=subprocess.DEVNULL) as performance:
            try:
                wait_until(lambda: player.done, 60 + float(line.length), "the end of the line")
                time.sleep(ANSWERED_WITHIN)
            finally:
                performance.terminate()
    return len(player.keys), player.delays()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    pairs = list(played_lines.palestrina(1 if parser.parse_args().quick else 6, 20))
    rows = []
    with JackServer(PERIOD, RATE):
        for side, lines in zip(("top", "bass"), zip(*pairs, strict=True), strict=True):
            runs = [delays(line, side, seed) for seed, line in enumerate(lines)]
            found = [1000 * delay for _, own in runs for delay in own]
            keys, late = sum(keys for keys, _ in runs), sum(delay > LATE_MS for delay in found)
            rows.append([side, keys, len(found), late, *spread(found)])
    counts = ["keys", "answered", f"after over {LATE_MS} ms"]
    table(["player", *counts, "median (ms)", "p99 (ms)", "maximum (ms)"], rows)


if __name__ == "__main__":
    main()
