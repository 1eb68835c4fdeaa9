"""What the performer wants of the coming music, and how commands change that."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from anton_live.choices import DEFAULT_DENSITY, Choices, parse_subject
from anton_live.commands.table import AUTOMATIC, Command, Value
from anton_live.engine.requests import Setup
from anton_live.engine.rulebook import RULEBOOKS
from anton_live.music.modes import final_of
from anton_live.music.pitch import PITCH_CLASS_NAMES
from anton_live.music.score import STYLES, Voice

DEFAULT_RULES = "palestrina"
SETTINGS = ("key", "mode", "style", "rules", "density", "texture", "species", "rhythm")
COMPOSING_COMMANDS = frozenset((*SETTINGS, "regenerate", "hold", "stop", "subject"))


@dataclass(frozen=True)
class Intent:
    choices: Choices
    hold: bool = False
    stopping: bool = False
    restless: int = 0
    """How many `regenerate` commands still wait for other music."""
    subject: Voice = ()

    @classmethod
    def opening(cls, choices: Choices) -> "Intent":
        """Pins the defaults, so that a change of rulebook does not change mode and voices too."""
        setup = choices.setup(DEFAULT_RULES)
        density = DEFAULT_DENSITY if choices.density is None else choices.density
        return cls(
            replace(choices, rules=setup.rules, style=setup.style, mode=setup.mode, density=density)
        )

    @cached_property
    def setup(self) -> Setup:
        """Leaves out the choices that belong to another rulebook or number of voices."""
        setup = self.choices.setup(DEFAULT_RULES)
        edition, voices = RULEBOOKS[setup.rules], STYLES[setup.style]
        anton, fux, palestrina = (setup.rules == name for name in ("anton", "fux", "palestrina"))
        return replace(
            setup,
            meter=setup.meter if str(setup.meter) in edition.meters else edition.meter,
            notes=None if palestrina else setup.notes,
            rhythm=anton and setup.rhythm,
            species=setup.species if fux else None,
            cantus=min(setup.cantus, voices - 1) if fux and setup.cantus is not None else None,
            texture=setup.texture if palestrina else None,
            mensurations=(setup.mensurations * voices)[:voices] if palestrina else (),
        )

    @property
    def final(self) -> int:
        return final_of(self.setup.mode, self.choices.key)

    @property
    def density(self) -> float:
        return self.choices.density or 0

    def joins(self, other: "Intent") -> bool:
        """Whether music written under the other intent can be this one's context."""
        return (self.setup, self.final) == (other.setup, other.final)

    def settings(self) -> dict[str, Value]:
        """The values as commands and the state spell them."""
        choices = self.choices
        return {
            "key": choices.key or PITCH_CLASS_NAMES[self.final % 12],
            "mode": choices.mode,
            "style": choices.style,
            "rules": choices.rules,
            "density": choices.density,
            "texture": choices.texture or AUTOMATIC,
            "species": str(choices.species or AUTOMATIC),
            "rhythm": bool(choices.rhythm),
        }

    def commands_toward(self, other: "Intent") -> list[Command]:
        own = self.settings()
        return [Command(name, v) for name, v in other.settings().items() if own[name] != v]

    def after(self, commands: Iterable[Command]) -> "Intent":
        intent = self
        for command in commands:
            intent = intent._after(*command)
        return intent

    def _after(self, name: str, value: Any) -> "Intent":
        if name == "regenerate":
            return replace(self, restless=self.restless + 1)
        if name == "stop":
            return replace(self, stopping=True, hold=False)
        if name == "hold":
            return replace(self, hold=value)
        if name == "subject":
            return replace(self, subject=parse_subject(value))
        if value == AUTOMATIC:
            value = None
        elif name == "species":
            value = int(value)
        changes = {name: value}
        if name == "rules" and value != self.choices.rules:
            changes["notes"] = None  # Each rulebook counts something else with it.
        return replace(self, choices=replace(self.choices, **changes))
