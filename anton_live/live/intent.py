"""What the performer wants of the coming music, and how commands change that."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from anton_live.choices import DEFAULT_DENSITY, Choices, parse_subject
from anton_live.commands.table import AS_BEFORE, AUTOMATIC, NO_SUBJECT, NOBODY, Command, Value
from anton_live.engine.accompany.moments import Seating
from anton_live.engine.options import NOTES
from anton_live.engine.requests import Setup
from anton_live.live.accompany.settings import voice_of
from anton_live.music.pitch import PITCH_CLASS_NAMES
from anton_live.music.score import Voice
from anton_live.rulebooks.registry import LIVE_RULES, RULEBOOKS, all_options

_OWN = {name: option for name, option in all_options().items() if option.command}
"""The rulebooks' options that have a command."""
SETTINGS = ("key", "mode", "style", "rules", "density", "accompany", *_OWN)
COMPOSING_COMMANDS = frozenset((*SETTINGS, "regenerate", "hold", "stop", "subject", "now"))
TIMED_TOO = ("stop",)
"""Those of them that the conductor must hear of as well."""


@dataclass(frozen=True)
class Intent:
    choices: Choices
    hold: bool = False
    stopping: bool = False
    regenerations: int = 0
    """How many `regenerate` commands still wait for other music."""
    subject: Voice = ()
    """A subject that the voices have yet to take up."""
    subject_text: str | None = None
    """The last one that was given, until it is forgotten."""
    due: int | None = None
    """While the music differs from this intent, the bar by which it must not."""
    accompany: str = NOBODY

    @classmethod
    def opening(cls, choices: Choices, accompany: str = NOBODY) -> Intent:
        """Pins the defaults, so that a change of rulebook does not change mode and voices too."""
        setup = choices.setup(LIVE_RULES)
        density = DEFAULT_DENSITY if choices.density is None else choices.density
        pinned = replace(
            choices, rules=setup.rules, style=setup.style, mode=setup.mode, density=density
        )
        return cls(pinned, subject_text=choices.subject, accompany=accompany)

    @cached_property
    def setup(self) -> Setup:
        """Leaves out the choices that belong to another rulebook or number of voices."""
        setup = self.choices.setup(LIVE_RULES)
        info = RULEBOOKS[setup.rules]
        voices = min(setup.voices, info.most_voices)
        meter = setup.meter if str(setup.meter) in info.meters else info.meter
        fitted = {
            option.name: option.fit(value, voices)
            for option in info.options
            if option.fit and (value := option.of(setup))
        }
        return replace(setup, voices=voices, meter=meter).with_options(**fitted)

    @cached_property
    def seating(self) -> Seating | None:
        """None unless a player is wanted, and these rules and voices can have one."""
        player, setup = voice_of(self.accompany, self.setup.voices), self.setup
        if player is None or not RULEBOOKS[setup.rules].accompanies:
            return None
        return Seating(setup, player)

    @property
    def solver(self) -> Setup | Seating:
        """Which of the pool's solvers makes this music: an accompanist, or a set-up's own."""
        return self.seating or self.setup

    @property
    def final(self) -> int:
        return self.choices.final(self.setup)

    @property
    def density(self) -> float:
        return self.choices.density or 0

    def is_due_in(self, bar: int) -> bool:
        """Says whether the music must have all that is wanted by this bar."""
        return self.due is not None and self.due <= bar

    def joins(self, other: Intent) -> bool:
        """Whether music written under the other intent can be this one's context."""
        forgets = other.subject_text and not self.subject_text
        same = (self.setup, self.final, self.seating) == (other.setup, other.final, other.seating)
        return same and not forgets

    def needs_ending(self, other: Intent) -> bool:
        """Whether a piece under the other intent has to end first."""
        return self.stopping or not self.joins(other)

    def differs_from(self, other: Intent) -> bool:
        """Whether music under the other intent lacks anything that could be heard."""
        return self.needs_ending(other) or bool(self.subject) or self.density != other.density

    def same_but_density(self, other: Intent) -> bool:
        return not (self.needs_ending(other) or self.subject)

    def fulfilled(self) -> Intent:
        """What is still wanted once music under this intent has begun."""
        return replace(self, subject=(), stopping=False, due=None)

    def settings_only(self) -> Intent:
        """Returns what an opening depends on, without the orders about when it is to sound."""
        return replace(self, hold=False, stopping=False, regenerations=0, due=None)

    def without_regenerations(self) -> Intent:
        return replace(self, regenerations=0)

    def settings(self) -> dict[str, Value]:
        """The values as commands and the state spell them."""
        choices = self.choices
        return {
            "key": choices.key or PITCH_CLASS_NAMES[self.final % 12],
            "mode": choices.mode,
            "style": choices.style,
            "rules": choices.rules,
            "density": choices.density,
            "accompany": self.accompany,
            **{
                name: str(option.of(choices) or AUTOMATIC)
                if option.choices
                else bool(option.of(choices))
                for name, option in _OWN.items()
            },
        }

    def commands_toward(self, other: Intent) -> list[Command]:
        own = self.settings()
        return [Command(name, v) for name, v in other.settings().items() if own[name] != v]

    def after(self, commands: Iterable[Command]) -> Intent:
        intent = self
        for command in commands:
            intent = intent._after(*command)
        return intent

    def _after(self, name: str, value: Any) -> Intent:
        if name == "regenerate":
            return replace(self, regenerations=self.regenerations + 1)
        if name == "stop":
            return replace(self, stopping=True, hold=False)
        if name == "hold":
            return replace(self, hold=value)
        if name == "accompany":
            return replace(self, accompany="top" if value == AS_BEFORE else value)
        if name == "now":
            return replace(self, due=0)
        if name == "subject" and value == NO_SUBJECT:
            forgotten = replace(self.choices, subject=None)
            return replace(self, choices=forgotten, subject=(), subject_text=None)
        if name == "subject":
            return replace(self, subject=parse_subject(value), subject_text=value)
        if value == AUTOMATIC:
            value = None
        elif name in _OWN:
            value = _OWN[name].parse(value)
        changes = {name: value}
        if name == "rules" and value != self.choices.rules:
            changes[NOTES.name] = None  # Each rulebook counts something else with it.
        return replace(self, choices=self.choices.changed(**changes))
