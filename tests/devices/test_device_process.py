import asyncio
import os
import signal
import subprocess
import sys

import psutil
import pytest

from anton_live.devices.device_process import DeviceProcess
from anton_live.errors import SetupError
from tests.support.jack import wait_until
from tests.support.outputs import eventually, has_ended, opened

ECHO = """
def work(parent):
    print("chatter", flush=True)
    parent.remember(lives=parent.memory.get("lives", 0) + 1)
    parent.send("ready", parent.settings)
    while True:
        if message := parent.receive():
            parent.send("quotient", 1 / message.value)
"""
ORPHANING = """
import asyncio
from anton_live.outputs.midi import MidiOutput
from anton_live.outputs.events import Schedule
from anton_live.outputs.settings import MidiSettings
from tests.support.outputs import chord

async def main():
    output = MidiOutput(MidiSettings("ear", channels=(1, 2)), print)
    await output.open()
    output.play(Schedule(chord(60, 48)))
    print(output.child.pid, flush=True)
    await asyncio.sleep(60)

asyncio.run(main())
"""


async def test_a_failing_child_is_replaced_quietly_whatever_the_folder_holds(
    tmp_path, monkeypatch, capfd
):
    (tmp_path / "library").mkdir()
    (tmp_path / "library" / "echo.py").write_text(ECHO)
    (tmp_path / "pickle.py").write_text("raise SystemExit")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "library"))
    monkeypatch.delenv("ANTON_DEBUG", raising=False)
    monkeypatch.chdir(tmp_path)
    lines, received = [], []
    child = DeviceProcess("echo", "box", label="echo", notify=lines.append, receive=received.append)
    async with opened(child):
        assert os.getsid(child.pid) != os.getsid(0)
        child.send("divide", 0)
        await eventually(lambda: len(lines) == 2)
        child.send("divide", 4)
        await eventually(lambda: ("quotient", 0.25) in received)
        last = child.pid
    assert not psutil.pid_exists(last)
    assert child.memory == {"lives": 2}
    assert lines == [
        "waiting for the echo: ZeroDivisionError: division by zero",
        "echo is back: box",
    ]
    assert capfd.readouterr() == ("", "")


async def test_a_child_that_cannot_start_is_an_error():
    child = DeviceProcess("no_such_module", None, label="echo", notify=print, receive=print)
    with pytest.raises(SetupError, match="No module named 'no_such_module'"):
        await child.open()


async def test_cancelling_the_opening_leaves_no_process():
    child = DeviceProcess(
        "anton_live.outputs.sound.offline", ("organ", 0), label="", notify=print, receive=print
    )
    opening = asyncio.create_task(child.open())
    pid = await eventually(lambda: child.pid)
    opening.cancel()
    await asyncio.wait([opening])
    assert not psutil.pid_exists(pid)


@pytest.mark.needs("jackd")
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux wakes an orphan")
def test_even_a_stopped_child_releases_its_notes_when_its_parent_is_killed(jack, pytestconfig):
    ear = jack.receiver()
    command = [sys.executable, "-c", ORPHANING]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=pytestconfig.rootpath) as parent:
        child = psutil.Process(int(parent.stdout.readline()))
        wait_until(lambda: len(ear.hanging()) == 2)
        child.send_signal(signal.SIGSTOP)
        parent.kill()
    wait_until(lambda: has_ended(child) and len(ear.controls(120)) == 2)
    heard = [message.data.hex() for message in ear.messages[-6:]]
    assert heard == ["803c00", "813000", "b07b00", "b07800", "b17b00", "b17800"]
