"""A patch made playable: a fixed pool of pyo voices, and a room."""

import ctypes
from math import cos, inf, pi, sin, sqrt
from pathlib import Path

import numpy as np
from pyo import Mix, Server, Sig, STRev

from anton_live.outputs.events import Move, Tone
from anton_live.outputs.patch import load_patch
from anton_live.outputs.sound.circuit import Circuit
from anton_live.outputs.sound.interfaces import Block
from anton_live.outputs.sound.tables import Tables
from anton_live.outputs.sound.voice import PoolVoice

_POOL_A_VOICE = 4
_LEVEL = 0.26
"""Shared among voices that each peak near 1, so that a larger ensemble is no louder."""
_WET = 0.45
"""Any more, and the room's resonances make some pitches much louder than others."""
_BLOCKS_A_REST = 4


class PyoSource:
    """A `Source`: a server with no device. pyo gives each new object to its latest server."""

    def __init__(self, rate: int, size: int) -> None:
        self.rate, self.size = rate, size
        self.server = Server(rate, 2, size, duplex=0, audio="manual")
        self.server.deactivateMidi()
        self.server.setGlobalSeed(1)
        self.server.boot()
        self.server.start()
        self.server.process()  # Its first block fades in.
        self.tables = Tables()
        samples = (ctypes.c_float * (2 * size)).from_address(int(self.server.getOutputAddr(), 16))
        self._output = np.ctypeslib.as_array(samples).reshape(size, 2)

    def add_to(self, block: Block) -> None:
        self.server.process()
        block += self._output


class PatchInstrument:
    """An `Instrument`."""

    def __init__(self, source: PyoSource, path: Path, reverb: float, voices: int) -> None:
        self.source, server, patch = source, source.server, load_patch(path)
        self._size, self._tail = source.size, 1.5 * patch.room * source.rate
        pool = range(_POOL_A_VOICE * voices)
        self._voices = [PoolVoice(server, patch, source.tables) for _ in pool]
        self._held: dict[int, PoolVoice] = {}
        self._late_releases: list[PoolVoice] = []
        self._circuit = Circuit()
        with self._circuit.wiring(server):
            level = _LEVEL / sqrt(voices)
            dry = Mix([voice.output for voice in self._voices], voices=2, mul=level)
            self._room = STRev(Mix(dry), revtime=patch.room, cutoff=4500, bal=1, roomSize=1.6)
            wet = Sig(self._room, mul=_WET * sin(reverb * pi / 2))
            self._output = Sig(dry, mul=cos(reverb * pi / 2), add=wet)

    def strike(self, tone: Tone, position: int) -> None:
        """On the voice that has been silent longest, or failing that the nearest to silence."""
        if not self._circuit.awake:
            self._circuit.wake()
            self._output.out()
        block, offset = self._split(position)
        free = [voice for voice in self._voices if voice.free_in(block)]
        voice = min(free, key=lambda voice: voice.silent_from, default=None)
        if voice and voice.silent_from < inf:
            self._held[tone.id] = voice
            voice.strike(tone, block, offset)

    def move(self, tone_id: int, move: Move) -> None:
        if voice := self._held.get(tone_id):
            voice.move(move)

    def release(self, tone_id: int, position: int) -> None:
        block, offset = self._split(position)
        if voice := self._held.pop(tone_id, None):
            voice.release(block, offset) if voice.free_in(block) else self._late_releases.append(
                voice
            )

    def rings_at(self, position: int) -> bool:
        while self._late_releases:
            self._late_releases.pop().release(position, 0)
        if position // self._size % _BLOCKS_A_REST == 0:
            for voice in self._voices:
                voice.rest(position)
            if position >= max(voice.silent_from for voice in self._voices) + self._tail:
                self._circuit.sleep()
        return self._circuit.awake

    def forget(self) -> None:
        for voice in self._voices:
            voice.mute()
        self._room.reset()

    def _split(self, position: int) -> tuple[int, int]:
        offset = position % self._size
        return position - offset, offset
