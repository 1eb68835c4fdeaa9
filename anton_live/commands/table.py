"""The one table of commands. Keys, MIDI, OSC, MQTT, the web page, cues and docs derive from it."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

from anton_live import values
from anton_live.choices import PARSERS
from anton_live.engine.options import Option
from anton_live.errors import InputError
from anton_live.music.ensemble import STYLES
from anton_live.music.modes import MODES
from anton_live.music.parsers import FASTEST, SLOWEST
from anton_live.music.pitch import PITCH_CLASS_NAMES, usual_name
from anton_live.rulebooks.registry import RULEBOOKS, all_options, users_of

Value = bool | float | str | None
CommandKind = Literal["button", "switch", "number", "choice", "text"]
AUTOMATIC = "auto"
NO_SUBJECT = "none"
NOBODY, AS_BEFORE = "off", "on"
"""For `accompany`: no player, and the voice that the player had last."""
_LONGEST_TEXT = 400


class Command(NamedTuple):
    name: str
    value: Value = None
    """None for a button, and for a switch that is to be flipped."""

    def __str__(self) -> str:
        if isinstance(self.value, bool):
            return f"{self.name} {'on' if self.value else 'off'}"
        return self.name if self.value is None else f"{self.name} {self.value}"


@dataclass(frozen=True)
class CommandSpec:
    """Unless it is a button or text, the state has a field of the same name."""

    name: str
    kind: CommandKind
    acts: Literal["at once", "next bar", "next phrase"]
    summary: str
    choices: tuple[str, ...] = ()
    lowest: float = 0
    highest: float = 1
    step: float = 0.05
    further_choices: tuple[str, ...] = ()
    """Choices that can be named, but that keys, knobs and programs pass over."""

    @property
    def all_choices(self) -> tuple[str, ...]:
        """Lists every choice that the state can have. Names come first, then numbers in order."""
        if not self.further_choices:
            return self.choices
        both = (*self.choices, *self.further_choices)
        return tuple(sorted(both, key=lambda choice: int(choice) if choice.isdigit() else 0))

    def parse(self, value: Any = None) -> Command:
        """Takes text or a Python value, and raises InputError with what is allowed."""
        try:
            return Command(self.name, self._value(value))
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def _value(self, value: Any) -> Value:
        if isinstance(value, str) and len(value) > _LONGEST_TEXT:
            raise InputError(f"the value is longer than {_LONGEST_TEXT} characters")
        word = value.strip().lower() if isinstance(value, str) else value
        if self.kind == "button":
            return None
        if self.kind == "switch":
            return None if word in (None, "", "toggle") else values.switch(value)
        if self.name == "accompany" and word not in (None, ""):
            return parse_accompany(value)
        if word in (None, ""):
            raise InputError(f"needs a value: {self.allowed}")
        if self.kind == "number":
            return values.number(self.lowest, self.highest)(value)
        if self.name == "subject" and word == NO_SUBJECT:
            return NO_SUBJECT
        if self.name in ("key", "mode", "subject"):  # These have more than one spelling.
            return str(PARSERS[self.name](value))
        by_lower_case = {choice.lower(): choice for choice in self.all_choices}
        return by_lower_case[values.one_of(by_lower_case)(value)]

    def stepped(self, current: Any, steps: int) -> Command:
        """The value so many steps from the current one, for keys and endless knobs."""
        if self.kind == "number":
            moved = min(self.highest, max(self.lowest, current + steps * self.step))
            return self.parse(round(moved, 4))
        if self.kind != "choice":
            return Command(self.name)
        if self.name == "key":
            current = usual_name(current)
        index = self.choices.index(current) if current in self.choices else -max(steps, 0)
        return Command(self.name, self.choices[(index + steps) % len(self.choices)])

    @property
    def allowed(self) -> str:
        return {
            "button": "none",
            "switch": "on, off or toggle",
            "number": f"{self.lowest:g} to {self.highest:g}",
            "choice": ", ".join(self.all_choices),
            "text": f"notes, such as D4 A4 G4 F4, or {NO_SUBJECT}",
        }[self.kind]


def parse_accompany(value: Any) -> str:
    if isinstance(value, bool):
        return AS_BEFORE if value else NOBODY
    numbers = map(str, range(1, max(STYLES.values()) + 1))
    word = f"{value:g}" if isinstance(value, int | float) else value
    return str(values.one_of(("top", "bass", *numbers, AS_BEFORE, NOBODY))(word))


def _option_command(option: Option[Any]) -> CommandSpec:
    summary = f"{option.command} ({', '.join(users_of(option.name))})"
    if not option.choices:
        return CommandSpec(option.name, "switch", "next phrase", summary)
    return CommandSpec(option.name, "choice", "next phrase", summary, (AUTOMATIC, *option.choices))


COMMANDS = (
    CommandSpec("play", "button", "at once", "Start, or go on after a pause or a stop"),
    CommandSpec("pause", "button", "at once", "Fall silent and keep the place"),
    CommandSpec("stop", "button", "next bar", "Close with a cadence, then wait"),
    CommandSpec("panic", "button", "at once", "Release every sounding note"),
    CommandSpec("regenerate", "button", "next bar", "Replace what is coming with other music"),
    CommandSpec("now", "button", "next bar", "Bring in the pending changes without a cadence"),
    CommandSpec("hold", "switch", "next phrase", "Loop this phrase"),
    CommandSpec("tempo", "number", "at once", "Quarter notes a minute", (), SLOWEST, FASTEST, 2),
    CommandSpec("key", "choice", "next phrase", "The final", PITCH_CLASS_NAMES),
    CommandSpec("mode", "choice", "next phrase", "The mode", tuple(MODES)),
    CommandSpec("style", "choice", "next phrase", "How many voices", tuple(STYLES)),
    CommandSpec("rules", "choice", "next phrase", "The rulebook", tuple(RULEBOOKS)),
    CommandSpec("density", "number", "next phrase", "From calm to busy"),
    CommandSpec("volume", "number", "at once", "From silent to full"),
    CommandSpec("mute", "switch", "at once", "Go on composing in silence"),
    CommandSpec("patch", "choice", "at once", "The sound, on the synth and over MIDI"),
    CommandSpec("preset", "choice", "next phrase", "A named set of these values"),
    CommandSpec("subject", "text", "next phrase", "A theme for the voices to take up"),
    CommandSpec(
        "accompany",
        "choice",
        "next phrase",
        "The voice that a live player has",
        (NOBODY, "top", "bass", "2", "3"),
        further_choices=("1", *map(str, range(4, max(STYLES.values()) + 1))),
    ),
    *(_option_command(option) for option in all_options().values() if option.command),
)


class CommandTable(dict[str, CommandSpec]):
    """The commands by name, with the patches and presets that one performance may choose from.

    They are chosen by name only, so that no command can point at a file.
    """

    def __init__(self, patches: Collection[str], presets: Collection[str]) -> None:
        super().__init__((spec.name, spec) for spec in COMMANDS)
        self["patch"] = replace(self["patch"], choices=tuple(patches))
        self["preset"] = replace(self["preset"], choices=tuple(presets))

    def parse(self, name: str, value: Any = None) -> Command:
        return self.named(name).parse(value)

    def named(self, name: str) -> CommandSpec:
        """Looks a command up in any letter case, and raises InputError if there is none."""
        if (spec := self.get(str(name).strip().lower())) is None:
            raise InputError(
                f"{values.shown(name)} is not a command; choose from {', '.join(self)}"
            )
        return spec
