"""Opens a performance's outputs and recordings."""

import asyncio
import os
import tempfile
from collections.abc import Callable
from contextlib import AsyncExitStack
from pathlib import Path

from anton_live.errors import SetupError
from anton_live.live.config import Config
from anton_live.live.recordings import Recordings
from anton_live.music.score import Score
from anton_live.outputs.events import Output
from anton_live.outputs.settings import VIRTUAL, MidiSettings
from anton_live.textfile import unused_path


async def open_outputs(
    config: Config, notify: Callable[[str], None], stack: AsyncExitStack
) -> tuple[list[Output], str | None]:
    """The outputs, and why there is no sound if the synth was only the default."""
    outputs: list[Output] = []
    if config.midi_out:
        from anton_live.outputs.midi import MidiOutput

        outputs.append(MidiOutput(config.midi_out, notify, wait=bool(config.unattended)))
    if config.synth_on or (config.synth_on is None and not config.midi_out):
        from anton_live.outputs.synth import SynthOutput

        outputs.append(SynthOutput(config.synth, notify, wait=config.waits_for_audio))
    for output in outputs:
        stack.push_async_callback(output.close)
    results = await asyncio.gather(*(output.open() for output in outputs), return_exceptions=True)
    silence = None
    for output, result in zip(list(outputs), results, strict=True):
        if result is None:
            continue
        from anton_live.outputs.synth import NoAudioError

        if not isinstance(result, NoAudioError):
            raise result
        outputs.remove(output)
        silence = str(result)
    return outputs, silence


def default_recording(seed: int) -> Path:
    """In the working folder if that can be written to, as a service's often cannot."""
    folder = Path() if os.access(".", os.W_OK) else Path(tempfile.gettempdir())
    return unused_path(folder, f"anton-{seed}", ".mid")


def open_recordings(
    paths: tuple[Path, ...], header: Score, config: Config, recordings: Recordings
) -> None:
    if not paths:
        return
    from anton_live.outputs.recorders import open_recorder

    for path in paths:  # So that a wrong path costs none of the files that exist.
        if not path.parent.is_dir():
            raise SetupError(f"cannot write {path}: there is no folder {path.parent}")
    for path in paths:
        midi = config.midi_out or MidiSettings(VIRTUAL)
        recordings.recorders[path] = open_recorder(path, header, midi, config.synth)
