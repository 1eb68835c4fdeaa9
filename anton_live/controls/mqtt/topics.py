"""The topics, and what travels on them."""

import json
from typing import Any, NamedTuple

EVERYONE = "all"
ONLINE, OFFLINE = "online", "offline"
POWER = "playing"
"""Sends `play` or `pause`, because a switch in Home Assistant has only one topic."""


class Received(NamedTuple):
    topic: str
    payload: bytes
    retained: bool


def topic(name: str, *levels: str) -> str:
    return "/".join(("anton", name, *levels))


def as_json(content: Any) -> str:
    return json.dumps(content, default=str)
