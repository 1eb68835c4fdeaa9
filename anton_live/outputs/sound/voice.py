"""One voice of the pool. Positions are counted in samples."""

from math import cos, inf, pi, sin

from pyo import Port, SDelay, Server, Sig, SigTo, Trig, TrigVal

from anton_live.outputs.events import Move, Tone
from anton_live.outputs.patch import Key, Patch
from anton_live.outputs.sound.circuit import Circuit
from anton_live.outputs.sound.tables import Tables

_ROUNDING = 0.0005
"""Seconds over which the corners of the envelope are rounded."""
_PLAIN_VELOCITY = 80
_SWELL_GLIDE = 0.08


class PoolVoice:
    def __init__(self, server: Server, patch: Patch, tables: Tables) -> None:
        self.silent_from = -inf
        self._rate: float = server.getSamplingRate()
        self._size: int = server.getBufferSize()
        self._tail = (1.25 * patch.release + 0.005) * self._rate
        self._last_edge = -1
        self._pitch, self._level, self._swells = 69, 1.0, patch.swells
        self._circuit = Circuit()
        self._pulse = Trig()
        with self._circuit.wiring(server):
            # pyo fires a trigger at the start of a block; the delay moves it to the exact sample.
            self._edge = SDelay(self._pulse, delay=0, maxdelay=2 * self._size / self._rate)
            gate = TrigVal(self._edge, value=0)
            self._key = Key(Sig(440), Sig(0), gate, self._edge * gate, tables)
            envelope = Port(gate, risetime=patch.attack / 3, falltime=patch.release / 7)
            self._swell = SigTo(1.0, init=1.0)
            rounded = Port(envelope, _ROUNDING, _ROUNDING, mul=self._swell)
            self._sound = Sig(patch.build(self._key), mul=rounded)
            self.output = Sig(self._sound, mul=[0.0, 0.0])

    def free_in(self, block: int) -> bool:
        """A voice can start or end only one note in the block that begins here."""
        return self._last_edge < block

    def strike(self, tone: Tone, block: int, offset: int) -> None:
        self._circuit.wake()
        self._pitch = tone.pitch
        self._key.take_register(tone.pitch)
        self.move(Move(tone.start, tone.cents), 0.002)
        self._key.velocity.value = tone.velocity / 127
        level, angle = tone.velocity / _PLAIN_VELOCITY, tone.pan * pi / 2
        self.output.mul = [level * cos(angle), level * sin(angle)]
        self._move_gate(1, block, offset)
        self.silent_from = inf

    def move(self, move: Move, glide: float = _SWELL_GLIDE) -> None:
        self._key.frequency.value = 440 * 2 ** ((self._pitch - 69 + move.cents / 100) / 12)
        if self._swells and move.level != self._level:
            self._swell.time, self._swell.value = glide, move.level
            self._level = move.level

    def release(self, block: int, offset: int) -> None:
        self._move_gate(0, block, offset)
        self.silent_from = block + offset + self._tail

    def mute(self) -> None:
        self.output.mul = [0.0, 0.0]

    def rest(self, block: int) -> None:
        if self._circuit.awake and block >= self.silent_from:
            self._circuit.sleep()

    def _move_gate(self, value: int, block: int, offset: int) -> None:
        self._last_edge = block
        self._key.gate.value = value
        self._edge.delay = (offset + 0.25) / self._rate  # pyo rounds the product down.
        self._pulse.play()
