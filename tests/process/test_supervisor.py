import asyncio
import io
import signal

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

from anton_live.errors import InputError, SetupError
from anton_live.process import channel
from anton_live.process.supervisor import ChildLostError, Supervisor

CHILD = """
import os, signal, time
from anton_live.errors import InputError

def work(parent):
    parent.patience = 0.5
    parent.remember(lives=parent.memory.get("lives", 0) + 1)
    for request in parent.requests():
        if request == "refuse":
            parent.send("refused", InputError("no"))
            continue
        if request == "break":
            1 / 0
        if request == "linger":
            with parent.beating():
                time.sleep(1)
        if isinstance(request, int) and parent.memory["lives"] < 3:
            os.kill(os.getpid(), request)
        parent.send("answer", (parent.settings, parent.memory["lives"]))
"""


@pytest.fixture
def supervisor(tmp_path, monkeypatch):
    (tmp_path / "moody.py").write_text(CHILD)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    heard = []
    made = Supervisor("moody", "hello", heard.append)
    made.losses = lambda: [message.value for message in heard if message.kind == "lost"]
    yield made
    pid = made.pid
    made.stop()
    assert pid is None or not psutil.pid_exists(pid)


def test_a_child_that_dies_or_freezes_is_asked_again_as_often_as_allowed(supervisor):
    with pytest.raises(ChildLostError, match="does not answer"):
        supervisor.call(signal.SIGSTOP)
    assert supervisor.call(signal.SIGKILL, tries=2) == ("hello", 3)
    assert supervisor.losses() == ["its process does not answer", "its process ended"]


def test_a_refusal_keeps_the_child_and_a_failure_does_not(supervisor):
    with pytest.raises(InputError, match="no"):
        supervisor.call("refuse")
    assert supervisor.call("linger") == ("hello", 1)
    with pytest.raises(SetupError, match="ZeroDivisionError"):
        supervisor.call("break", tries=5)
    assert supervisor.call(None) == ("hello", 2)
    assert supervisor.losses() == []


async def test_a_cancelled_request_ends_its_child_and_starts_no_other(supervisor):
    asking = asyncio.create_task(supervisor.ask("linger", tries=5))
    await asyncio.sleep(0)
    pid = supervisor.pid
    asking.cancel()
    await asyncio.wait([asking])
    assert supervisor.pid is None and not psutil.pid_exists(pid)


@given(st.lists(st.binary(max_size=300), max_size=4), st.data())
def test_a_channel_that_is_cut_anywhere_gives_only_whole_messages(values, data):
    whole = b"".join(channel.pack("kind", value) for value in values)
    cut = data.draw(st.integers(0, len(whole)))
    stream = io.BytesIO(whole[:cut])
    heard = [message.value for message in iter(lambda: channel.read(stream), None)]
    assert heard == values[: len(heard)]
    assert (heard == values) == (cut == len(whole))
    assert channel.is_whole(whole[:cut]) == bool(heard)
