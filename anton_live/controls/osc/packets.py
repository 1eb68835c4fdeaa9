"""OSC packets to and from plain values."""

import json
from collections.abc import Callable, Iterator
from typing import Any

from pythonosc.osc_message_builder import OscMessageBuilder
from pythonosc.parsing import osc_types

_BUNDLE = b"#bundle\0"
_BUNDLE_HEAD = 16
_DEEPEST = 8
_READERS: dict[str, Callable[[bytes, int], tuple[Any, int]]] = {
    "i": osc_types.get_int,
    "h": osc_types.get_int64,
    "f": osc_types.get_float,
    "d": osc_types.get_double,
    "s": osc_types.get_string,
    "S": osc_types.get_string,
}
_CONSTANTS = {"T": True, "F": False, "N": None, "I": None}
"""The types that have no bytes. `I` is an impulse, or bang."""
_INT32 = range(-(2**31), 2**31)


def unpack(packet: bytes, depth: int = 0) -> Iterator[tuple[str, list[Any]]]:
    """Each readable message's address and arguments.

    Bundles are taken apart here, because python-osc never returns from one with a negative size.
    """
    if not packet.startswith(_BUNDLE):
        if message := _message(packet):
            yield message
        return
    start = _BUNDLE_HEAD
    while start + 4 < len(packet) and depth < _DEEPEST:
        end = start + 4 + int.from_bytes(packet[start : start + 4])
        if end <= len(packet):
            yield from unpack(packet[start + 4 : end], depth + 1)
        start = end


def _message(packet: bytes) -> tuple[str, list[Any]] | None:
    """Reads the arguments up to the first of a type that no command takes, such as a colour."""
    arguments: list[Any] = []
    try:
        address, position = osc_types.get_string(packet, 0)
        tags = ","  # Old senders leave the types out where there is no argument.
        if position < len(packet):
            tags, position = osc_types.get_string(packet, position)
        for tag in tags.removeprefix(","):
            if tag in _CONSTANTS:
                arguments.append(_CONSTANTS[tag])
            elif tag in _READERS:
                argument, position = _READERS[tag](packet, position)
                arguments.append(argument)
            elif arguments:
                break
            else:
                return None
    except osc_types.ParseError, ValueError:
        return None
    # A 32-bit 0.3 arrives as 0.30000001192.
    return address, [float(f"{a:.6g}") if isinstance(a, float) else a for a in arguments]


def pack(address: str, value: Any) -> bytes:
    """With the types that every receiver knows: switches are 0 or 1, and tables are JSON."""
    builder = OscMessageBuilder(address)
    if isinstance(value, int):
        builder.add_arg(int(value), "i" if value in _INT32 else "h")
    elif isinstance(value, float):
        builder.add_arg(value, "f")
    else:
        text = "" if value is None else value if isinstance(value, str) else json.dumps(value)
        builder.add_arg(text.encode(errors="replace").decode(), "s")
    return builder.build().dgram
