"""Runs one job at a time in the background, and drops it as soon as another is wanted."""

import asyncio
from collections.abc import Callable, Coroutine
from typing import NamedTuple


class Job(NamedTuple):
    purpose: object
    """Jobs with equal purposes are the same job."""
    work: Callable[[], Coroutine[None, None, None]]


class JobRunner:
    def __init__(self, on_finish: Callable[[], None]) -> None:
        self._on_finish = on_finish
        self._job: Job | None = None
        self._task: asyncio.Task[None] | None = None

    @property
    def busy(self) -> bool:
        return self._task is not None

    @property
    def running(self) -> Job | None:
        return self._job if self._task and not self._task.done() else None

    def run(self, job: Job | None) -> None:
        """Makes this the job that runs. Raises the error of one that has failed since."""
        if self._task and self._task.done():
            finished, self._task, self._job = self._task, None, None
            finished.result()
        if job and self._job and job.purpose == self._job.purpose:
            return
        self.cancel()
        if job:
            self._job, self._task = job, asyncio.create_task(job.work())
            self._task.add_done_callback(lambda _task: self._on_finish())

    def cancel(self) -> None:
        if self._task:
            self._task.cancel()
        self._task = self._job = None
