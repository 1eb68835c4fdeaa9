"""Opens a performance's outputs."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack

from anton_live.live.config import Config
from anton_live.outputs.events import Output


async def open_outputs(
    config: Config, notify: Callable[[str], None], stack: AsyncExitStack
) -> tuple[list[Output], dict[Output, str]]:
    """The outputs that play, and why the synth does not if it found no audio device."""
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
    refused = {}
    for output, result in zip(list(outputs), results, strict=True):
        if result is None:
            continue
        from anton_live.outputs.synth import NoAudioError

        if not isinstance(result, NoAudioError):
            raise result
        outputs.remove(output)
        refused[output] = str(result)
    return outputs, refused
