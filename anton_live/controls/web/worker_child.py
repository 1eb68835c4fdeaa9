"""A worker's process."""

import os
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from anton_live.errors import InputError
from anton_live.process.parent import Parent, reportable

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
        run = getattr(import_module(f"anton_live.controls.web.{module}"), function)
        return "answer", run(*arguments)
    except MemoryError:
        return "refused", InputError(
            "this needs too much memory for the page; use the command line"
        )
    except Exception as error:
        return "refused", reportable(error)


def work(parent: Parent) -> None:
    niceness, seconds = parent.settings
    parent.patience += seconds  # The engraver holds the interpreter's lock for a whole job.
    parent.expect_silence(parent.patience)  # Once it gives way, it may not get to say so.
    _give_way(niceness)
    for job, arguments in parent.requests():
        with parent.beating():
            parent.send(*_answer(job, arguments))
