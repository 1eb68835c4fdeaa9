"""What Windows does differently, through stand-ins that behave as CPython's sources say."""

import asyncio
import os
import runpy
import socket
import subprocess
import sys
import time
from collections import deque
from math import ceil
from queue import Empty
from types import SimpleNamespace

import pytest
from pythonosc.osc_message_builder import build_msg

from anton_live.controls import keyboard
from anton_live.process import clock, parent
from tests.support.controls import on_stage
from tests.support.outputs import eventually

TICK = 1 / 64


def test_the_clock_is_not_the_one_that_ticks_64_times_a_second(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert runpy.run_path(clock.__file__)["now"] is time.perf_counter


@pytest.mark.parametrize("seconds", [0.0, 0.003, 0.02, 0.1, 0.25])
def test_a_wait_ends_on_time_though_locks_wake_only_on_a_tick(monkeypatch, seconds):
    class Machine:
        time = 0.004

        def sleep(self, seconds):
            self.time += seconds + 0.0005

        def get(self, timeout):
            self.time = ceil((self.time + timeout) / TICK) * TICK if timeout else self.time
            raise Empty

        def get_nowait(self):
            raise Empty

        def empty(self):
            return True

    machine = Machine()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        take = runpy.run_path(parent.__file__)["take"]
    take.__globals__.update(now=lambda: machine.time, sleep=machine.sleep)
    with pytest.raises(Empty):
        take(machine, seconds)
    assert machine.time - 0.004 - seconds == pytest.approx(0, abs=0.00051)


async def test_keys_come_from_the_console_and_an_arrow_is_no_letter(monkeypatch):
    typed, pressed = deque("r\xe0K+\x00Dq"), []
    console = SimpleNamespace(kbhit=lambda: bool(typed), getwch=typed.popleft)
    monkeypatch.setitem(sys.modules, "msvcrt", console)
    windows = SimpleNamespace(platform="win32", stdin=SimpleNamespace(isatty=lambda: True))
    monkeypatch.setattr(keyboard, "sys", windows)
    with keyboard.reading_keys(pressed.append) as heard:
        await eventually(lambda: not typed)
    assert heard and pressed == ["r", "+", "q"]


async def test_osc_is_still_heard_after_a_reply_to_a_closed_port(monkeypatch):
    loop, resets = asyncio.get_running_loop(), []
    receive = loop.sock_recvfrom

    async def as_windows(own, size):
        if resets:
            raise resets.pop()
        received = await receive(own, size)
        resets.append(ConnectionResetError(10054, "the reply found no port"))
        return received

    monkeypatch.setattr(loop, "sock_recvfrom", as_windows)
    monkeypatch.setattr(loop, "create_datagram_endpoint", None)  # Its reading ends at a reset.
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        address = probe.getsockname()
    async with on_stage(osc={"port": address[1]}) as performance:
        for volume in (0.25, 0.5):
            with socket.socket(type=socket.SOCK_DGRAM) as sender:
                sender.sendto(build_msg("/anton/volume", [volume]).dgram, address)
            await eventually(lambda wanted=volume: performance.state["volume"] == wanted)


def test_output_that_is_redirected_in_a_code_page_raises_no_error(tmp_path):
    (tmp_path / "ł♭.txt").write_text("D4 F4 E4 D4 G4 F4 A4 G4 F4 E4 D4")
    done = subprocess.run(
        [sys.executable, "-m", "anton_live", "check", "ł♭.txt", "ł♭.txt", "--rules", "anton"],
        capture_output=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONIOENCODING": "cp1252"},
    )
    assert done.returncode in (0, 1), done.stderr
    assert rb"\u266d" in done.stdout
