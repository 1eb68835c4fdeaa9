"""Shows the state on a controller's pads and rings."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from anton_live.commands.table import CommandTable
from anton_live.controls.midi_in.bindings import Binding
from anton_live.controls.midi_in.mapper import knob_positions, limited
from anton_live.controls.midi_in.messages import HIGHEST, STATUS
from anton_live.devices.device_process import DeviceProcess
from anton_live.process.channel import Message
from anton_live.process.supervisor import Notify

Lamp = tuple[int, int]
"""The status byte and the number of the message that sets it."""

_LIT_WHILE = {"play": "playing", "pause": "paused", "stop": "stopped"}


def level(binding: Binding, commands: CommandTable, state: Mapping[str, Any]) -> int:
    off, on, coming = binding.light
    name, pending = binding.command, state["pending"]
    spec = limited(binding, commands)
    if not binding.button:
        stretch = knob_positions(binding, spec, pending.get(name, state[name])) or (0, 0)
        return round(off + (on - off) * sum(stretch) / 2 / HIGHEST)
    if spec.kind in ("button", "text") or binding.step is not None:
        if name in pending:
            return coming
        return on if state["status"] == _LIT_WHILE.get(name) else off
    own = True if binding.value is None else binding.value
    if name in pending and pending[name] == own:
        return coming
    return on if state[name] == own else off


class Lights:
    """The port is waited for: the music does not depend on it. `sent` hears what goes out."""

    def __init__(
        self,
        pattern: str,
        backend: str | None,
        notify: Notify,
        sent: Callable[[Mapping[Lamp, int]], None],
    ) -> None:
        self._sent = sent
        self._channels: dict[Binding, int] = {}
        self._shown: dict[Lamp, int] = {}
        self._wanted: dict[Lamp, int] = {}
        self.child = DeviceProcess(
            "anton_live.controls.midi_in.lights_child",
            (pattern, backend),
            label="port for the pad lights",
            notify=notify,
            receive=self._receive,
            wait=True,
        )

    def show(
        self, bindings: Iterable[Binding], commands: CommandTable, state: Mapping[str, Any]
    ) -> None:
        lit = {self._lamp(b): level(b, commands, state) for b in bindings if b.light}
        self._wanted = {**dict.fromkeys(self._wanted, 0), **lit}
        if changed := {k: v for k, v in self._wanted.items() if self._shown.get(k) != v}:
            self._shown.update(changed)
            self._send(changed)

    def released(self, binding: Binding, channel: int) -> None:
        """Many pads put their own light out as they are let go, so it is sent again."""
        self._channels[binding] = channel
        if self._shown.get(lamp := self._lamp(binding)):
            del self._shown[lamp]

    def _send(self, levels: Mapping[Lamp, int]) -> None:
        self.child.send("levels", levels)
        if self.child.name:
            self._sent(levels)

    def _lamp(self, binding: Binding) -> Lamp:
        channel = binding.channel or self._channels.get(binding, 1)
        return STATUS[binding.kind] | channel - 1, binding.number or 0

    def _receive(self, message: Message) -> None:
        if message.kind in ("ready", "connected"):
            self._send(dict(self._wanted))
