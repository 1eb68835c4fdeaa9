"""Opens a performance's outputs."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from dataclasses import replace

from anton_live.live.config import Config
from anton_live.outputs.events import Output
from anton_live.outputs.no_audio import NoAudioError
from anton_live.outputs.soundfonts import is_soundfont


async def open_outputs(
    config: Config, notify: Callable[[str], None], stack: AsyncExitStack
) -> tuple[list[Output], dict[Output, str]]:
    """The outputs that play, and why the synth does not if it found no audio device."""
    outputs: list[Output] = []
    synth, card = config.synth, None
    if midi := config.midi_out:
        from anton_live.outputs.midi import MidiOutput

        manner = config.interpretation
        midi = replace(midi, bends=not manner.tuning.plain, swells=manner.expression.swells)
        outputs.append(MidiOutput(midi, notify, wait=bool(config.unattended)))
        if midi.bends and (len(set(midi.channels)) < max(len(midi.channels), 2)):
            notify("voices that share a MIDI channel share its tuning; give each its own channel")
    if synth.programs and not any(map(is_soundfont, config.patches.values())):
        notify("programs choose the instruments of a SoundFont, so they need --synth FILE.sf2")
    if config.stream.to:
        from anton_live.outputs.streams.output import StreamOutput

        wait = bool(config.unattended)
        outputs.append(StreamOutput(config.stream, synth, config.name, notify, wait=wait))
    # A machine that streams often has no card, and that is no fault.
    optional = bool(config.stream.to) and not (synth.card or synth.device or synth.backend)
    wanted = not config.midi_out if config.synth_on is None else config.synth_on
    if wanted if synth.card is None else synth.card:
        from anton_live.outputs.synth import SynthOutput

        outputs.append(
            card := SynthOutput(synth, notify, wait=config.waits_for_audio and not optional)
        )
    for output in outputs:
        stack.push_async_callback(output.close)
    results = await asyncio.gather(*(output.open() for output in outputs), return_exceptions=True)
    refused: dict[Output, str] = {}
    for output, result in zip(list(outputs), results, strict=True):
        if result is None:
            continue
        if output is not card or not isinstance(result, NoAudioError):
            raise result
        outputs.remove(output)
        if not optional:
            refused[output] = str(result)
    return outputs, refused
