"""Real PulseAudio and PipeWire servers with no sound card, each in a home of its own.

Both have one null sink, `room`, which `record` listens to.
"""

import os
import signal
import subprocess
import tempfile
from contextlib import contextmanager, suppress
from glob import glob
from pathlib import Path

import numpy as np
import pytest

from tests.support.jack import wait_until

RATE = 48000
_QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# Debian's pipewire-alsa conflicts with pulseaudio, so tools/system-packages.sh only unpacks it.
_UNPACKED = Path.home() / ".cache" / "anton-live" / "pipewire-alsa"
_FOREIGN = ("PULSE_", "PIPEWIRE_", "JACK_", "ALSA_", "DBUS_")
_ROOM = (
    "context.objects=[{factory=adapter args={factory.name=support.null-audio-sink "
    "node.name=room media.class=Audio/Sink audio.position=[FL FR]}}]"
)
_PULSE = (
    "context.modules=[{name=libpipewire-module-protocol-pulse "
    'args={server.address=["unix:native"]}}]'
)


def _output(*command):
    with suppress(subprocess.SubprocessError):
        return subprocess.run(command, capture_output=True, text=True, timeout=5).stdout
    return ""


class _Server:
    def __enter__(self):
        self._folder = tempfile.TemporaryDirectory(prefix="anton-")  # A socket's path is short.
        self.home, self._processes = Path(self._folder.name), []
        self.environment = pytest.MonkeyPatch()
        for name in [name for name in os.environ if name.startswith(_FOREIGN)]:
            self.environment.delenv(name)
        for name in ("HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"):
            self.environment.setenv(name, str(self.home))
        self.environment.setenv("DBUS_SESSION_BUS_ADDRESS", f"unix:path={self.home}/bus")
        self.environment.setenv("DBUS_SYSTEM_BUS_ADDRESS", f"unix:path={self.home}/bus")
        try:
            self.start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        self.environment.undo()
        self._folder.cleanup()

    def _run(self, *command):
        self._processes.append(process := subprocess.Popen(command, **_QUIET))
        return process

    def stop(self, how=signal.SIGKILL):
        while self._processes:
            process = self._processes.pop()
            process.send_signal(how)
            process.wait()

    @contextmanager
    def record(self):
        """Gives a function that returns the samples so far."""
        path = self.home / "heard.raw"
        with path.open("wb") as file:
            recorder = subprocess.Popen(self.RECORDER, stdout=file, stderr=subprocess.DEVNULL)

        def samples():
            data = path.read_bytes()
            return np.frombuffer(data[: len(data) // 4 * 4], "<i2").reshape(-1, 2) / 32768

        try:
            wait_until(lambda: len(samples()), what="the recorder")
            yield samples
        finally:
            recorder.kill()
            recorder.wait()


class PulseAudio(_Server):
    RECORDER = ("parec", "-d", "room.monitor", f"--rate={RATE}", "--latency-msec=50")

    def start(self):
        sink = f"module-null-sink sink_name=room rate={RATE} norewinds=1"
        modules = ["-L", sink, "-L", "module-native-protocol-unix"]
        self._run("pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *modules)
        wait_until(lambda: "room" in _output("pactl", "list", "short", "sinks"), what="PulseAudio")


class PipeWire(_Server):
    """`plugin` is how ALSA reaches it: `pipewire`, `pulse`, or None where nothing does."""

    RECORDER = ("pw-record", "--target=room", "-P", "stream.capture.sink=true", "-")

    def __init__(self, plugin="pipewire"):
        self._plugin = plugin

    def start(self):
        self._write("pipewire/pipewire.conf.d/room.conf", _ROOM)
        self._write("wireplumber/bluetooth.lua.d/90-enable-all.lua", "")
        if self._plugin == "pulse":
            self._write("pipewire/pipewire.conf.d/pulse.conf", _PULSE)
        else:
            self.environment.setenv("ALSA_PLUGIN_DIR", self._plugin_folder())
        (self.home / "bus").unlink(missing_ok=True)
        self._run("dbus-daemon", "--session", f"--address=unix:path={self.home}/bus")
        self.process = self._run("pipewire")
        wait_until(lambda: "room" in _output("pw-cli", "ls", "Node"), what="PipeWire")
        self._run("wireplumber")
        wait_until(lambda: "room:playback_FR" in self.ports(), what="WirePlumber")

    def ports(self):
        return _output("pw-link", "-io")

    def _plugin_folder(self):
        if self._plugin is None:
            return str(self.home)
        plugin = "usr/lib/*/alsa-lib/libasound_module_pcm_pipewire.so"
        found = glob(f"/{plugin}") + glob(f"{_UNPACKED}/{plugin}")
        if not found:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop("this needs pipewire-alsa, which tools/system-packages.sh unpacks")
        return str(Path(found[0]).parent)

    def _write(self, name, text):
        (self.home / name).parent.mkdir(parents=True, exist_ok=True)
        (self.home / name).write_text(text)
