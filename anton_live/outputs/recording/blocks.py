"""What the audio recorder asks of the rendering process."""

from typing import NamedTuple

from anton_live.outputs.events import Change, Tone

RATE, CHANNELS, BLOCK = 44100, 2, 512
FRAME_BYTES = 2 * CHANNELS


class RenderJob(NamedTuple):
    """The blocks from `first` up to `last`, and all that sounds or changes in them."""

    first: int
    last: int
    tones: tuple[Tone, ...]
    changes: tuple[Change, ...]
