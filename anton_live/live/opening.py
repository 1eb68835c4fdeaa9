"""Settles which music a performance opens with, and refuses options that could never apply."""

from dataclasses import replace

from anton_live.choices import PARSERS, Choices, new_seed
from anton_live.config.model import Config
from anton_live.engine.rulebook import RULEBOOKS
from anton_live.jobs.vetting import check_rule_ids, implied_rules, vet
from anton_live.live.intent import DEFAULT_RULES


def opening_choices(config: Config) -> Choices:
    music = config.music
    rules = music.rules or _suggested_rules(music)
    cued = [str(command.value) for _, command in config.cues if command.name == "rules"]
    books = list(dict.fromkeys([rules, *cued]))
    # A file may hold options for rulebooks that a command brings in later; a flag is for now.
    flags = Choices(
        **{name: getattr(music, name) for name in PARSERS if config.overrides.get(name)}
    )
    vet(replace(flags, meter=music.meter, subject=None, rule_files=music.rule_files), books)
    check_rule_ids(music.allow, [rules, *(b for b in RULEBOOKS if b != rules)], music.rule_files)
    return replace(music, rules=rules, seed=new_seed() if music.seed is None else music.seed)


def _suggested_rules(music: Choices) -> str:
    if implied := implied_rules(music):
        return implied[0]
    foreign_meter = music.meter and str(music.meter) not in RULEBOOKS[DEFAULT_RULES].meters
    return "anton" if music.notes or foreign_meter else DEFAULT_RULES
