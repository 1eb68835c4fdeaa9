"""A patch made playable: a fixed pool of voices, a room, and a limit on the level."""

from math import cos, inf, pi, sin, sqrt

from pyo import Clip, Mix, PyoObject, Server, Sig, STRev, Tanh

from anton_live.outputs.patch import Patch
from anton_live.outputs.sound.circuit import Circuit
from anton_live.outputs.sound.tables import Tables
from anton_live.outputs.sound.voice import PoolVoice

SMALLEST_ENSEMBLE = 4
"""Fewer voices play on the instrument for so many, and so sound softer together."""
_POOL_A_VOICE = 4
_LEVEL = 0.26
"""Shared among voices that each peak near 1, so that a larger ensemble is no louder."""
_WET = 0.45
"""Any more, and the room's resonances make some pitches much louder than others."""
_KNEE, _CEILING = 0.7, 0.95


class Instrument:
    def __init__(
        self,
        server: Server,
        patch: Patch,
        tables: Tables,
        reverb: float,
        gain: PyoObject,
        voices: int,
    ) -> None:
        self._tail = 1.5 * patch.room * server.getSamplingRate()
        self._voices = [PoolVoice(server, patch, tables) for _ in range(_POOL_A_VOICE * voices)]
        self._circuit = Circuit()
        with self._circuit.wiring(server):
            level = _LEVEL / sqrt(voices)
            dry = Mix([voice.output for voice in self._voices], voices=2, mul=level)
            self._room = STRev(Mix(dry), revtime=patch.room, cutoff=4500, bal=1, roomSize=1.6)
            wet = Sig(self._room, mul=_WET * sin(reverb * pi / 2))
            mixed = Sig(Sig(dry, mul=cos(reverb * pi / 2), add=wet), mul=gain)
            # Untouched up to the knee, then bent so that it never reaches the ceiling.
            plain, headroom = Clip(mixed, -_KNEE, _KNEE), _CEILING - _KNEE
            self._output = Tanh((mixed - plain) * (1 / headroom), mul=headroom, add=plain)

    @property
    def awake(self) -> bool:
        return self._circuit.awake

    def take_voice(self, block: int) -> PoolVoice | None:
        """The voice that has been silent longest, or failing that the nearest to silence."""
        if not self.awake:
            self._circuit.wake()
            self._output.out()
        free = [voice for voice in self._voices if voice.free_in(block)]
        voice = min(free, key=lambda voice: voice.silent_from, default=None)
        return voice if voice and voice.silent_from < inf else None

    def rest(self, block: int) -> None:
        for voice in self._voices:
            voice.rest(block)
        if block >= max(voice.silent_from for voice in self._voices) + self._tail:
            self._circuit.sleep()

    def forget(self) -> None:
        """Drops all that still rings. Call it only while nothing can be heard."""
        for voice in self._voices:
            voice.mute()
        self._room.reset()
