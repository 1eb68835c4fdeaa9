"""WAV, MP3 and FLAC files that can be played while they grow. Each failure is an OSError."""

import errno
import os
import struct
from collections.abc import Callable
from contextlib import suppress
from io import FileIO
from pathlib import Path
from typing import Protocol

from anton_live.outputs.libraries import require
from anton_live.outputs.mp3 import Mp3Encoder
from anton_live.outputs.recording.blocks import CHANNELS, FRAME_BYTES, RATE
from anton_live.outputs.recording.files import write_at

_HEADER = struct.Struct("<4sI4s4sIHHIIHH4sI")
MOST_WAV_BYTES = 2**32 - 1 - _HEADER.size
_KILOBITS = 192


class AudioFile(Protocol):
    def write(self, pcm: bytes) -> None: ...

    def close(self) -> None: ...


def _append(file: FileIO, size: int, data: bytes) -> None:
    """All of it or none, so that a full disk leaves no half of a frame."""
    try:
        write_at(file, size, data)
    except OSError:
        with suppress(OSError):
            file.truncate(size)
        raise


class WavFile:
    def __init__(self, path: Path) -> None:
        self._file, self._size = FileIO(path, "w"), 0
        self._write_header()

    def write(self, pcm: bytes) -> None:
        fitting = pcm[: (MOST_WAV_BYTES - self._size) // FRAME_BYTES * FRAME_BYTES]
        _append(self._file, _HEADER.size + self._size, fitting)
        self._size += len(fitting)
        self._write_header()
        if len(fitting) < len(pcm):
            raise OSError(errno.EFBIG, "a WAV file holds at most 4 GB, or 6¾ hours")

    def close(self) -> None:
        self._file.close()

    def _write_header(self) -> None:
        riff = (b"RIFF", _HEADER.size - 8 + self._size, b"WAVE")
        pcm = (b"fmt ", 16, 1, CHANNELS, RATE, RATE * FRAME_BYTES, FRAME_BYTES, 16)
        write_at(self._file, 0, _HEADER.pack(*riff, *pcm, b"data", self._size))


class Mp3File:
    def __init__(self, path: Path) -> None:
        self._encoder = Mp3Encoder(RATE, _KILOBITS)
        self._file, self._size = FileIO(path, "w"), 0

    def write(self, pcm: bytes) -> None:
        _append(self._file, self._size, data := self._encoder.encode(pcm))
        self._size += len(data)

    def close(self) -> None:
        with self._file, suppress(OSError):  # Without its last frame it still plays.
            _append(self._file, self._size, self._encoder.finish())


class FlacFile:
    """Its header states the length only once it is closed, which the format allows."""

    def __init__(self, path: Path) -> None:
        soundfile = require("soundfile", "FLAC")
        self._file = FileIO(path, "w+")
        self._sound = soundfile.SoundFile(
            self._file.fileno(), "w", RATE, CHANNELS, "PCM_16", format="FLAC", closefd=False
        )

    def write(self, pcm: bytes) -> None:
        try:
            self._sound.buffer_write(pcm, "int16")
        except RuntimeError, AssertionError:
            # libsndfile does not pass the cause on, so the system is asked again.
            write_at(self._file, os.fstat(self._file.fileno()).st_size, bytes(FRAME_BYTES))
            raise OSError(errno.EIO, "the FLAC encoder failed") from None

    def close(self) -> None:
        with self._file, suppress(RuntimeError):
            self._sound.close()


AUDIO_FILES: dict[str, Callable[[Path], AudioFile]] = {
    "wav": WavFile,
    "mp3": Mp3File,
    "flac": FlacFile,
}
