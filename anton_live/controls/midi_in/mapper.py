"""Turns what pads, buttons, knobs and encoders send into commands."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from anton_live.commands.table import Command, CommandSpec, CommandTable
from anton_live.controls.midi_in.bindings import Binding
from anton_live.controls.midi_in.messages import HIGHEST, Event
from anton_live.music.pitch import usual_name
from anton_live.process.supervisor import Notify

_MIDDLE = 64
_NEAR = 2
"""How close a knob must come to the value, in its own steps, to take it over."""


def limited(binding: Binding, commands: CommandTable) -> CommandSpec:
    """The command with only the values that this control reaches."""
    spec = commands[binding.command]
    lowest, highest = sorted(binding.range or (spec.lowest, spec.highest))
    return replace(spec, lowest=lowest, highest=highest, choices=binding.choices or spec.choices)


def knob_value(binding: Binding, spec: CommandSpec, position: int) -> float | str:
    if spec.kind == "choice":
        return spec.choices[position * len(spec.choices) // (HIGHEST + 1)]
    left, right = binding.range or (spec.lowest, spec.highest)
    return round(left + (right - left) * position / HIGHEST, 3)


def knob_positions(binding: Binding, spec: CommandSpec, value: Any) -> tuple[float, float] | None:
    """The stretch of a knob's travel that means this value, if there is one."""
    if spec.kind == "number":
        left, right = binding.range or (spec.lowest, spec.highest)
        position = min(max((value - left) / (right - left), 0), 1) * HIGHEST
        return position, position
    if spec.name == "key" and value not in spec.choices:
        value = usual_name(value)
    if value not in spec.choices:
        return None
    index, width = spec.choices.index(value), (HIGHEST + 1) / len(spec.choices)
    return index * width, (index + 1) * width - 1


def encoder_steps(encoding: str, value: int) -> int:
    if encoding == "offset":
        return value - _MIDDLE
    if value < _MIDDLE:
        return value
    return _MIDDLE - value if encoding == "sign-bit" else value - 2 * _MIDDLE


class Mapper:
    """`wanted` gives a command's latest value, and `submit` takes the commands."""

    def __init__(
        self,
        bindings: Iterable[Binding],
        commands: CommandTable,
        wanted: Callable[[str], Any],
        submit: Callable[[Command], None],
        notify: Notify,
    ) -> None:
        self._specs = {binding: limited(binding, commands) for binding in bindings}
        self._wanted, self._submit, self._notify = wanted, submit, notify
        self._last: dict[Binding, int] = {}
        self._set: dict[Binding, Any] = {}
        """The value that each knob gave last, while it still has the command in hand."""
        self._hinted: set[Binding] = set()

    def hear(self, event: Event) -> list[Binding]:
        """Returns the bindings that the event was for."""
        heard = [binding for binding in self._specs if binding.hears(event)]
        if event.kind == "program":  # A program that is named is not also chosen by number.
            heard = [binding for binding in heard if binding.number is not None] or heard
        for binding in heard:
            if command := self._command(binding, self._specs[binding], event):
                self._submit(command)
            self._last[binding] = event.value
        return heard

    def forget(self) -> None:
        """After the controller was away: its knobs may have moved, and its buttons are up."""
        for binding, value in self._last.items():
            if binding.button == "momentary" and value:
                self._submit(Command(binding.command, binding.value is False))
        self._last.clear()
        self._set.clear()

    def _command(self, binding: Binding, spec: CommandSpec, event: Event) -> Command | None:
        if binding.button:
            return self._button(binding, spec, event)
        if spec.kind == "choice" and not spec.choices:
            return None
        if binding.number is None:
            known = event.number < len(spec.choices)
            return Command(spec.name, spec.choices[event.number]) if known else None
        if binding.encoder:
            steps = encoder_steps(binding.encoder, event.value) * (binding.step or 1)
            return spec.stepped(self._wanted(spec.name), steps) if steps else None
        return self._knob(binding, spec, event.value)

    def _button(self, binding: Binding, spec: CommandSpec, event: Event) -> Command | None:
        down, last = event.value > 0, self._last.get(binding, 0)
        if binding.button == "momentary":
            held = binding.value is not False
            return Command(spec.name, down == held) if down != (last > 0) else None
        # A pedal passes through many values in one press, and some buttons send no release.
        pressed = down and (event.kind != "cc" or last in (0, event.value))
        if not pressed and binding.button != "latch":
            return None
        if binding.step is not None:
            return spec.stepped(self._wanted(spec.name), binding.step)
        return Command(spec.name, binding.value)

    def _knob(self, binding: Binding, spec: CommandSpec, position: int) -> Command | None:
        current, value = self._wanted(spec.name), knob_value(binding, spec, position)
        if binding.takeover and not self._in_hand(binding, spec, position, current):
            return None
        self._set[binding] = value
        self._hinted.discard(binding)
        return None if value == current else Command(spec.name, value)

    def _in_hand(self, binding: Binding, spec: CommandSpec, position: int, current: Any) -> bool:
        """Soft takeover: a knob counts once it has reached or passed the present value."""
        if binding in self._set and _same(self._set[binding], current):
            return True
        self._set.pop(binding, None)
        if (stretch := knob_positions(binding, spec, current)) is None:
            return True
        low, high = sorted((self._last.get(binding, position), position))
        if low <= stretch[1] + _NEAR and high >= stretch[0] - _NEAR:
            return True
        if binding not in self._hinted:
            self._hinted.add(binding)
            way = "up" if position < stretch[0] else "down"
            self._notify(f"{spec.name} is {current}: turn the knob {way} to take it over")
        return False


def _same(given: Any, shown: Any) -> bool:
    """The state rounds the tempo."""
    return bool(given == shown or (isinstance(given, float) and round(given, 2) == shown))
