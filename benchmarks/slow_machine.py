"""Makes this process and its children run as though on a slower computer. Linux only."""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_BUSY_LOOP = "import os\nparent = os.getppid()\nwhile os.getppid() == parent: sum(range(100_000))"


@contextmanager
def slowed(times: int) -> Iterator[None]:
    """Shares one core with `times - 1` busy loops. Enter it before any thread or child starts.

    Long work then takes about so many times as long, while a sleeping process still wakes on time.
    """
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    # Linux shares a core between sessions first, so each loop needs its own.
    loops = [
        subprocess.Popen([sys.executable, "-c", _BUSY_LOOP], start_new_session=True)
        for _ in range(times - 1)
    ]
    try:
        yield
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()
        os.sched_setaffinity(0, cores)
