"""What one pad, button or knob does, and how a map says so."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from anton_live import values
from anton_live.commands.table import CommandSpec, CommandTable, Value
from anton_live.controls.midi_in.messages import CONTROL_KINDS, HIGHEST, Event, Kind
from anton_live.errors import InputError

ENCODERS = ("twos-complement", "offset", "sign-bit")
_BUTTONS = ("press", "latch", "momentary")
ANY = "any"
_data_byte = values.integer(0, HIGHEST)


@dataclass(frozen=True)
class Binding:
    kind: Kind
    number: int | None
    """As it is sent. None takes every program, each for the choice of its number."""
    command: str
    channel: int | None = None
    value: Value = None
    step: int | None = None
    button: str | None = None
    """None for what is turned, and for programs that choose by number."""
    encoder: str | None = None
    takeover: bool = True
    range: tuple[float, float] | None = None
    choices: tuple[str, ...] = ()
    light: tuple[int, ...] = ()
    """What is sent for off, on and pending."""

    def hears(self, event: Event) -> bool:
        return (
            self.kind == event.kind
            and self.number in (None, event.number)
            and self.channel in (None, event.channel)
        )

    def overlaps(self, other: Binding) -> bool:
        """Whether both are on the same pad or knob."""
        same_channel = None in (self.channel, other.channel) or self.channel == other.channel
        return same_channel and (self.kind, self.number) == (other.kind, other.number)


def parse_bindings(given: Any, commands: CommandTable) -> tuple[Binding, ...]:
    if not isinstance(given, list | tuple):
        raise InputError('must be a list, such as [{ note = 36, command = "regenerate" }]')
    bindings = []
    for number, table in enumerate(given, 1):
        try:
            bindings.append(_binding(table, commands))
        except InputError as error:
            raise InputError(f"entry {number}: {error}") from None
    return tuple(bindings)


def _binding(table: Any, commands: CommandTable) -> Binding:
    if not isinstance(table, Mapping) or "command" not in table:
        raise InputError(f"{values.shown(table)} is not a table with a command")
    naming = {"command": values.one_of(commands)}
    spec = commands[values.parse_table({"command": table["command"]}, naming)["command"]]
    parsers: dict[str, values.Parser] = {
        "note": _data_byte,
        "cc": _data_byte,
        "program": lambda value: ANY if value == ANY else values.integer(1, 128)(value) - 1,
        "channel": values.integer(1, 16),
        **naming,
        "value": lambda value: spec.parse(value).value,
        "step": values.integer(-100, 100),
        "button": values.one_of(_BUTTONS),
        "encoder": values.one_of(ENCODERS),
        "takeover": values.switch,
        "range": values.listed(values.number(spec.lowest, spec.highest)),
        "choices": values.listed(lambda value: spec.parse(value).value),
        "light": _light,
    }
    given = values.parse_table(table, parsers)
    kinds = [kind for kind in CONTROL_KINDS if kind in given]
    if len(kinds) != 1:
        raise InputError("needs exactly one of note, cc and program")
    number = given.pop(kinds[0])
    role, allowed = _role(kinds[0], number, spec, given)
    for key in sorted(given.keys() - {"command", "channel", *allowed}):
        raise InputError(f"{key} does not apply to {role} for {spec.name}")
    if "range" in given and len(set(given["range"])) * len(given["range"]) != 4:
        raise InputError("range: must be two different numbers, such as [60, 180]")
    if "button" in allowed:
        given.setdefault("button", "press")
        if given["button"] == "momentary" and (spec.kind != "switch" or kinds == ["program"]):
            raise InputError("only a note or cc for a switch, such as hold, can be momentary")
    return Binding(kinds[0], None if number == ANY else number, **given)


def _role(
    kind: Kind, number: Any, spec: CommandSpec, given: Mapping[str, Any]
) -> tuple[str, list[str]]:
    """What the entry describes, and the keys that go with that."""
    if number == ANY:
        if spec.kind != "choice":
            raise InputError(f'program = "{ANY}" needs a command with choices, such as preset')
        return "programs", ["choices"]
    ranged = spec.kind in ("number", "choice")
    limit = {"number": ["range"], "choice": ["choices"]}.get(spec.kind, [])
    light = [] if kind == "program" else ["light"]
    if spec.kind == "button":
        return "a button", ["button", *light]
    if "value" in given or spec.kind == "switch":
        return "a button", ["button", "value", *light]
    if ranged and "step" in given and "encoder" not in given:
        return "a button", ["button", "step", *limit, *light]
    if not ranged or kind != "cc":
        needs = "a value or a step" if ranged else "a value"
        raise InputError(f"a {kind} for {spec.name} needs {needs}")
    if "encoder" in given:
        return "an encoder", ["encoder", "step", *limit, *light]
    return "a knob", ["takeover", *limit, *light]


def _light(value: Any) -> tuple[int, ...]:
    if isinstance(value, bool):
        return (0, HIGHEST, HIGHEST) if value else ()
    if not isinstance(value, list | tuple) or len(value) not in (2, 3):
        raise InputError("must be true, [off, on] or [off, on, pending]")
    return tuple(map(_data_byte, (value[0], value[1], value[-1])))
