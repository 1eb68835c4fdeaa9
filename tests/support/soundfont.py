"""Writes a tiny SoundFont of pure tones, whose pitch is known exactly."""

import struct
from ctypes.util import find_library

import numpy as np
import pytest

from anton_live.outputs.soundfonts import system_soundfonts

_RATE, _PERIOD, _LENGTH = 44000, 100, 1000
_INSTRUMENT, _SAMPLE, _LOOPING, _COARSE_TUNE, _ATTACK, _RELEASE = 41, 53, 54, 51, 34, 38


def _chunk(name, data):
    return name + struct.pack("<I", len(data)) + data


def _list(kind, **chunks):
    return _chunk(b"LIST", kind + b"".join(_chunk(n.encode(), d) for n, d in chunks.items()))


def _records(layout, rows):
    return b"".join(struct.pack(layout, *row) for row in rows)


def write_soundfont(path, sharp=0):
    """Program 1 is a sine wave, and program 2 its octave. Both are so many cents sharp."""
    wave = 20000 * np.sin(2 * np.pi * np.arange(_LENGTH) / _PERIOD)
    presets = [(b"Sine", 0), (b"Octave", 1), (b"EOP", 0)]
    shape = [(_ATTACK, -7000), (_RELEASE, -3000), (_LOOPING, 1), (_SAMPLE, 0), (0, 0)]
    sample = (b"Sine", 0, _LENGTH, 2 * _PERIOD, 8 * _PERIOD, _RATE, 69, sharp, 0, 1)
    body = (
        _list(b"INFO", ifil=struct.pack("<HH", 2, 1), isng=b"EMU8000\0", INAM=b"Sines\0")
        + _list(b"sdta", smpl=wave.round().astype("<i2").tobytes() + bytes(92))
        + _list(
            b"pdta",
            phdr=_records("<20sHHH12x", [(*row, 0, n) for n, row in enumerate(presets)]),
            pbag=_records("<HH", [(0, 0), (1, 0), (3, 0)]),
            pmod=bytes(10),
            pgen=_records("<Hh", [(_INSTRUMENT, 0), (_COARSE_TUNE, 12), (_INSTRUMENT, 0), (0, 0)]),
            inst=_records("<20sH", [(b"Sine", 0), (b"EOI", 1)]),
            ibag=_records("<HH", [(0, 0), (len(shape) - 1, 0)]),
            imod=bytes(10),
            igen=_records("<Hh", shape),
            shdr=_records("<20s5IBbHH", [sample, (b"EOS", *[0] * 9)]),
        )
    )
    path.write_bytes(_chunk(b"RIFF", b"sfbk" + body))
    return str(path)


_there = find_library("fluidsynth") and system_soundfonts()
needs_samples = pytest.mark.needs(*() if _there else ("libfluidsynth3 with a SoundFont",))
