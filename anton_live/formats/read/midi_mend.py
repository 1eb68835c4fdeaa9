"""Takes out of a MIDI file what mido would stop at, though it has no bearing on the notes."""

import re
from collections.abc import Callable

from anton_live.errors import InputError

_CHUNK_HEAD = 8
_KEY_SIGNATURE = re.compile(rb"\xff\x59\x02(?![\x00-\x07\xf9-\xff][\x00\x01])")
_SEQUENCER_SPECIFIC = b"\xff\x7f\x02"


def mended(data: bytes, remark: Callable[[str], None]) -> bytes:
    """The header and the tracks alone, without a RIFF wrapper or impossible key signatures."""
    position = data.find(b"MThd", 0, 256)
    if position < 0:
        raise InputError("this is not a MIDI file: it does not start with MThd")
    header = data[position + _CHUNK_HEAD : position + _CHUNK_HEAD + 6]
    promised = int.from_bytes(header[2:4], "big")
    tracks: list[bytes] = []
    while len(tracks) < promised or len(header) < 6:
        size = int.from_bytes(data[position + 4 : position + _CHUNK_HEAD], "big")
        end = position + _CHUNK_HEAD + size
        if end > len(data):
            raise InputError(f"the MIDI file is cut short in track {len(tracks) + 1}")
        if data[position : position + 4] == b"MTrk":
            track, count = _KEY_SIGNATURE.subn(_SEQUENCER_SPECIFIC, data[position:end])
            tracks.append(track)
            if count:
                remark("passing over an impossible key signature")
        position = end
    return b"".join([b"MThd\0\0\0\6", header, *tracks])
