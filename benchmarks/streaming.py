"""A streaming daemon with 100 listeners on loopback, five of them stalled, for ten minutes."""

import argparse
import os
import select
import socket
import sys
import time
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.common import table
from benchmarks.running import MEGABYTE, Player, cpu_seconds, megabytes
from tests.support.broker import Broker
from tests.support.sound import decoded
from tests.support.stream_servers import HOST, free_port

_LISTENERS, _STALLED = 100, 5
_BYTES_A_SECOND, _FRAME = 24_000, 576
_CPU_LIMIT, _MEMORY_LIMIT, _GROWTH_LIMIT = 15, 300, 2
_SAMPLE_SECONDS = 2


class Listener:
    """Plays from the moment it connects, so its buffer is the server's opening burst."""

    def __init__(self, port: int, stalls: bool) -> None:
        self.socket, self.stalls = socket.socket(), stalls
        if stalls:
            self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        self.socket.connect((HOST, port))
        self.socket.sendall(b"GET /stream.mp3 HTTP/1.1\r\n\r\n")
        head = b""
        while not head.endswith(b"\r\n\r\n"):
            head += self.socket.recv(1) or sys.exit("the server hung up")
        assert head.startswith(b"HTTP/1.1 200"), head
        self.began = self.last = time.monotonic()
        self.size = self.broken_frames = 0
        self.least_buffer, self.longest_wait = float("inf"), 0.0

    def read(self) -> bytes:
        data, now = self.socket.recv(2**20), time.monotonic()
        assert data, "a listener who kept up was dropped"
        if now > self.began + 1:
            buffer = self.size / _BYTES_A_SECOND - (now - self.began)
            self.least_buffer = min(self.least_buffer, buffer)
            self.longest_wait = max(self.longest_wait, now - self.last)
        self.broken_frames += sum(byte != 0xFF for byte in data[-self.size % _FRAME :: _FRAME])
        self.size, self.last = self.size + len(data), now
        return data


class Audience:
    """A stalled listener who is dropped comes back at once, and stalls again."""

    def __init__(self, port: int) -> None:
        self._port, self._poll, self._listeners = port, select.poll(), {}
        self.steady = [self._join(False) for _ in range(_LISTENERS - _STALLED)]
        for _ in range(_STALLED):
            self._join(True)
        self.sound, self.dropped = bytearray(), 0

    def _join(self, stalls: bool) -> Listener:
        listener = Listener(self._port, stalls)
        self._listeners[listener.socket.fileno()] = listener
        self._poll.register(listener.socket, 0 if stalls else select.POLLIN)
        return listener

    def listen(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while time.monotonic() < until:
            for number, _ in self._poll.poll(100):
                if (listener := self._listeners[number]).stalls:
                    self._poll.unregister(number)
                    listener.socket.close()
                    self.dropped += 1
                    self._join(True)
                elif listener is self.steady[0]:
                    self.sound += listener.read()
                else:
                    listener.read()


def longest_silence(mp3: bytes) -> float:
    samples = decoded("-", data=mp3)[48000:]
    peaks = np.abs(samples[: len(samples) // 480 * 480]).reshape(-1, 960).max(axis=1)
    return float(np.diff(np.flatnonzero([True, *(peaks > 1e-4), True])).max() - 1) / 100


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--synth", default="organ")
    arguments, port = parser.parse_args(), free_port()
    seconds, samples = 30 if arguments.quick else 600, []
    with TemporaryDirectory() as name, Broker(Path(name)) as broker:
        broker.start()
        states = broker.listen()
        options = ("--style", "quartet", "--seed", 1, "--mqtt", broker.url, "--no-card")
        with Player(Path(name), *options, "--stream", port, "--synth", arguments.synth) as player:
            player.until(lambda: states.latest(player.topic("state")).get("bar", 0) > 4, "bar 5")
            stream, audience = player.child("stream"), Audience(port)
            began, spent, own = time.monotonic(), cpu_seconds(player.process), cpu_seconds(stream)
            while time.monotonic() < began + seconds:
                audience.listen(_SAMPLE_SECONDS)
                resident = stream.memory_info().rss / MEGABYTE
                samples.append((megabytes(player.process)[0], resident, os.getloadavg()[0]))
            share = 100 / (time.monotonic() - began)
            cpu, own = (
                share * (cpu_seconds(player.process) - spent),
                share * (cpu_seconds(stream) - own),
            )
            state = states.latest(player.topic("state"))
    whole, resident, load = zip(*samples, strict=True)
    fifth, steady = len(samples) // 5, audience.steady
    growth = [median(row[-fifth:]) - median(row[fifth : 2 * fifth]) for row in (whole, resident)]
    buffer, broken = (
        min(one.least_buffer for one in steady),
        sum(one.broken_frames for one in steady),
    )
    rows = {
        "listeners at the end, by the state": state["listeners"],
        "stalled listeners dropped": audience.dropped,
        "least sound in a listener's buffer (s)": buffer,
        "longest wait for a packet (s)": max(one.longest_wait for one in steady),
        "broken frames": broken,
        "longest silence in the decoded sound (s)": longest_silence(bytes(audience.sound)),
        "underruns": state["underruns"],
        "CPU of all processes (% of a core)": cpu,
        "of which the stream's": own,
        "memory of all processes, median (MB)": median(whole),
        "maximum (MB)": max(whole),
        "growth from the second fifth to the last (MB)": growth[0],
        "of which the stream's, resident (MB)": growth[1],
        "the machine's load average, median": median(load),
    }
    table([f"{arguments.synth}, {seconds} s", "figure"], rows.items())
    gap = buffer <= 0 or broken or state["underruns"]
    return int(
        bool(gap) or cpu >= _CPU_LIMIT or max(whole) >= _MEMORY_LIMIT or growth[1] > _GROWTH_LIMIT
    )


if __name__ == "__main__":
    sys.exit(main())
