import argparse
import configparser
import os
import shlex
import socket
from contextlib import suppress
from pathlib import Path

import pytest

from anton_live.cli.main import build_parser
from anton_live.config.load import load_config
from anton_live.controls.service import plugin
from anton_live.engine.cache_folder import cache_folder
from anton_live.outputs.events import Health
from tests.support.stage import Rehearsal

UNIT = Path(__file__).parents[3] / "packaging" / "anton-live.service"


class Manager:
    """Stands in for systemd, and notes the performance's time of each line."""

    def __init__(self, channel, folder):
        self.channel, self.lines = channel, []
        options = plugin.overrides(argparse.Namespace(state=None))
        self.take = Rehearsal(folder, rules="anton", tempo=60, bars=10, **options)
        for second in range(200):
            self.take.clock.at(second, self.read)

    def read(self):
        with suppress(BlockingIOError):
            while True:
                lines = self.channel.recv(999).decode().splitlines()
                self.lines += [(self.take.clock.now(), line) for line in lines]

    async def run(self):
        await self.take.performance.run()
        self.read()
        return [line for _, line in self.lines]

    def beats(self, first, last):
        return sum(first < time <= last and line == "WATCHDOG=1" for time, line in self.lines)


@pytest.fixture
def manager(tmp_path, monkeypatch):
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as channel:
        monkeypatch.chdir(tmp_path)  # A socket's path may not be long.
        channel.bind("notify")
        channel.setblocking(False)
        monkeypatch.setenv("NOTIFY_SOCKET", "notify")
        monkeypatch.setenv("WATCHDOG_USEC", "8000000")
        monkeypatch.setenv("WATCHDOG_PID", str(os.getpid()))
        yield Manager(channel, tmp_path)


async def test_ready_then_beats_even_in_a_pause_then_stopping(manager):
    manager.take.send_at(10, "pause")
    manager.take.send_at(30, "play")
    lines = await manager.run()
    assert (lines[0], lines.count("READY=1"), lines[-1]) == ("READY=1", 1, "STOPPING=1")
    assert "STATUS=paused: anton duet in C major" in lines
    assert all(manager.beats(start, start + 4) for start in range(56))


async def test_the_beats_stop_while_the_music_stands_still(manager):
    conductor, clock = manager.take.performance.conductor, manager.take.clock

    def stall(stalled):
        conductor.held = stalled
        playback = conductor.playback
        playback.transport.halt = playback.soon()

    clock.at(10, lambda: stall(True))
    clock.at(30, lambda: stall(False))
    await manager.run()
    assert (manager.beats(14, 30), manager.beats(30, 40) > 0) == (0, True)


async def test_a_watchdog_for_another_process_gets_no_beats(manager, monkeypatch):
    monkeypatch.setenv("WATCHDOG_PID", str(os.getpid() + 1))
    assert "WATCHDOG=1" not in await manager.run()


async def test_a_manager_that_has_gone_stops_nothing(manager):
    os.remove("notify")
    assert await manager.run() == []
    assert manager.take.performance.state["bar"] == 10


def test_the_unit_runs_a_command_that_exists():
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(UNIT)
    words = shlex.split(unit["Service"]["ExecStart"])[1:]
    assert build_parser("play").parse_args(words).unattended
    assert (unit["Service"]["Type"], unit["Service"]["KillMode"]) == ("notify", "mixed")


@pytest.mark.parametrize("mood", ["chapel", "gallery", "home", "shop"])
def test_moods_wait_for_their_device_and_name_no_broker(mood):
    config = load_config(mood)
    assert (config.unattended, "mqtt" in config.sections) == (True, False)


async def test_the_status_line_tells_of_silence_and_of_lesser_problems(manager):
    ear, clock = manager.take.ear, manager.take.clock
    ear.kind, ear.health = "synth", Health(False, problem="there is no audio\ndevice")
    clock.at(5, lambda: setattr(ear, "health", Health(True)))
    clock.at(9, lambda: manager.take.performance.report("disk", "the disk is full"))
    assert [line for line in await manager.run() if line.startswith("STATUS=")] == [
        "STATUS=silent: synth: there is no audio device",
        "STATUS=playing: anton duet in C major",
        "STATUS=playing: anton duet in C major; the disk is full",
    ]


@pytest.mark.parametrize("name", ["anton-live.service", "anton-live-user.service"])
def test_each_unit_makes_the_folder_in_which_ground_programs_are_kept(name, tmp_path, monkeypatch):
    unit = configparser.ConfigParser(strict=False, interpolation=None)
    unit.read(UNIT.with_name(name))
    for setting in unit["Service"]["Environment"].split():
        monkeypatch.setenv(*setting.replace("%C", str(tmp_path)).split("="))
    assert cache_folder().parent == tmp_path / unit["Service"]["CacheDirectory"]


async def test_a_cache_that_cannot_be_written_is_reported_once(tmp_path, monkeypatch):
    (blocked := tmp_path / "a file").touch()
    monkeypatch.setenv("XDG_CACHE_HOME", str(blocked))
    take = Rehearsal(tmp_path, rules="anton", bars=12, cues=["5:style trio"])
    await take.run()
    (message,) = take.messages
    assert f"cannot keep ground programs in {blocked}" in message and "XDG_CACHE_HOME" in message
    assert take.states[-1]["problem"] is None, "the music is none the worse"
