"""The `.wav` recording: the synth, rendered in its own process as the passages arrive."""

import errno
import struct
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from io import FileIO
from math import ceil
from pathlib import Path
from queue import Empty, SimpleQueue

from anton_live.errors import InputError
from anton_live.outputs.events import Change, Passage, Tone
from anton_live.outputs.no_audio import require_pyo
from anton_live.outputs.patch_names import find_patch, shipped_patches
from anton_live.outputs.process import ENDED, Message, Process
from anton_live.outputs.recording.files import require_ordinary, write_at
from anton_live.outputs.recording.wav_blocks import BLOCK, CHANNELS, FRAME_BYTES, RATE, RenderJob
from anton_live.outputs.settings import SynthSettings

TAIL = 2.5
"""Seconds for which the room rings on after the last note."""
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_BLOCK_BYTES = BLOCK * FRAME_BYTES
MOST_BLOCKS = (2**32 - 1 - _HEADER.size) // _BLOCK_BYTES
_LONGEST_JOB = 10 * RATE // BLOCK
_LAST_FADE = 0.1
_PATIENCE = 15


class _Renderer:
    def __init__(self, patch: str, reverb: float) -> None:
        self._inbox: SimpleQueue[Message] = SimpleQueue()
        self.process = Process("anton_live.outputs.sound.offline", (patch, reverb), self._keep)

    def render(self, job: RenderJob) -> Iterator[bytes]:
        self.process.send("render", job)
        while (message := self._next()).kind == "audio":
            yield message.value
        if isinstance(message.value, InputError):
            raise message.value
        if message.kind != "done":
            raise ChildProcessError(errno.ECHILD, str(message.value or "the renderer stopped"))

    def _next(self) -> Message:
        for _ in range(_PATIENCE):  # Counted, so that a stall of this process costs one wait.
            with suppress(Empty):
                return self._inbox.get(timeout=1)
        return ENDED

    def _keep(self, message: Message) -> None:
        if message.kind not in ("alive", "busy"):
            self._inbox.put(message)


class WavRecorder:
    def __init__(self, path: Path, synth: SynthSettings, most_blocks: int = MOST_BLOCKS) -> None:
        find_patch(synth.patch)
        require_pyo()
        require_ordinary(path)
        self._synth, self._most_blocks = synth, most_blocks
        self._blocks = 0
        self._last_end = 0.0
        self._tones: list[Tone] = []
        self._changes: list[Change] = []
        self._in_force: dict[str, Change] = {}
        self._failed = False
        self._renderer = _Renderer(synth.patch, synth.reverb)
        try:
            if synth.patch not in shipped_patches():
                list(self._renderer.render(RenderJob(0, 0, (), ())))  # A broken patch fails now.
            self._file = FileIO(path, "w")
            self._write_header()
        except BaseException:
            self._renderer.process.kill()
            raise

    def add(self, passage: Passage) -> None:
        tones = [played.tone for played in passage.notes if not played.muted]
        self._last_end = max([self._last_end, *(played.tone.end for played in passage.notes)])
        self._tones += tones
        self._changes += passage.changes
        self._render_to(int(passage.settled_seconds * RATE / BLOCK))

    def close(self) -> None:
        try:
            if self._last_end and not self._failed and not self._file.closed:
                end = self._last_end + TAIL
                self._changes.append(Change(Fraction(0), end - _LAST_FADE, "volume", 0.0))
                self._render_to(ceil(end * RATE / BLOCK))
        finally:
            self._renderer.process.kill()
            self._file.close()

    def _render_to(self, goal: int) -> None:
        try:
            while self._blocks < min(goal, self._most_blocks):
                last = min(goal, self._most_blocks, self._blocks + _LONGEST_JOB)
                try:
                    self._render(last, ())
                except ChildProcessError:
                    self._renderer.process.kill()
                    self._renderer = _Renderer(self._synth.patch, self._synth.reverb)
                    self._render(last, tuple(self._in_force.values()))
            if goal > self._most_blocks:
                raise OSError(errno.EFBIG, "a WAV file holds at most 4 GB, or 6¾ hours")
        except BaseException:
            self._failed = True
            with suppress(OSError):
                self._file.truncate(_HEADER.size + self._blocks * _BLOCK_BYTES)
            raise

    def _render(self, last: int, restated: tuple[Change, ...]) -> None:
        until = last * BLOCK / RATE
        changes = tuple(change for change in self._changes if change.seconds < until)
        tones = tuple(tone for tone in self._tones if tone.start < until)
        for audio in self._renderer.render(
            RenderJob(self._blocks, last, tones, restated + changes)
        ):
            write_at(self._file, _HEADER.size + self._blocks * _BLOCK_BYTES, audio)
            self._blocks += len(audio) // _BLOCK_BYTES
            self._write_header()
        self._in_force |= {change.name: change for change in changes}
        self._changes = [change for change in self._changes if change.seconds >= until]
        self._tones = [tone for tone in self._tones if tone.end >= until - 1 / RATE]

    def _write_header(self) -> None:
        size = self._blocks * _BLOCK_BYTES
        riff = (b"RIFF", _HEADER.size - 8 + size, b"WAVE")
        pcm = (b"fmt ", 16, 1, CHANNELS, RATE, RATE * FRAME_BYTES, FRAME_BYTES, 16)
        write_at(self._file, 0, _HEADER.pack(*riff, *pcm, b"data", size))
