"""A real JACK server with no sound card, and clients of its own to listen and to play.

@pytest.mark.needs("jackd")
def test_it(jack):
    ear = jack.receiver("ear")  # Its port is `ear:in`.
    pad = jack.sender("pad")  # Its port is `pad:out`.

The fixture sets JACK_DEFAULT_SERVER, so subprocesses find the server. Benchmarks use
`with JackServer() as jack`, which does the same.
"""

import fcntl
import os
import shutil
import signal
import struct
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path
from threading import Thread
from typing import NamedTuple

import pytest

_CLIENT = str(Path(__file__).with_name("jack_client.py"))
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def wait_until(condition, timeout=20.0, what="the condition"):
    """Returns the first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{what} did not come within {timeout:g} s"
        time.sleep(0.02)
    return value


@contextmanager
def _turn_for(tool):
    """Two clients of one name cannot open together, even on different servers."""
    with open(shutil.which(tool), "rb") as program:
        fcntl.flock(program, fcntl.LOCK_EX)
        yield


def _run(tool, *words):
    """The lines that it prints, or None if it fails. JACK's tools now and then hang in closing."""
    with _turn_for(tool), suppress(subprocess.SubprocessError):
        done = subprocess.run([tool, *words], capture_output=True, text=True, timeout=3, check=True)
        return [line.strip() for line in done.stdout.splitlines()]
    return None


class Heard(NamedTuple):
    time: float
    """On `time.monotonic`."""
    data: bytes

    @property
    def is_strike(self):
        return self.data[0] >> 4 == 9 and self.data[2] > 0

    @property
    def is_release(self):
        return self.data[0] >> 4 in (8, 9) and not self.is_strike

    @property
    def key(self):
        """The channel, from 1, and the pitch."""
        return self.data[0] % 16 + 1, self.data[1]


class _Client:
    def __init__(self, name, direction):
        self.port = f"{name}:{direction}"
        self.process = subprocess.Popen(
            [sys.executable, _CLIENT, name, direction],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            bufsize=1,
        )
        assert self.process.stdout.readline() == "ready\n", f"{self.port} did not open"

    def close(self):
        """Unplugs it."""
        self.process.stdin.close()
        try:
            self.process.wait(1)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


class Sender(_Client):
    def send(self, *messages):
        """Each message is bytes or a list of numbers."""
        self.process.stdin.write("".join(f"{bytes(message).hex()}\n" for message in messages))


class Receiver(_Client):
    def __init__(self, name, direction):
        super().__init__(name, direction)
        self.messages = []
        Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with self.process.stdout as lines:
            for line in lines:
                stamp, data = line.split()
                self.messages.append(Heard(float(stamp), bytes.fromhex(data)))

    def strikes(self):
        return [message for message in self.messages if message.is_strike]

    def hanging(self):
        """The keys that are down, on hardware that ignores "all notes off"."""
        down = Counter()
        for message in list(self.messages):
            if message.is_strike:
                down[message.key] += 1
            elif message.is_release:
                down -= Counter([message.key])
        return sorted(down)

    def controls(self, number):
        """The channel and value of each change of this controller."""
        found = (m for m in self.messages if m.data[0] >> 4 == 11 and m.data[1] == number)
        return [(message.key[0], message.data[2]) for message in found]


class JackServer:
    """`lossless` makes the server wait for slow clients, so a busy machine loses no message."""

    def __init__(self, period=256, rate=48000, lossless=True):
        self.period, self.rate, self.lossless = period, rate, lossless
        self.process = None
        self._clients = []

    def __enter__(self):
        # JACK has room for eight servers, and frees a killed one's place only for the same name.
        for number in count():
            self.name = f"anton-test-{os.getuid()}-{number}"
            self._lock = Path(tempfile.gettempdir(), f"{self.name}.lock").open("w")
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                self._lock.close()
        self._environment = pytest.MonkeyPatch()
        self._environment.setenv("JACK_DEFAULT_SERVER", self.name)
        self._environment.setenv("JACK_NO_AUDIO_RESERVATION", "1")
        self._environment.setenv("JACK_NO_START_SERVER", "1")
        self.start()
        return self

    def __exit__(self, *_):
        self.thaw()
        for client in self._clients:
            client.close()
        self.stop()
        self._environment.undo()
        self._lock.close()

    def start(self, tries=3):
        mode = ["--sync", "--timeout", "40"] if self.lossless else []
        driver = ["-d", "dummy", "-r", str(self.rate), "-p", str(self.period)]
        self.process = subprocess.Popen(
            ["jackd", "-n", self.name, "--no-realtime", *mode, *driver],
            pass_fds=[self._lock.fileno()],  # A server that outlives its test keeps its name.
            **_QUIET,
        )
        wait_until(lambda: self.process.poll() is not None or self.ports(), what="jackd")
        if self.process.poll() is not None:  # Servers that start or stop together can collide.
            assert tries > 1, "jackd did not start"
            self.start(tries - 1)

    def stop(self):
        self.process.terminate()
        try:
            self.process.wait(3)
        except subprocess.TimeoutExpired:
            self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)

    def ports(self, *options):
        return _run("jack_lsp", *options) or []

    def wait_for_port(self, *names):
        wait_until(lambda: set(names) <= set(self.ports()), what=" and ".join(names))

    def connect(self, source, target):
        """Waits for both ports. A port is listed a moment before it can be connected."""

        def connected():
            _run("jack_connect", source, target)
            return target in self.ports("-c", source)

        wait_until(connected, what=f"the connection from {source} to {target}")

    def receiver(self, name="ear"):
        self._clients.append(Receiver(name, "in"))
        return self._clients[-1]

    def sender(self, name="pad"):
        self._clients.append(Sender(name, "out"))
        return self._clients[-1]

    def record(self, path, seconds, ports=("anton-synth:output_1", "anton-synth:output_2")):
        """Starts recording whole seconds into a WAV file, and returns the process to wait for.

        The ports must lead somewhere already. That shows that their client is active, without
        which jack_rec would quit and stall the server.
        """
        wait_until(lambda: len(self.ports("-c", ports[-1])) > 1, what=ports[-1])
        command = ["jack_rec", "-f", str(path), "-d", str(seconds), "-B", "1048576", *ports]
        with _turn_for("jack_rec"):
            recorder = subprocess.Popen(command, **_QUIET)
            last_input = f"jackrec:input{len(ports)}"
            wait_until(lambda: ports[-1] in self.ports("-c", last_input), what="the recorder")
        return recorder

    def stop_recording(self, recorder):
        """Ends one early. jack_rec then leaves the header without its sizes."""
        recorder.terminate()
        try:
            recorder.wait(2)
        except subprocess.TimeoutExpired:
            recorder.kill()
            recorder.wait()
        path = Path(recorder.args[2])
        head, _, data = path.read_bytes().partition(b"data")
        size = (len(data) - 4) // 4 * 4
        riff = b"RIFF" + struct.pack("<I", len(head) + size) + head[8:]
        path.write_bytes(riff + b"data" + struct.pack("<I", size) + data[4 : 4 + size])


@pytest.fixture
def jack():
    with JackServer() as server:
        yield server
