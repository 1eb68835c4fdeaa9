"""An audio recording: the synth, rendered in its own process as the passages arrive."""

import errno
from fractions import Fraction
from math import ceil
from pathlib import Path

from anton_live.errors import SetupError
from anton_live.outputs.events import Change, Passage, Tone
from anton_live.outputs.patch_names import Samples, find_sound, shipped_patches
from anton_live.outputs.recording.audio_files import AUDIO_FILES
from anton_live.outputs.recording.blocks import BLOCK, FRAME_BYTES, RATE, RenderJob
from anton_live.outputs.recording.files import require_ordinary
from anton_live.outputs.settings import SynthSettings
from anton_live.process.supervisor import Supervisor

TAIL = 2.5
"""Seconds for which the room rings on after the last note."""
_LONGEST_JOB = 10 * RATE // BLOCK
_BYTES_A_WRITE = 64 * BLOCK * FRAME_BYTES
_LAST_FADE = 0.1


class AudioRecorder:
    """The format is `wav`, `mp3` or `flac`, and by default the path's suffix."""

    def __init__(self, path: Path, synth: SynthSettings, format: str | None = None) -> None:
        sampled = isinstance(find_sound(synth.patch, synth), Samples)
        require_ordinary(path)
        self._blocks = 0
        self._last_end = 0.0
        self._tones: list[Tone] = []
        self._changes: list[Change] = []
        self._in_force: dict[str, Change] = {}
        self._over = False
        self._renderer = Supervisor("anton_live.outputs.sound.offline", synth)
        try:
            if sampled or synth.patch not in shipped_patches():
                self._ask(RenderJob(0, 0, (), ()))  # A broken patch or SoundFont fails now.
            self._file = AUDIO_FILES[format or path.suffix[1:].lower()](path)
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
            if self._last_end and not self._over:
                end = self._last_end + TAIL
                self._changes.append(Change(Fraction(0), end - _LAST_FADE, "volume", 0.0))
                self._render_to(ceil(end * RATE / BLOCK))
            elif not self._blocks and not self._over:
                self._file.write(bytes(BLOCK * FRAME_BYTES))  # No frame at all is no MP3 or FLAC.
        finally:
            self._over = True
            self._renderer.kill()
            self._file.close()

    def _render_to(self, goal: int) -> None:
        try:
            while self._blocks < goal:
                self._render(min(goal, self._blocks + _LONGEST_JOB))
        except BaseException:
            self._over = True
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
            self._file.write(whole[start : start + _BYTES_A_WRITE])
        self._blocks = last
        self._in_force |= {change.name: change for change in changes}
        self._changes = [change for change in self._changes if change.seconds >= until]
        self._tones = [tone for tone in self._tones if tone.end >= until - 1 / RATE]
