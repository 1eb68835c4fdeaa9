"""The MIDI messages that mean something here. All others are dropped as they arrive."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

Kind = Literal["note", "cc", "program", "pulse", "start", "continue", "stop", "position", "silence"]
"""`silence` is no message: it stands where a device's active sensing has stopped."""
STATUS: dict[Kind, int] = {
    "note": 0x90,
    "cc": 0xB0,
    "program": 0xC0,
    "position": 0xF2,
    "pulse": 0xF8,
    "start": 0xFA,
    "continue": 0xFB,
    "stop": 0xFC,
}
CONTROL_KINDS: tuple[Kind, ...] = ("note", "cc", "program")
HIGHEST = 127
_NOTE_OFF, _SYSTEM = 0x80, 0xF0
_KINDS: dict[int, Kind] = {_NOTE_OFF: "note", **{status: kind for kind, status in STATUS.items()}}
_LENGTHS = {"note": 3, "cc": 3, "position": 3, "program": 2}
_MOST_IN_A_BATCH = 256


class Event(NamedTuple):
    time: float
    """When it arrived, on the clock that all processes share."""
    kind: Kind
    channel: int = 0
    """From 1 to 16, or 0 for the clock's messages."""
    number: int = 0
    """The note, controller or program as it is sent, or a song position in sixteenth notes."""
    value: int = 0
    """0 where a note is released."""


def decode(data: Sequence[int], time: float) -> Event | None:
    if not data:
        return None
    status = data[0] if data[0] >= _SYSTEM else data[0] & 0xF0
    kind = _KINDS.get(status)
    if kind is None or len(data) != _LENGTHS.get(kind, 1) or max(data[1:], default=0) > HIGHEST:
        return None
    if kind == "position":
        return Event(time, kind, number=data[1] | data[2] << 7)
    if status >= _SYSTEM:
        return Event(time, kind)
    value = HIGHEST if kind == "program" else 0 if status == _NOTE_OFF else data[2]
    return Event(time, kind, (data[0] & 0x0F) + 1, data[1], value)


def thinned(events: Iterable[Event]) -> list[Event]:
    """Of far more than hands could send, keeps each control's last press and last release."""
    batch = list(events)
    if len(batch) <= _MOST_IN_A_BATCH:
        return batch
    last = {(e.kind, e.channel, e.number, e.value > 0): index for index, e in enumerate(batch)}
    pulses = [index for index, event in enumerate(batch) if event.kind == "pulse"]
    return [batch[index] for index in sorted({*last.values(), *pulses[-_MOST_IN_A_BATCH:]})]
