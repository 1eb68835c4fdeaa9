"""A worker's process. Jobs run in a thread, so that the parent's end is seen in mid-job."""

import os
import sys
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import Any

from anton_live.errors import AntonError, InputError, SetupError
from anton_live.outputs.parent import Parent, serve

_MEMORY_BYTES = 1536 * 2**20
_KILL_FIRST = 1000


def _give_way(niceness: int) -> None:
    if sys.platform == "win32":
        return
    import resource

    os.nice(niceness)
    with suppress(OSError, ValueError):
        resource.setrlimit(resource.RLIMIT_DATA, (_MEMORY_BYTES, _MEMORY_BYTES))
    # Linux may weigh whole sessions against each other, and this process has its own.
    for name, value in (("autogroup", niceness), ("oom_score_adj", _KILL_FIRST)):
        with suppress(OSError):
            Path("/proc/self", name).write_text(str(value))


def _answer(job: str, arguments: tuple[Any, ...]) -> tuple[str, Any]:
    module, function = job.split(".")
    try:
        work = getattr(import_module(f"anton_live.controls.web.{module}"), function)
        return "done", work(*arguments)
    except AntonError as error:
        return "failed", error
    except MemoryError:
        return "failed", InputError("this needs too much memory for the page; use the command line")
    except Exception as error:
        traceback.print_exc()
        return "failed", SetupError(f"{type(error).__name__}: {error}")


def _work(parent: Parent) -> None:
    def do_jobs() -> None:
        while True:
            parent.send(*_answer(*jobs.get()))

    _give_way(parent.greeting)
    jobs: SimpleQueue[tuple[str, tuple[Any, ...]]] = SimpleQueue()
    Thread(target=do_jobs, daemon=True).start()
    while True:
        if message := parent.receive():
            jobs.put(message.value)


if __name__ == "__main__":
    serve(_work)
