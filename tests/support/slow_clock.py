"""An offline clock on which work takes time, so that a test can have a slow computer exactly."""

import asyncio
from contextlib import contextmanager
from math import inf

from tests.support.stage import ActingClock


class SlowClock(ActingClock):
    """Jobs that run at the same time share one processor equally."""

    def __init__(self):
        super().__init__()
        self._seconds_left = {}
        self._real_jobs = 0
        self._no_real_job = asyncio.Event()

    async def work(self, seconds):
        """Returns once the job has had the processor for so long. Cancelling it frees its share."""
        done = asyncio.get_running_loop().create_future()
        self._seconds_left[done] = seconds
        try:
            await done
        finally:
            self._seconds_left.pop(done, None)

    @contextmanager
    def standing_still(self):
        """For real work, such as that of a solver process, which is to take no time."""
        self._real_jobs += 1
        self._no_real_job.clear()
        try:
            yield
        finally:
            self._real_jobs -= 1
            if not self._real_jobs:
                self._no_real_job.set()

    async def wait(self, deadline, wake, caught_up):
        while True:
            await self._until_all_wait()
            if wake.is_set():
                return
            self._run_jobs_until(min([deadline, *(time for time, _ in self.actions[:1])]))
            while self.actions and self.actions[0][0] <= self.now():
                self.actions.pop(0)[1]()
            if self.now() >= deadline:
                return

    async def run_until(self, event):
        """Lets time pass before the music starts, when the conductor does not yet wait."""
        while True:
            # Two tasks that each wait for the other to be still would spin for ever.
            await self._until_all_wait(unless=event.is_set)
            if event.is_set():
                return
            if self._seconds_left:
                self._run_jobs_until(inf)
            else:
                await asyncio.sleep(0.001)

    async def _until_all_wait(self, unless=lambda: False):
        """Returns when no task can go on unless time passes."""
        ready = asyncio.get_running_loop()._ready
        await asyncio.sleep(0)
        while (ready or self._real_jobs) and not unless():
            await (self._no_real_job.wait() if self._real_jobs else asyncio.sleep(0))

    def _run_jobs_until(self, time):
        """Stops early if a job is done."""
        jobs = self._seconds_left
        first_done = self._now + min(jobs.values(), default=inf) * max(len(jobs), 1)
        later = max(self._now, min(time, first_done))
        share = (later - self._now) / max(len(jobs), 1)
        self._now = later
        for job in list(jobs):
            jobs[job] -= share
            if jobs[job] < 1e-9:
                del jobs[job]
                if not job.done():
                    job.set_result(None)
