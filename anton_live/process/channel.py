"""The messages between a parent and its child: pickles, each after its length.

Both sides may add kinds of their own to these:

    greeting    to the child, first of all: its settings, and what earlier children remembered
    request     to the child, which sends one `answer`, or `refused` with an error
    give up     to the child: nobody waits for that answer any more, so any answer will do
    alive       it has not frozen, and will be heard again within so many seconds
    remember    a dictionary of things that its successors must know
    failed      it is about to exit; the value is the error
"""

import pickle
from typing import IO, Any, NamedTuple

_HEADER = 4


class Message(NamedTuple):
    kind: str
    value: Any = None


def pack(kind: str, value: object = None) -> bytes:
    body = pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL)
    return len(body).to_bytes(_HEADER, "big") + body


def is_whole(data: bytes) -> bool:
    return len(data) >= _HEADER + int.from_bytes(data[:_HEADER], "big")


def read(stream: IO[bytes]) -> Message | None:
    """Reads one message. Returns None once the other side has gone."""
    try:
        size = int.from_bytes(_read_exactly(stream, _HEADER), "big")
        body = _read_exactly(stream, size)
    except OSError:
        return None
    return Message(*pickle.loads(body)) if size and len(body) == size else None


def _read_exactly(stream: IO[bytes], size: int) -> bytes:
    """A stream with no buffer gives only what has arrived so far, so this reads on."""
    data = bytearray()
    while len(data) < size and (chunk := stream.read(size - len(data))):
        data += chunk
    return bytes(data)
