"""The messages between the conductor and a solver process: length-prefixed pickles."""

import pickle
from typing import IO, Any

HEADER = 4


def pack(message: object) -> bytes:
    body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(body).to_bytes(HEADER, "big") + body


def body_size(header: bytes) -> int:
    return int.from_bytes(header, "big")


def receive(stream: IO[bytes]) -> Any:
    """Raises EOFError once the other side has gone."""
    size = body_size(stream.read(HEADER))
    body = stream.read(size)
    if not size or len(body) < size:
        raise EOFError
    return pickle.loads(body)
