"""Kills and freezes the solver, the broker, the outputs' processes and jackd, in real time.

Independent JACK clients listen. In a sextet the solver and the broker fail side by side, and every
note of its recording must arrive on time. In a chorale, the outputs fail in turn. In a duet with a
player, the accompanist's solver does.
"""

import argparse
import sys
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import monotonic, sleep
from urllib.request import urlopen

import mido
import psutil

from benchmarks.common import spread, table
from benchmarks.running import Player, cpu_seconds
from benchmarks.sound_probe import PORT, SoundProbe
from tests.support.broker import Broker
from tests.support.jack import JackServer
from tests.support.stream_servers import HOST, free_port

_TEMPO = 400
_LATE_SECONDS = 0.1
_OUTPUT_LIMIT_SECONDS = 3
_HANGING_SECONDS = 10
"""Longer than any note at this tempo and any outage together."""


class Trial:
    """Each fault returns the seconds until each part works again."""

    def __init__(self, folder: Path, jack: JackServer, broker: Broker) -> None:
        self.folder, self.jack, self.broker = folder, jack, broker
        self.random, self.port = Random(1), free_port()
        self.recoveries: dict[str, list[float]] = defaultdict(list)

    def play(self, *options: object) -> Player:
        self.ear, self.listener = self.jack.receiver(), self.broker.listen()
        self.earlier_messages: list = []
        outputs = "--midi-out", self.ear.port, "--mqtt", self.broker.url
        music = "--tempo", _TEMPO, "--seed", 1
        self.player = Player(self.folder, *outputs, *music, *options)
        return self.player

    def repeat(self, fault, times: int) -> None:
        for number in range(times):
            sleep(self.random.uniform(0.1, 0.5))
            freeze = number % 2 == 1
            for part, seconds in fault(freeze).items():
                self.recoveries[part.format("frozen" if freeze else "killed")].append(seconds)

    def replace_child(self, role: str, freeze: bool) -> tuple[float, psutil.Process]:
        """A frozen child is never thawed: the product must get rid of it."""
        victim = self.player.child(role)
        for process in (victim, *victim.children()):
            with suppress(psutil.NoSuchProcess):
                process.suspend() if freeze else process.kill()
        began = monotonic()
        successor = self.player.child(role, other_than=victim)
        self.player.until(lambda: not victim.is_running(), f"the end of the old {role} process")
        return began, successor

    def solver_fault(self, freeze: bool) -> dict[str, float]:
        began, successor = self.replace_child("solver", freeze)
        spent = -1.0
        while spent != (spent := cpu_seconds(successor)):  # Until it has caught up.
            sleep(0.3)
        return {"solver {}, until the next one has caught up": monotonic() - began}

    def broker_fault(self, freeze: bool) -> dict[str, float]:
        if freeze:
            self.broker.freeze()
            sleep(self.random.uniform(1, 9))
            self.broker.thaw()
        else:
            self.broker.kill()
            sleep(self.random.uniform(0, 2))
            self.listener = self.broker.start().listen()
        began, acks = monotonic(), self.player.topic("ack")
        before = len(self.listener.texts(acks))

        def obeys() -> bool:
            self.listener.publish(self.player.topic("set", "volume"), "1")
            sleep(0.1)
            return len(self.listener.texts(acks)) > before and self.listener.online(
                self.player.name
            )

        self.player.until(obeys, "an answer over MQTT")
        back = monotonic() - began
        sleep(2)
        return {"broker {}, from its return to a command obeyed": back}

    def synth_fault(self, freeze: bool) -> dict[str, float]:
        began, _ = self.replace_child("synth", freeze)
        return {"synth {}, to sound": self.next_outputs(monotonic())["sound"] - began}

    def stream_fault(self, freeze: bool) -> dict[str, float]:
        def streams() -> bool:
            with (
                suppress(OSError),
                urlopen(f"http://{HOST}:{self.port}/stream.mp3", None, 2) as mp3,
            ):
                return bool(mp3.read(1))
            return False

        began, _ = self.replace_child("stream", freeze)
        self.player.until(streams, "the stream")
        return {"stream process {}, to a new listener's sound": monotonic() - began}

    def accompanist_fault(self, freeze: bool) -> dict[str, float]:
        began, _ = self.replace_child("solver", freeze)
        replaced = monotonic()

        def answers() -> list[float]:
            return [m.time for m in self.ear.strikes() if m.time > replaced and m.key[0] == 2]

        heard = self.player.until(answers, "a note of the choir")[0]
        sleep(2)
        return {"solver {} under a player, to the choir's next note": heard - began}

    def midi_fault(self, freeze: bool) -> dict[str, float]:
        began, _ = self.replace_child("MIDI", freeze)
        return {"MIDI process {}, to a note": self.next_outputs(monotonic())["a note"] - began}

    def jack_fault(self, freeze: bool) -> dict[str, float]:
        self.jack.freeze() if freeze else self.jack.kill()
        sleep(self.random.uniform(0.2, 2.5 if freeze else 1))
        if not freeze:
            self.probe.close()
            self.ear.process.kill()
            self.earlier_messages += self.ear.messages  # A real instrument would hold its keys.
        began = monotonic()
        if freeze:
            self.jack.thaw()
        else:
            self.jack.start()
            self.ear, self.probe = self.jack.receiver(), SoundProbe()
        return {
            f"jackd {{}}, from its return to {output}": time - began
            for output, time in self.next_outputs(monotonic()).items()
        }

    def next_outputs(self, since: float) -> dict[str, float]:
        """When sound and a note are first heard after this time."""
        found: dict[str, float] = {}

        def both() -> bool:
            if self.probe.last_sound > since:
                found.setdefault("sound", self.probe.last_sound)
            if strikes := [
                m.time for m in self.ear.messages[-99:] if m.is_strike and m.time > since
            ]:
                found.setdefault("a note", strikes[0])
            return len(found) == 2

        self.player.until(both, "sound and notes", 30)
        return found

    def finish(self) -> dict[str, int]:
        status = self.player.end()
        sleep(0.3)
        self.ear.close()
        return {
            "hanging notes": hanging([*self.earlier_messages, *self.ear.messages]),
            "underruns": self.listener.latest(self.player.topic("state"))["underruns"],
            "exit status": status,
        }


def hanging(messages) -> int:
    """Notes that are struck again before their release, held too long, or never released."""
    down, count = {}, 0
    for message in messages:
        if message.is_strike:
            count += message.key in down
            down[message.key] = message.time
        elif message.is_release and message.key in down:
            count += message.time - down.pop(message.key) > _HANGING_SECONDS
    return count + len(down)


def missed(recording: Path, strikes) -> tuple[int, int]:
    """How many notes were recorded, and how many of them were not heard on time."""
    written, heard, seconds = [], defaultdict(list), 0.0
    for message in mido.MidiFile(recording):
        seconds += message.time
        if message.type == "note_on" and message.velocity:
            written.append((seconds, (message.channel + 1, message.note)))
    for strike in strikes:
        heard[strike.key].append(strike.time)
    origin = median(s.time - time for s, (time, _) in zip(strikes[:20], written, strict=False))
    on_time = (
        any(abs(time - origin - due) < _LATE_SECONDS for time in heard[key]) for due, key in written
    )
    return len(written), len(written) - sum(on_time)


def solver_and_broker(trial: Trial, rules: str | None, times: int) -> dict[str, int]:
    recording = trial.folder / "faults.mid"
    music = ("--rules", rules, "--style", "quartet") if rules else ("--style", "sextet")
    # The recording keeps the written time, so the performance must too.
    with trial.play(*music, "--no-slowing", "--no-fermatas", "--record", recording) as player:
        player.until(trial.ear.strikes, "the first note")
        sleep(4)
        with ThreadPoolExecutor() as pool:
            faults = trial.solver_fault, trial.broker_fault
            list(pool.map(lambda fault: trial.repeat(fault, times), faults))
        counts = trial.finish()
    notes, lost = missed(recording, trial.ear.strikes())
    reserves = trial.listener.latest(player.topic("state"))["fallbacks"]["reserve"]
    print(f"Solver and broker faults: {notes} notes, {reserves} reserve phrases.", flush=True)
    return {"notes lost or late": lost, **counts}


def accompanist(trial: Trial, times: int) -> dict[str, int]:
    line = trial.folder / "line.txt"
    line.write_text("D5:w C5 A4 B4 C5 D5 F5 E5 " * 100, encoding="utf-8")
    with trial.play("--player", line, "--style", "duet", "--tempo", 200) as player:
        player.until(trial.ear.strikes, "the first note")
        sleep(4)
        trial.repeat(trial.accompanist_fault, times)
        return trial.finish()


def outputs(trial: Trial, rules: str | None, times: int) -> dict[str, int]:
    trial.probe = SoundProbe()
    try:
        music = "--rules", rules or "chorale", "--style", "quartet"
        with trial.play(*music, "--synth", "organ", "--stream", trial.port, "--unattended"):
            trial.jack.connect("anton-synth:output_1", PORT)
            trial.next_outputs(monotonic())
            trial.repeat(trial.synth_fault, times)
            trial.repeat(trial.midi_fault, max(2, times // 2))
            trial.repeat(trial.stream_fault, max(2, times // 2))
            trial.repeat(trial.jack_fault, times)
            return trial.finish()
    finally:
        trial.probe.close()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="2 faults of each part, not 20")
    parser.add_argument("--rules", help="a quartet under this rulebook, for all but the player")
    arguments = parser.parse_args()
    times = 2 if arguments.quick else 20
    with TemporaryDirectory() as name, Broker(Path(name)) as broker, JackServer(1024) as jack:
        trial = Trial(Path(name), jack, broker.start())
        counts = {
            "solver and broker": solver_and_broker(trial, arguments.rules, times),
            "outputs": outputs(trial, arguments.rules, times),
            "accompanist": accompanist(trial, max(2, times // 2)),
        }
    table(
        ["recovery", "faults", "median (s)", "99th percentile (s)", "maximum (s)"],
        ([part, len(all_), *spread(all_)] for part, all_ in sorted(trial.recoveries.items())),
    )
    kinds = list(counts["solver and broker"])
    table(["faults of", *kinds], ([p, *(c.get(k, "–") for k in kinds)] for p, c in counts.items()))
    slow = any(
        max(seconds) > _OUTPUT_LIMIT_SECONDS
        for part, seconds in trial.recoveries.items()
        if not part.startswith(("solver", "broker", "stream"))
    )
    return int(slow or any(any(found.values()) for found in counts.values()))


if __name__ == "__main__":
    sys.exit(main())
