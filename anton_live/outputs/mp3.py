"""MP3 at a constant bit rate, which network players need."""

from anton_live.outputs.libraries import require

_QUALITY = 5
"""LAME's own default. A better one costs twice the time."""


class Mp3Encoder:
    def __init__(self, rate: int, kilobits: int) -> None:
        self._lame = require("lameenc", "MP3").Encoder()
        self._lame.silence()
        self._lame.set_channels(2)
        self._lame.set_in_sample_rate(rate)
        self._lame.set_out_sample_rate(rate)
        self._lame.set_bit_rate(kilobits)
        self._lame.set_quality(_QUALITY)
        self._begun = False

    def encode(self, pcm: bytes) -> bytes:
        self._begun = True
        return bytes(self._lame.encode(pcm))

    def finish(self) -> bytes:
        begun, self._begun = self._begun, False
        return bytes(self._lame.flush()) if begun else b""
