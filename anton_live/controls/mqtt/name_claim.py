"""Settles which of several daemons with one name answers to it.

A daemon calls on the name's `claim` topic, and every other daemon there answers. Nothing is
retained, so a daemon that has crashed leaves no claim behind.
"""

import asyncio
import json
import os
import secrets
import socket
import time
from collections.abc import Callable
from typing import Literal, NamedTuple

ANSWER_SECONDS = 1.0
_RECALL_SECONDS = 15.0
_MOST_RIVALS = 16
_LONGEST_PLACE = 100

Says = Literal["call", "answer", "leave"]


class Claimant(NamedTuple):
    """Of two that both hold the name, the one that sorts first keeps it."""

    started: float
    id: str
    place: str

    @classmethod
    def here(cls) -> Claimant:
        place = f"process {os.getpid()} on {socket.gethostname()}"
        return cls(time.time(), secrets.token_hex(8), place)


def _parse(payload: bytes) -> tuple[Claimant, str, bool] | None:
    try:
        told = json.loads(payload)
        place = "".join(filter(str.isprintable, told["place"][:_LONGEST_PLACE]))
        claimant = Claimant(float(told["started"]), str(told["id"]), place)
        return claimant, str(told["says"]), told["holds"] is True
    except ArithmeticError, KeyError, RecursionError, TypeError, ValueError:
        return None


class NameClaim:
    """`publish` takes a payload for the claim topic. `changed` follows each decision."""

    def __init__(
        self, own: Claimant, publish: Callable[[str], None], changed: Callable[[], None]
    ) -> None:
        self.holds = False
        self.rivals: dict[Claimant, bool] = {}
        """The other daemons of this name, and whether each holds it."""
        self.seems_taken = False
        """Whether the broker says that the name is online, so that an answer must be awaited."""
        self._own, self._publish, self._changed = own, publish, changed
        self._unanswered: set[Claimant] = set()
        self._timer: asyncio.TimerHandle | None = None

    @property
    def yields(self) -> bool:
        """Unlike a daemon that is still finding out, it knows that another has the name."""
        return not self.holds and any(self.rivals.values())

    def call(self) -> None:
        self._unanswered = set(self.rivals)
        self._say("call")
        self._after(ANSWER_SECONDS, self._decide)

    def leave(self) -> None:
        self.suspend()
        self._say("leave")

    def suspend(self) -> None:
        """While there is no connection, silence says nothing about the others."""
        if self._timer:
            self._timer.cancel()

    def hear(self, payload: bytes) -> None:
        if (told := _parse(payload)) is None:
            return
        other, says, holds = told
        if other.id == self._own.id:
            # The broker has sent all that it retains before it returns our own call.
            if says == "call" and not (self.holds or self.seems_taken or self.rivals):
                self._decide()
        elif says == "leave":
            self.rivals.pop(other, None)
            self.call()
            self._changed()
        elif other in self.rivals or len(self.rivals) < _MOST_RIVALS:
            held = self.holds
            self._meet(other, holds)
            if says == "call" or held != self.holds:
                self._say("answer")

    def _meet(self, other: Claimant, holds: bool) -> None:
        if not self.rivals:
            self._after(ANSWER_SECONDS, self._decide)
        self.rivals[other] = holds
        self._unanswered.discard(other)
        if holds and other < self._own:
            self.holds = False
        self._changed()

    def _decide(self) -> None:
        self.rivals = {k: holds for k, holds in self.rivals.items() if k not in self._unanswered}
        self._unanswered = set()
        if not self.holds and not self.yields:
            self.holds = True
            self.call()  # Another may have taken it in the same moment.
        elif self.rivals:
            self._after(_RECALL_SECONDS, self.call)
        self._changed()

    def _after(self, seconds: float, job: Callable[[], None]) -> None:
        self.suspend()
        self._timer = asyncio.get_running_loop().call_later(seconds, job)

    def _say(self, says: Says) -> None:
        self._publish(json.dumps({"says": says, "holds": self.holds, **self._own._asdict()}))
