"""Opens a performance's recordings, and feeds them off the event loop.

No earlier file is lost to a new one. A recording that fails is dropped, and the music goes on.
"""

import asyncio
import os
import tempfile
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from datetime import datetime
from pathlib import Path
from typing import Any

from anton_live.devices.port_names import VIRTUAL
from anton_live.errors import AntonError, SetupError
from anton_live.live.config import Config
from anton_live.live.playback import Playback
from anton_live.music.score import Score
from anton_live.outputs.events import Health, Passage, Recorder
from anton_live.outputs.recorders import dated, open_recorder
from anton_live.outputs.recording.files import move_aside
from anton_live.outputs.settings import MidiSettings
from anton_live.textfile import unused_path


def default_recording(seed: int) -> Path:
    """In the working folder if that can be written to, as a service's often cannot."""
    folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
    return unused_path(folder, f"anton-{seed}", ".mid")


def planned_paths(names: Iterable[Path]) -> list[Path]:
    """With the date filled in, and each file once, however it was spelled."""
    now, paths = datetime.now(), dict[Path, Path]()
    for path in (dated(name, now) for name in names):
        paths.setdefault(path.resolve(), path)
    return list(paths.values())


def opening_score(playback: Playback, seed: int, details: dict[str, Any]) -> Score:
    """What a recording says before its first note."""
    opening = playback.heard
    return Score(
        ((),) * opening.setup.voices,
        opening.setup.mode,
        opening.final,
        playback.meter,
        tempo=playback.transport.tempo,
        rules=opening.setup.rules,
        seed=seed,
        key=opening.choices.key and opening.choices.key.rstrip("-0123456789"),
        details=details,
    )


class Recordings:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self.recorders: dict[Path, Recorder] = {}
        self.failed: dict[Path, str] = {}
        self._paths: list[Path] = []
        self._notify = notify
        self._passages: asyncio.Queue[Passage] = asyncio.Queue()
        # One thread: each further one would bring a heap of its own.
        self._thread = ThreadPoolExecutor(1)
        self._writer: asyncio.Task[None] | None = None

    def open(self, paths: list[Path], header: Score, config: Config) -> None:
        """Opens all of them, or leaves every file as it was."""
        midi, moved = config.midi_out or MidiSettings(VIRTUAL), {}
        with ExitStack() as undo:
            for path in paths:
                if not path.parent.is_dir():
                    raise SetupError(f"cannot write {path}: there is no folder {path.parent}")
                target = path.resolve()
                try:
                    earlier = move_aside(path, sparing=paths)
                except OSError as error:
                    raise SetupError(f"cannot move {path} aside: {error.strerror}") from None
                if earlier:
                    moved[path] = earlier
                    undo.callback(earlier.replace, target)
                elif not target.exists():
                    undo.callback(_remove, target)
                self.recorders[path] = open_recorder(path, header, midi, config.synth)
                undo.callback(lambda path: self.recorders.pop(path).close(), path)
            undo.pop_all()
        self._paths = paths
        for path, earlier in moved.items():
            self._notify(f"moved the earlier {path} to {earlier}")

    def health(self) -> list[Health]:
        return [
            Health(False, problem=f"{path.name} has stopped: {self.failed[path]}")
            if path in self.failed
            else Health(True, path.name)
            for path in self._paths
        ]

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
                plain = isinstance(error, AntonError | OSError)
                reason = getattr(error, "strerror", None) or (error if plain else repr(error))
                self.failed[path] = str(reason)
                self._notify(f"the recording {path} stops here: {reason}")
            return False
        return True


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
