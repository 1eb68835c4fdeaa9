"""The `.wav` recording: the synth, rendered in its own process as the passages arrive."""

import errno
import struct
from contextlib import suppress
from fractions import Fraction
from io import FileIO
from math import ceil
from pathlib import Path

from anton_live.errors import SetupError
from anton_live.outputs.events import Change, Passage, Tone
from anton_live.outputs.no_audio import require_pyo
from anton_live.outputs.patch_names import find_patch, shipped_patches
from anton_live.outputs.recording.files import require_ordinary, write_at
from anton_live.outputs.recording.wav_blocks import BLOCK, CHANNELS, FRAME_BYTES, RATE, RenderJob
from anton_live.outputs.settings import SynthSettings
from anton_live.process.supervisor import Supervisor

TAIL = 2.5
"""Seconds for which the room rings on after the last note."""
_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
_BLOCK_BYTES = BLOCK * FRAME_BYTES
MOST_BLOCKS = (2**32 - 1 - _HEADER.size) // _BLOCK_BYTES
_LONGEST_JOB = 10 * RATE // BLOCK
_BYTES_A_WRITE = 64 * _BLOCK_BYTES
_LAST_FADE = 0.1


class WavRecorder:
    def __init__(self, path: Path, synth: SynthSettings, most_blocks: int = MOST_BLOCKS) -> None:
        find_patch(synth.patch)
        require_pyo()
        require_ordinary(path)
        self._most_blocks = most_blocks
        self._blocks = 0
        self._last_end = 0.0
        self._tones: list[Tone] = []
        self._changes: list[Change] = []
        self._in_force: dict[str, Change] = {}
        self._failed = False
        self._renderer = Supervisor("anton_live.outputs.sound.offline", (synth.patch, synth.reverb))
        try:
            if synth.patch not in shipped_patches():
                self._ask(RenderJob(0, 0, (), ()))  # A broken patch fails now.
            self._file = FileIO(path, "w")
            self._write_header()
        except BaseException:
            self._renderer.kill()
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
            self._renderer.kill()
            self._file.close()

    def _render_to(self, goal: int) -> None:
        try:
            while self._blocks < min(goal, self._most_blocks):
                self._render(min(goal, self._most_blocks, self._blocks + _LONGEST_JOB))
            if goal > self._most_blocks:
                raise OSError(errno.EFBIG, "a WAV file holds at most 4 GB, or 6¾ hours")
        except BaseException:
            self._failed = True
            with suppress(OSError):
                self._file.truncate(_HEADER.size + self._blocks * _BLOCK_BYTES)
            raise

    def _ask(self, job: RenderJob) -> bytes:
        try:
            return bytes(self._renderer.call(job, tries=2))
        except SetupError as error:
            raise ChildProcessError(errno.ECHILD, f"the renderer failed: {error}") from None

    def _render(self, last: int) -> None:
        until = last * BLOCK / RATE
        changes = tuple(change for change in self._changes if change.seconds < until)
        tones = tuple(tone for tone in self._tones if tone.start < until)
        # What is in force is said again each time, for the sake of a new renderer.
        job = RenderJob(self._blocks, last, tones, (*self._in_force.values(), *changes))
        whole = self._ask(job)
        for start in range(0, len(whole), _BYTES_A_WRITE):
            audio = whole[start : start + _BYTES_A_WRITE]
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
