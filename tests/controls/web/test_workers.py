import asyncio
import os
import signal
import subprocess
import sys

import psutil
import pytest

from anton_live.controls.web.workers import BusyError, Worker
from anton_live.errors import InputError, SetupError
from tests.support.jack import wait_until

CHEAP = ("settings.split_address", "80")
LONG = (
    "score_jobs.work",
    "harmonize",
    b"D4 F4 E4 G4 " * 400,
    {"rules": "anton", "below": "3"},
    2000,
)
ORPHANING = f"""
import asyncio
from anton_live.controls.web.workers import Worker

async def main():
    worker = Worker("desk", 5, 600, 2)
    await worker.run(*{CHEAP!r})
    job = asyncio.create_task(worker.run(*{LONG!r}))
    await asyncio.sleep(0.2)
    print(worker.supervisor.pid, flush=True)
    await job

asyncio.run(main())
"""


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.fixture
async def worker():
    made = Worker("desk", niceness=5, seconds=60, queue=2)
    yield made
    await made.close()


async def test_jobs_run_at_low_priority_and_their_errors_come_back(worker):
    assert await worker.run(*CHEAP) == {"port": "80"}
    pid = worker.supervisor.pid
    assert psutil.Process(pid).nice() == min(19, psutil.Process().nice() + 5)
    with pytest.raises(InputError, match="a token is"):
        await worker.run("settings._token", "")
    await worker.close()
    wait_until(lambda: gone(pid))


async def test_a_job_that_is_cancelled_or_crashes_or_overruns_spoils_no_other(worker):
    await worker.run(*CHEAP)
    pid = worker.supervisor.pid
    long, waiting = (asyncio.create_task(worker.run(*job)) for job in (LONG, CHEAP))
    await asyncio.sleep(0)
    with pytest.raises(BusyError, match="busy"):
        await worker.run(*CHEAP)
    long.cancel()
    assert await waiting == {"port": "80"}
    wait_until(lambda: gone(pid))

    asyncio.get_running_loop().call_soon(os.kill, worker.supervisor.pid, signal.SIGKILL)
    with pytest.raises(SetupError, match="ended unexpectedly"):
        await worker.run(*LONG)
    assert await worker.run(*CHEAP) == {"port": "80"}

    hasty = Worker("desk", niceness=5, seconds=0.01, queue=1)
    with pytest.raises(BusyError, match="gave up"):
        await hasty.run(*LONG)
    assert hasty.supervisor.pid is None


def test_a_busy_worker_ends_with_its_parent():
    with subprocess.Popen([sys.executable, "-c", ORPHANING], stdout=subprocess.PIPE) as parent:
        pid = int(parent.stdout.readline())
        parent.kill()
    wait_until(lambda: gone(pid))


async def test_a_worker_that_gets_no_time_blames_the_busy_computer_and_not_memory(
    worker, monkeypatch
):
    monkeypatch.setattr("anton_live.process.child._STARTING_SECONDS", 0.1)
    job = asyncio.create_task(worker.run(*CHEAP))
    await asyncio.sleep(0)
    os.kill(worker.supervisor.pid, signal.SIGSTOP)
    with pytest.raises(BusyError, match="too busy") as raised:
        await job
    assert "memory" not in str(raised.value)
