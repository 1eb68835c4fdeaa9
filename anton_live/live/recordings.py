"""Feeds the recorders off the event loop. One that fails is dropped, and the music goes on."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from anton_live.errors import AntonError
from anton_live.outputs.events import Passage, Recorder


class Recordings:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self.recorders: dict[Path, Recorder] = {}
        self.failed: list[Path] = []
        self._notify = notify
        self._passages: asyncio.Queue[Passage] = asyncio.Queue()
        # One thread: each further one would bring a heap of its own.
        self._thread = ThreadPoolExecutor(1)
        self._writer: asyncio.Task[None] | None = None

    def add(self, passage: Passage) -> None:
        if self.recorders:
            self._writer = self._writer or asyncio.create_task(self._write())
            self._passages.put_nowait(passage)

    async def caught_up(self) -> None:
        await self._passages.join()

    async def close(self) -> None:
        await self.caught_up()
        if self._writer:
            self._writer.cancel()
        for path in list(self.recorders):
            await self._guard(path, self.recorders.pop(path).close)
        self._thread.shutdown(wait=False)

    async def _write(self) -> None:
        while True:
            passage = await self._passages.get()
            try:
                for path, recorder in list(self.recorders.items()):
                    if not await self._guard(path, recorder.add, passage):
                        await self._guard(path, self.recorders.pop(path).close)
            finally:
                self._passages.task_done()

    async def _guard(self, path: Path, job: Callable[..., None], *arguments: Passage) -> bool:
        try:
            await asyncio.get_running_loop().run_in_executor(self._thread, job, *arguments)
        except Exception as error:
            if path not in self.failed:
                self.failed.append(path)
                plain = isinstance(error, AntonError | OSError)
                reason = getattr(error, "strerror", None) or (error if plain else repr(error))
                self._notify(f"the recording {path} stops here: {reason}")
            return False
        return True
