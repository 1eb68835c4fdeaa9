"""The rendering process: it answers each `RenderJob` with its samples."""

import os
import sys
from collections import deque
from contextlib import suppress

from anton_live.errors import AntonError
from anton_live.outputs.recording.blocks import BLOCK, RATE, RenderJob
from anton_live.outputs.sound.interfaces import pcm
from anton_live.outputs.sound.synth import Synth, voices_of
from anton_live.process.parent import Parent

_SILENT_SECONDS = 30


def _render(synth: Synth, job: RenderJob, parent: Parent) -> bytes:
    if (voices := voices_of(job.tones)) > synth.voices:
        _load(synth, synth.patch, voices)
    synth.playhead.follow(job.tones, job.first * BLOCK / RATE)
    changes = deque(sorted(job.changes, key=lambda change: change.seconds))
    blocks = []
    for block in range(job.first, job.last):
        while changes and changes[0].seconds < (block + 1) * BLOCK / RATE:
            change = changes.popleft()
            if change.name == "volume":
                synth.set_volume(float(change.value))
            elif change.name == "patch":
                _load(synth, str(change.value))
        blocks.append(pcm(synth.render(block * BLOCK / RATE)))
        parent.beat()
    return b"".join(blocks)


def _load(synth: Synth, patch: str, voices: int = 0) -> None:
    """As on stage, a patch that does not load leaves the sound as it was."""
    with suppress(AntonError):
        synth.instrument = synth.load(patch, voices)


def work(parent: Parent) -> None:
    if sys.platform != "win32":
        os.nice(5)  # The solver and the live outputs come first.
    parent.patience = _SILENT_SECONDS
    parent.expect_silence(_SILENT_SECONDS)
    synth = Synth(RATE, BLOCK, parent.settings)
    for job in parent.requests():
        parent.send("answer", _render(synth, job, parent))
