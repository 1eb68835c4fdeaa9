"""Where sound comes from and where it goes. `Synth` stands between the two.

patches through pyo ──┐                    ┌─▶ a card
                      ├─▶ Synth.render ────┼─▶ streams
SoundFonts ───────────┘                    └─▶ a file
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from anton_live.devices.keeper import Device
from anton_live.outputs.events import Move, Tone

Block = NDArray[np.float32]
"""Samples from -1 to 1, in a column for each of two channels."""
Render = Callable[[float], Block]
"""Gives the next block, whose first sample sounds at this time. It lasts until the next call."""


class Source(Protocol):
    def add_to(self, block: Block) -> None:
        """Computes one block. Several instruments may share a source."""


class Instrument(Protocol):
    """Positions count samples. Each event falls in the block that the source computes next."""

    @property
    def source(self) -> Source: ...

    def strike(self, tone: Tone, position: int) -> None: ...

    def move(self, tone_id: int, move: Move) -> None: ...

    def release(self, tone_id: int, position: int) -> None: ...

    def rings_at(self, position: int) -> bool:
        """Called after each block. Once it says no, it gets no time until the next strike."""

    def forget(self) -> None:
        """Drops all that still rings. It is called only while nothing can be heard."""


class Sink(Device, Protocol):
    """Asks for blocks in real time, from a thread of its own."""

    rate: int
    size: int

    def start(self, render: Render) -> None: ...

    def close(self) -> None: ...


def pcm(block: Block) -> bytes:
    """Signed 16-bit samples, little-endian and interleaved."""
    return np.rint(block * 32767).astype("<i2").tobytes()
