"""Turns messages into commands. Of a flood, the latest value of each command is carried out."""

import asyncio
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from anton_live.commands.table import Command, CommandSpec
from anton_live.controls.mqtt.topics import POWER
from anton_live.errors import InputError

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

POWER_SWITCH = CommandSpec(POWER, "switch", "at once", "Play or pause")
QUOTED = 60
"""How many characters of a command and its value an answer repeats."""
_GAP_SECONDS = 0.05
_LONGEST_PAYLOAD = 2_000


class Inbox:
    def __init__(
        self, performance: Controllable, answer: Callable[[str, dict[str, Any]], None]
    ) -> None:
        """`answer` is given `ack` or `error`, and a JSON object."""
        self._performance, self._answer = performance, answer
        self._waiting: dict[object, tuple[Command, dict[str, Any]]] = {}
        self._timer: asyncio.TimerHandle | None = None

    def put(self, name: str, payload: bytes) -> None:
        quoted = {"command": name[:QUOTED], "value": payload[:QUOTED].decode(errors="replace")}
        try:
            command = self._parse(name, payload)
        except InputError as error:
            self._answer("error", {**quoted, "error": str(error)})
            return
        # Two presets need not set the same things, so neither replaces the other.
        key = command if command.name == "preset" else command.name
        self._waiting.pop(key, None)
        self._waiting[key] = command, quoted
        if self._timer is None:
            self._carry_out()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _parse(self, name: str, payload: bytes) -> Command:
        if len(payload) > _LONGEST_PAYLOAD:
            raise InputError(f"the payload is longer than {_LONGEST_PAYLOAD} bytes")
        try:
            text = payload.decode("utf-8-sig")
        except UnicodeDecodeError:
            raise InputError("the payload is not UTF-8 text") from None
        if name == POWER:
            on = POWER_SWITCH.parse(text).value
            return Command("play" if (not self._playing() if on is None else on) else "pause")
        commands = self._performance.config.commands
        command = commands.parse(name, text)
        if command.value is None and commands[command.name].kind == "switch":
            waiting = self._waiting.get(command.name)
            on = waiting[0].value if waiting else self._performance.wanted(command.name)
            return Command(command.name, not on)
        return command

    def _playing(self) -> bool:
        moves = [name for name in self._waiting if name in ("play", "pause", "stop")]
        return moves[-1] == "play" if moves else bool(self._performance.state["playing"])

    def _carry_out(self) -> None:
        waiting, self._waiting, self._timer = self._waiting, {}, None
        if waiting:
            self._timer = asyncio.get_running_loop().call_later(_GAP_SECONDS, self._carry_out)
        for command, quoted in waiting.values():
            try:
                self._performance.send(*command)
            except InputError as error:  # A reload took its preset away meanwhile.
                self._answer("error", {**quoted, "error": str(error)})
            else:
                self._answer("ack", quoted)
