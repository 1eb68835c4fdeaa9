"""CPU and memory of all the processes of a quartet in real time, playing and paused."""

import argparse
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.common import spread, table
from benchmarks.running import Player, cpu_seconds, megabytes
from tests.support.broker import Broker
from tests.support.jack import JackServer

_SAMPLE_SECONDS = 0.25
_SETTLING_SECONDS = 3
_CPU_LIMIT, _MEMORY_LIMIT = 10, 300


def watch(player: Player, seconds: float) -> list[float]:
    began, spent, samples = time.monotonic(), cpu_seconds(player.process), []
    while time.monotonic() < began + seconds:
        samples.append(megabytes(player.process))
        time.sleep(_SAMPLE_SECONDS)
    share = 100 * (cpu_seconds(player.process) - spent) / (time.monotonic() - began)
    proportional, resident = map(spread, zip(*samples, strict=True))
    return [share, *proportional, resident.median]


def measure(folder: Path, broker: Broker, options: list[str], seconds: float):
    listener = broker.listen()
    with Player(
        folder, "--style", "quartet", "--seed", 1, "--mqtt", broker.url, *options
    ) as player:
        for command, status, length in (("", "playing", seconds), ("pause", "paused", seconds / 4)):
            if command:
                listener.publish(player.topic("set", command))
            player.until(
                lambda status=status: (
                    listener.latest(player.topic("state")).get("status") == status
                ),
                status,
            )
            time.sleep(_SETTLING_SECONDS)
            yield status, watch(player, length)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--rules", default="palestrina")
    arguments = parser.parse_args()
    seconds, rows = 16 if arguments.quick else 80, []
    with TemporaryDirectory() as name, Broker(Path(name)) as broker, JackServer(1024) as jack:
        broker.start()
        outputs = {
            "MIDI": (["--midi-out", jack.receiver().port], seconds),
            "the synth": (["--synth", "organ"], seconds / 2),
        }
        for output, (options, length) in outputs.items():
            figures = measure(Path(name), broker, ["--rules", arguments.rules, *options], length)
            rows += [[f"{output}, {status}", *values] for status, values in figures]
    memory = ["median (MB)", "99th percentile (MB)", "maximum (MB)", "median, resident (MB)"]
    table([f"{arguments.rules} quartet with MQTT", "CPU (% of a core)", *memory], rows)
    print("\nMemory counts a shared page once; resident memory counts it in each process.")
    return int(rows[0][1] >= _CPU_LIMIT or rows[0][4] >= _MEMORY_LIMIT)


if __name__ == "__main__":
    sys.exit(main())
