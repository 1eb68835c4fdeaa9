"""The rendering process: it answers each `RenderJob` with its samples."""

import ctypes
import os
import sys
from collections import deque
from contextlib import suppress

import numpy as np
from pyo import Server

from anton_live.errors import InputError
from anton_live.outputs.recording.wav_blocks import BLOCK, CHANNELS, RATE, RenderJob
from anton_live.outputs.sound.tone_player import TonePlayer, voices_of
from anton_live.process.parent import Parent

_SILENT_SECONDS = 15


class Renderer:
    def __init__(self, patch: str, reverb: float) -> None:
        self._server = Server(RATE, CHANNELS, BLOCK, duplex=0, audio="manual")
        self._server.deactivateMidi()
        self._server.setGlobalSeed(1)
        self._server.boot()
        self.player = TonePlayer(self._server, patch, reverb)
        self._server.start()
        self._output = int(self._server.getOutputAddr(), 16)

    def render(self, job: RenderJob, parent: Parent) -> bytes:
        if (voices := voices_of(job.tones)) > self.player.voices:
            with suppress(InputError):
                self.player.instrument = self.player.load(self.player.patch, voices)
        self.player.playhead.follow(job.tones, job.first * BLOCK / RATE)
        changes = deque(sorted(job.changes, key=lambda change: change.seconds))
        blocks = []
        for block in range(job.first, job.last):
            while changes and changes[0].seconds < (block + 1) * BLOCK / RATE:
                change = changes.popleft()
                self._change(change.name, change.value)
            self.player.prepare(block * BLOCK / RATE)
            self._server.process()
            blocks.append(ctypes.string_at(self._output, 4 * CHANNELS * BLOCK))
            parent.beat()
        samples = np.nan_to_num(np.frombuffer(b"".join(blocks), np.float32)).clip(-1, 1)
        return bytes(np.rint(samples * 32767).astype("<i2").tobytes())

    def _change(self, name: str, value: float | str) -> None:
        if name == "volume":
            self.player.set_volume(float(value))
        elif name == "patch":
            # As on stage, a patch that does not load leaves the sound as it was.
            with suppress(InputError):
                self.player.instrument = self.player.load(str(value))


def work(parent: Parent) -> None:
    if sys.platform != "win32":
        os.nice(5)  # The solver and the live outputs come first.
    parent.patience = _SILENT_SECONDS
    renderer = Renderer(*parent.settings)
    for job in parent.requests():
        parent.send("answer", renderer.render(job, parent))
