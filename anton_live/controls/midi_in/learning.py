"""Works out from its messages what kind of control was touched."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from anton_live.commands.table import CommandSpec
from anton_live.controls.midi_in.bindings import ANY
from anton_live.controls.midi_in.maps import MapEntry
from anton_live.controls.midi_in.messages import HIGHEST, Event

_FINE = 32
"""A 14-bit knob sends its fine part on the controller that is this much higher."""
_FASTEST_TURN = 15
_ENCODINGS = {
    "twos-complement": {*range(1, 1 + _FASTEST_TURN), *range(128 - _FASTEST_TURN, 128)},
    "offset": set(range(64 - _FASTEST_TURN, 65 + _FASTEST_TURN)),
    "sign-bit": {*range(1, 1 + _FASTEST_TURN), *range(65, 65 + _FASTEST_TURN)},
}


def touched(events: Sequence[Event]) -> list[Event]:
    """The messages of the control that sent most, without those of any that was brushed."""
    pressed = {e[1:4] for e in events if e.value or e.kind == "cc"}
    counts = Counter(e[1:4] for e in events if e[1:4] in pressed)
    if not counts:
        return []
    kind, channel, number = counts.most_common(1)[0][0]
    if kind == "cc" and _FINE <= number < 2 * _FINE and (kind, channel, number - _FINE) in counts:
        number -= _FINE
    return [event for event in events if event[1:4] == (kind, channel, number)]


def may_latch(events: Sequence[Event]) -> bool:
    """One message alone is from a button that sends no release, or one that stays down."""
    return len(events) == 1 and events[0].kind == "cc" and events[0].value in (0, HIGHEST)


def describe(spec: CommandSpec, events: Sequence[Event], again: Sequence[Event] = ()) -> MapEntry:
    """`again` is from a second press, where one was needed. A step is always upward."""
    first, ranged = events[0], spec.kind in ("number", "choice")
    number: int | str = first.number
    if first.kind == "program":
        number = ANY if spec.kind == "choice" else first.number + 1
    entry: MapEntry = {first.kind: number, "channel": first.channel, "command": spec.name}
    sent = [event.value for event in events]
    if number == ANY:
        return entry
    if ranged and first.kind == "cc":
        if encoding := _encoding(sent):
            return {**entry, "encoder": encoding}
        if len(set(sent) - {0}) > 1 or not (0 in sent or may_latch(events)):
            return entry
    if ranged:
        entry["step"] = 1
    if may_latch(events) and may_latch(again) and again[0].value != first.value:
        entry["button"] = "latch"
    return entry


def _encoding(sent: Sequence[int]) -> str | None:
    """An encoder repeats itself, which a knob never does."""
    moves = [value for value in sent if value not in (0, 64)]  # Some send these between steps.
    repeats = sum(a == b for a, b in pairwise(moves))
    if len(moves) < 3 or 3 * repeats < len(moves) or (0 in sent and len(set(moves)) == 1):
        return None
    return next((name for name, known in _ENCODINGS.items() if known.issuperset(moves)), None)
