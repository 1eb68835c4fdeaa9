"""Writes from a thread, so that a full pipe or a frozen terminal cannot stop the music."""

import threading
from collections.abc import Callable
from contextlib import suppress
from queue import Full, Queue
from typing import Self

_BACKLOG = 10_000
_PATIENCE = 2.0


class Printer:
    def __init__(self) -> None:
        self._jobs: Queue[Callable[[], object] | None] = Queue(_BACKLOG)
        self._thread = threading.Thread(target=self._work, daemon=True)

    @property
    def idle(self) -> bool:
        return self._jobs.empty()

    def do(self, job: Callable[[], object] | None) -> None:
        with suppress(Full):
            self._jobs.put_nowait(job)

    def _work(self) -> None:
        while job := self._jobs.get():
            with suppress(OSError, ValueError):
                job()

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_failure: object) -> None:
        self.do(None)
        self._thread.join(_PATIENCE)
