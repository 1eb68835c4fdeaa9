"""The chunks and events of a standard MIDI file.

mido stops at oddities that every player passes over, cannot say where a file is damaged, and
builds an object for each event before anything can be counted.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats import limits

DEFAULT_TEMPO = 120
_CHUNK_HEAD = 8
_END_OF_TRACK = b"\xff\x2f\x00"
_META, _SYSEX = 0xFF, (0xF0, 0xF7)
_SYSTEM_DATA = {0xF1: 1, 0xF2: 2, 0xF3: 1}
"""Data bytes of the cable's own messages, which some recorders leave in a file."""
_CHUNK_NAME = re.compile(rb"[ -~]{4}")
_MOST_TRACKS = 1000
_MOST_METAS = 300_000


class Meta(NamedTuple):
    tick: int
    kind: int
    data: bytes


@dataclass
class Track:
    keys: list[tuple[int, int, int, int]] = field(default_factory=list)
    """The tick, channel, pitch and velocity of each key that moves. A release has velocity 0."""
    metas: list[Meta] = field(default_factory=list)
    end: int = 0


class MidiContents(NamedTuple):
    ticks: int
    """In a quarter note."""
    tracks: list[Track]


def parse_midi(data: bytes, remark: Callable[[str], None]) -> MidiContents:
    start = data.find(b"MThd", 0, 256)  # RIFF and MacBinary put a wrapper before it.
    if start < 0:
        raise InputError("this is not a MIDI file: it does not start with MThd")
    if len(data) < start + _CHUNK_HEAD + 6:
        raise InputError("the MIDI file is cut short in its header")
    kind, promised, division = (_number(data, start + at, 2) for at in (8, 10, 12))
    parser = _Parser(data)
    tracks = list(parser.tracks(start + _CHUNK_HEAD + 6, promised))
    if kind == 2 and sum(bool(track.keys) for track in tracks) > 1:
        raise InputError("MIDI type 2 holds separate pieces and is not read; save as type 0 or 1")
    if len(tracks) != promised:
        doubt = ", so it may be cut short" if len(tracks) < promised else ""
        remark(f"the file holds {len(tracks)} tracks where its header says {promised}{doubt}")
    if division >= 0x8000:  # Frames of film, which have no beat.
        division = (256 - (division >> 8)) * (division & 0xFF) * 60 // DEFAULT_TEMPO
    if not division:
        raise InputError("the MIDI file is damaged: a beat has no ticks")
    return MidiContents(division, tracks)


def _number(data: bytes, start: int, size: int) -> int:
    return int.from_bytes(data[start : start + size], "big")


class _DamageError(Exception):
    def __init__(self, position: int, cause: str) -> None:
        self.position, self.cause = position, cause


@dataclass
class _Parser:
    data: bytes
    notes: int = 0
    metas: int = 0

    def tracks(self, position: int, promised: int) -> Iterator[Track]:
        data = self.data
        for number in range(1, _MOST_TRACKS + 2):
            start = self._next_track(position)
            if start is None:
                if number <= promised and data[position:].strip(b"\0\x1a\r\n "):
                    raise InputError(f"the MIDI file is damaged or cut short at track {number}")
                return
            if number > promised and b"MThd" in data[position:start]:
                raise InputError("a second MIDI file follows the first; keep one in a file")
            start += _CHUNK_HEAD
            position, whole = self._track_end(start)
            if not whole:
                raise InputError(f"the MIDI file is cut short in track {number}")
            try:
                yield self._track(start, position)
            except _DamageError as damage:
                raise InputError(
                    f"the MIDI file is damaged in track {number}, near byte {damage.position}: "
                    f"{damage.cause}"
                ) from None
        raise InputError(f"there are more tracks than the limit of {_MOST_TRACKS:,}")

    def _next_track(self, position: int) -> int | None:
        """Passes over padding, and over the chunks that programs add for themselves."""
        data = self.data
        while not data.startswith(b"MTrk", position) and _CHUNK_NAME.match(data, position):
            after = position + _CHUNK_HEAD + _number(data, position + 4, 4)
            if after > len(data):
                break
            position = after
        found = data.find(b"MTrk", position)
        return found if found >= 0 else None

    def _track_end(self, start: int) -> tuple[int, bool]:
        """Where a track ends, and whether it is whole. Its stated length may be wrong."""
        data = self.data
        stated = start + _number(data, start - 4, 4)
        if start < stated <= len(data) and data.endswith(_END_OF_TRACK, start, stated):
            return stated, True
        if data.startswith(b"MTrk", stated) or stated == len(data):
            return stated, True
        following = data.find(b"MTrk", start)
        limit = following if following >= 0 else len(data)
        if (closing := data.rfind(_END_OF_TRACK, start, limit)) >= 0:
            return closing + len(_END_OF_TRACK), True
        if data.endswith(_END_OF_TRACK[:2], start, limit):
            return limit, True
        return stated, stated <= len(data)

    def _track(self, start: int, end: int) -> Track:
        """One flat loop, since a day of music has millions of events."""
        data, track = self.data[start:end], Track()
        add, room = track.keys.append, limits.NOTES - self.notes
        at = tick = status = 0
        try:
            while at < len(data):
                wait = data[at]
                at += 1
                if wait > 127:
                    wait, at = _variable(data, at - 1)
                tick += wait
                first = data[at]
                if first >= 0xF0:
                    # Running status outlives these, though the standard says that it should not.
                    at = self._system(data, at, tick, track)
                    continue
                if first > 127:
                    status = first
                    at += 1
                    first = data[at]
                if not status:
                    raise _DamageError(at, "an event does not say what kind it is")
                if status < 0xA0:
                    velocity = data[at + 1]
                    if first > 127:
                        raise _DamageError(at, f"a note has the number {first}, which is above 127")
                    if status < 0x90:
                        velocity = 0
                    add((tick, status & 15, first, velocity))
                    if velocity and (room := room - 1) < 0:
                        limits.check_notes(limits.NOTES + 1)
                at += 1 if 0xC0 <= status < 0xE0 else 2
        except IndexError:
            raise _DamageError(end, "the track ends in the middle of an event") from None
        except _DamageError as damage:
            raise _DamageError(start + damage.position, damage.cause) from None
        self.notes, track.end = limits.NOTES - room, tick
        return track

    def _system(self, data: bytes, at: int, tick: int, track: Track) -> int:
        """Reads an event that belongs to no channel, and returns where the next begins."""
        status = data[at]
        if status != _META and status not in _SYSEX:
            return at + 1 + _SYSTEM_DATA.get(status, 0)
        if data.startswith(_END_OF_TRACK[:2], at):
            # Joined tracks end twice. Anything else after the end is padding.
            return at + 3 if data.endswith(_END_OF_TRACK) else len(data)
        size, body = _variable(data, at + 1 + (status == _META))
        if body + size > len(data):
            raise _DamageError(at, f"an event of {size:,} bytes is longer than its track")
        if status == _META:
            track.metas.append(Meta(tick, data[at + 1], data[body : body + size]))
            self.metas += 1
            if self.metas > _MOST_METAS:
                raise InputError(f"there are more meta events than the limit of {_MOST_METAS:,}")
        return body + size


def _variable(data: bytes, start: int) -> tuple[int, int]:
    """A number of seven bits a byte, and where it ends."""
    value = 0
    for at in range(start, start + 4):
        value = value << 7 | data[at] & 127
        if data[at] < 128:
            return value, at + 1
    raise _DamageError(start, "a time or a length has more than four bytes")
