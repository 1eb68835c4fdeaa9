"""What the user asked for, and how that becomes a rulebook and a set-up for a given piece."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path

from anton_live.choices import Choices
from anton_live.engine.requests import Brief
from anton_live.errors import InputError
from anton_live.formats.draft import Hints
from anton_live.formats.settle import note_against_note
from anton_live.jobs.vetting import applicable, implied_rules, vet
from anton_live.music.score import STYLES, Score, Voice

STYLE_NAMES = {voices: style for style, voices in STYLES.items()}
Say = Callable[[str], None]
"""Told each thing that a job decides or assumes."""


def say_nothing(_sentence: str) -> None:
    pass


@dataclass(frozen=True)
class Order:
    flags: Choices = field(default_factory=Choices)
    config: Choices = field(default_factory=Choices)
    """Unlike the flags, it may hold options for other rulebooks too."""
    say: Say = say_nothing

    @classmethod
    def of(cls, flags: Choices, config: str | Path | None, say: Say = say_nothing) -> "Order":
        if config is None:
            return cls(flags, say=say)
        from anton_live.config.load import load_config

        return cls(flags, load_config(config).music, say)

    @property
    def choices(self) -> Choices:
        return self.flags.over(self.config)

    @property
    def hints(self) -> Hints:
        """A config's mode and key are for new music; only flags override a file's."""
        asked = self.asked_rules()
        return Hints(self.flags.mode, self.flags.key, self.flags.meter, asked and asked[0])

    def asked_rules(self) -> tuple[str, str] | None:
        """The rulebook that the options ask for, and why."""
        if self.flags.rules:
            return self.flags.rules, "as asked"
        if implied := implied_rules(self.flags):
            return implied[0], f"because of --{implied[1]}"
        return (self.config.rules, "as the config says") if self.config.rules else None

    def rules_for(self, score: Score | None) -> tuple[str, str]:
        """The rulebook, and why."""
        if asked := self.asked_rules():
            return asked
        if score is None:
            return "anton", "by default"
        if score.rules:
            return score.rules, "as the file says"
        if note_against_note(score):
            return "anton", "for note-against-note music"
        if any(_is_cantus(voice, score) for voice in score.voices):
            return "fux", "for music with a cantus firmus"
        return "palestrina", "for free polyphony"

    def choose_rules(self, score: Score | None) -> str:
        rules, reason = self.rules_for(score)
        vet(self.flags, [rules])
        self.say(f"using the {rules} rules, {reason}")
        return rules

    def brief(self, rules: str, score: Score | None = None, voices: int | None = None) -> Brief:
        """A given score's mode, final and metre hold, and so do its voices unless more are due."""
        choices = replace(applicable(self.choices, rules), rules=rules)
        if score is None:
            if not self.flags.meter and choices.meter and self.config.rules not in (None, rules):
                choices = replace(choices, meter=None)
            vet(replace(choices, allow=()), [rules])
            return _possible(choices.brief(rules))
        count = voices or len(score.voices)
        if count not in STYLE_NAMES:
            raise InputError(f"the rules are for one to four voices, not {count}")
        own = Choices(style=STYLE_NAMES[count], mode=score.mode, meter=score.meter)
        brief = own.over(replace(choices, notes=None, bars=None)).brief(rules)
        return _possible(replace(brief, final=score.final))


def _possible(brief: Brief) -> Brief:
    setup = brief.setup
    if setup.cantus is not None and setup.cantus >= setup.voices:
        raise InputError(f"--cantus: a {setup.style} has no voice {setup.cantus + 1}")
    return brief


def _is_cantus(voice: Voice, score: Score) -> bool:
    """Even notes from start to end, and no voice slower."""
    if len(voice) < 3 or voice[0].start > 0 or voice[-1].end < score.length:
        return False
    length = voice[0].length
    even = all(a.length == length and a.end == b.start for a, b in pairwise(voice))
    slowest = all(len(other) >= len(voice) for other in score.voices)
    return even and (length >= score.meter.bar or slowest)
