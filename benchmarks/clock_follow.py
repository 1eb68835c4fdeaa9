"""How closely `anton play --follow-clock` keeps to a MIDI clock that jitters and changes tempo.

Each pulse is sent up to 2 ms early or late. The tempo climbs from 100 to 140 and falls back. Each
note that is heard is compared with the time that the clock, without jitter, gives its position.
"""

import argparse
import json
import signal
import subprocess
import sys
import tempfile
import time
from fractions import Fraction
from pathlib import Path
from random import Random

from benchmarks.common import spread, table
from tests.support.jack import JackServer, wait_until

JITTER, TARGET = 0.002, 0.005
SLOWEST, FASTEST = 100, 140
_START, _PULSE, _STOP = [0xFA], [0xF8], [0xFC]
_SETTLING_QUARTERS = 2


def true_times(start, seconds):
    times = [start]
    while (share := (times[-1] - start) / seconds) < 1:
        tempo = FASTEST - (FASTEST - SLOWEST) * abs(2 * share - 1)
        times.append(times[-1] + 60 / tempo / 24)
    return times


def beat(clock, times):
    random = Random(1)
    clock.send(_START)
    for due in times:
        time.sleep(max(0, due + random.uniform(-JITTER, JITTER) - time.monotonic()))
        clock.send(_PULSE)
    clock.send(_STOP)


def perform(jack, folder, rules, seconds):
    """The position of each note, and the seconds by which it was late."""
    clock, ear, take = jack.sender("clock"), jack.receiver("ear"), folder / "take.json"
    command = [sys.executable, "-m", "anton_live", "play", "--rules", rules, "--seed", "1"]
    command += ["--follow-clock", "clock", "--midi-out", "ear", "--record", str(take)]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as player:
        try:
            wait_until(lambda: take.exists() or player.poll() is not None, 60, "the first phrase")
            assert player.poll() is None, f"this failed: {' '.join(command)}"
            times = true_times(time.monotonic() + 0.5, seconds)
            beat(clock, times)
            time.sleep(0.3)
        finally:
            player.send_signal(signal.SIGINT)
    errors = []
    for channel, voice in enumerate(json.loads(take.read_text())["voices"], 1):
        strikes = [strike for strike in ear.strikes() if strike.key[0] == channel]
        notes = [note for note in voice if Fraction(note["start"]) * 24 < len(times) - 1]
        assert [n["pitch"] for n in notes] == [s.key[1] for s in strikes[: len(notes)]], (
            "notes lost"
        )
        for note, strike in zip(notes, strikes, strict=False):
            position = Fraction(note["start"])
            pulse, part = divmod(position * 24, 1)
            due = times[pulse] + float(part) * (times[pulse + 1] - times[pulse])
            errors.append((position, strike.time - due))
    return errors


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="30 seconds, not five minutes")
    parser.add_argument("--rules", default="palestrina")
    arguments = parser.parse_args()
    seconds = 30 if arguments.quick else 300
    with JackServer() as jack, tempfile.TemporaryDirectory() as folder:
        errors = perform(jack, Path(folder), arguments.rules, seconds)
    period = jack.period / jack.rate

    def row(name, chosen):
        beyond = [max(0.0, abs(error) - period) for error in chosen]
        figures = (*spread(map(abs, chosen)), *spread(beyond)[1:])
        return name, len(chosen), *(1000 * f for f in figures), sum(b > TARGET for b in beyond)

    print(f"{seconds} s of {arguments.rules}; the JACK period is {1000 * period:.1f} ms")
    header = ("onsets", "count", "median error, ms", "99th percentile", "maximum")
    beyond = ("beyond the period: 99th percentile", "maximum", "more than 5 ms beyond")
    settled = [error for position, error in errors if position >= _SETTLING_QUARTERS]
    rows = [row("all", [error for _, error in errors]), row("after the first two beats", settled)]
    table((*header, *beyond), rows)


if __name__ == "__main__":
    main()
