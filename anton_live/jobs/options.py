"""What the user asked for, and how that becomes a rulebook and a set-up for a given piece."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from anton_live.choices import Choices
from anton_live.engine.requests import ComposeRequest
from anton_live.engine.rule_files import rule_file_warnings
from anton_live.errors import InputError
from anton_live.formats.read.draft import Hints
from anton_live.jobs.rulebook_choice import candidates
from anton_live.jobs.sections import sections
from anton_live.jobs.vetting import applicable, check_voices, implied_rules, taste_rules, vet
from anton_live.music.ensemble import STYLES
from anton_live.music.score import Score
from anton_live.rulebooks.registry import OFFLINE_RULES, RULEBOOKS

Say = Callable[[str], None]
"""Told each thing that a job decides or assumes."""


def say_nothing(_sentence: str) -> None:
    pass


@dataclass(frozen=True)
class JobOptions:
    flags: Choices = field(default_factory=Choices)
    config: Choices = field(default_factory=Choices)
    """Unlike the flags, it may hold options for other rulebooks too."""
    say: Say = say_nothing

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
            voices = STYLES[self.choices.style or "solo"]
            books = (OFFLINE_RULES, *RULEBOOKS)
            able = (name for name in books if RULEBOOKS[name].most_voices >= voices)
            rules = next(able, OFFLINE_RULES)
            return rules, "by default" if rules == OFFLINE_RULES else f"for {voices} voices"
        if score.rules:
            return score.rules, "as the file says"
        return self._claims(score)[0]

    def _claims(self, score: Score) -> list[tuple[str, str]]:
        first = sections(score)[:1]
        found = candidates(first[0].excerpts(score)[0].score if first else score, self.flags)
        return [(rules, claim.reason) for claim, rules in found]

    def rules_to_try(self, score: Score) -> list[tuple[str, str]]:
        """The usual choice, and then those that take any line, unless a rulebook is named."""
        if self.asked_rules() or score.rules:
            return [self.rules_for(score)]
        first, *others = self._claims(score)
        return [first, *(each for each in others if RULEBOOKS[each[0]].sets_any_tune)]

    def choose_rules(self, score: Score | None) -> str:
        return self.announced(*self.rules_for(score))

    def announced(self, rules: str, reason: str) -> str:
        vet(self.flags, [rules])
        self.say(f"using the {rules} rules, {reason}")
        if (fitted := taste_rules(self.flags)) not in (None, rules):
            self.say(f"leaving out the taste, which is for the {fitted} rules")
        return rules

    def request(
        self,
        rules: str,
        score: Score | None = None,
        voices: int | None = None,
        checking: bool = False,
    ) -> ComposeRequest:
        """A given score's mode, final and metre hold, and so do its voices unless more are due."""
        choices = replace(applicable(self.choices, rules), rules=rules)
        if score is None:
            if not self.flags.meter and choices.meter and self.config.rules not in (None, rules):
                choices = replace(choices, meter=None)
            vet(replace(choices, allow=()), [rules])
            request = choices.request(rules)
        else:
            own = choices.changed(mode=score.mode, meter=score.meter, notes=None, bars=None)
            request = own.request(rules)
            setup = replace(request.setup, voices=voices or len(score.voices))
            request = replace(request, setup=setup, final=score.final)
        setup, option = request.setup, RULEBOOKS[rules].given_voice
        check_voices(rules, setup.voices, checking)
        for line in rule_file_warnings(setup.user_rules, rules):
            self.say(line)
        if option and (voice := option.of(setup) or 0) > setup.voices:
            raise InputError(f"--{option.name}: a {setup.style} has no voice {voice}")
        return request
