"""Settles which music a performance opens with, and refuses options that could never apply."""

from dataclasses import replace

from anton_live.choices import Choices, new_seed
from anton_live.commands.table import NOBODY
from anton_live.engine.findings import listed
from anton_live.errors import InputError
from anton_live.jobs.vetting import check_rule_ids, implied_rules, vet
from anton_live.live.accompany.player_file import PlayerFile
from anton_live.live.config import Config
from anton_live.live.intent import Intent
from anton_live.rulebooks.registry import LIVE_RULES, RULEBOOKS


def opening_choices(config: Config, file: PlayerFile | None = None) -> Choices:
    music = config.music
    rules = music.rules or _suggested_rules(music)
    music = file.settled(replace(music, rules=rules)) if file else music
    _check_accompanying(config, Intent.opening(replace(music, rules=rules)))
    cued = [str(command.value) for _, command in config.cues if command.name == "rules"]
    books = list(dict.fromkeys([rules, *cued]))
    # A file may hold options for rulebooks that a command brings in later; a flag is for now.
    flags = Choices.of(**{n: value for n, value in music.given.items() if config.overrides.get(n)})
    vet(replace(flags, meter=music.meter, subject=None, rule_files=music.rule_files), books)
    check_rule_ids(music.allow, [rules, *(b for b in RULEBOOKS if b != rules)], music.rule_files)
    return replace(music, rules=rules, seed=new_seed() if music.seed is None else music.seed)


def _check_accompanying(config: Config, opening: Intent) -> None:
    settings, setup = config.accompanying, opening.setup
    if settings.follow_player and config.follows_a_clock:
        raise InputError("the tempo can follow the player or an outside clock, but not both")
    if settings.accompany == NOBODY:
        return
    if not RULEBOOKS[setup.rules].accompanies:
        able = listed((name for name, info in RULEBOOKS.items() if info.accompanies), "or")
        raise InputError(f"the {setup.rules} rules cannot accompany a player; use --rules {able}")
    if setup.voices < 2:
        raise InputError("a solo has no voice to accompany with; use --style duet or more")
    if settings.accompany.isdigit() and int(settings.accompany) > setup.voices:
        raise InputError(f"--accompany: a {setup.style} has no voice {settings.accompany}")


def _suggested_rules(music: Choices) -> str:
    if implied := implied_rules(music):
        return implied[0]
    meter = music.meter and str(music.meter)
    given = {name for name, value in music.options if value}
    for info in (RULEBOOKS[LIVE_RULES], *RULEBOOKS.values()):
        if given <= {option.name for option in info.options} and meter in (None, *info.meters):
            return info.name
    return LIVE_RULES
