"""The musical flags that the commands share."""

import argparse

from anton_live.choices import PARSERS, Choices
from anton_live.music.ensemble import STYLES
from anton_live.music.modes import MODES
from anton_live.rulebooks.registry import RULEBOOKS, all_options, users_of


def add_musical_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("music").add_argument
    add("--config", metavar="FILE|NAME", help="a TOML file or a shipped set-up; flags override it")
    add("--rules", metavar="|".join(RULEBOOKS), help="the rulebook")
    add("--style", metavar="|".join(STYLES), help="how many voices")
    add("--mode", metavar="MODE", help=", ".join(MODES))
    add("--key", "--fundamental", metavar="NOTE", help="the final, such as D, Bb or F#3")
    add("--meter", "--time-signature", metavar="N/D", help="the time signature")
    add("--tempo", metavar="N", help="quarter notes a minute")
    add("--seed", metavar="N", help="the same seed gives the same notes")
    add("--bars", "--measures", metavar="N", help="the length in bars")
    for name, option in all_options().items():
        flags = (f"--{name.replace('_', '-')}", *option.aliases)
        told = f"{option.help} ({', '.join(users_of(name))})"
        if option.metavar:
            add(*flags, metavar=option.metavar, help=told)
        else:
            add(*flags, action=argparse.BooleanOptionalAction, help=told)
    add("--density", metavar="0-1", help="from calm to busy")
    add("--subject", metavar="NOTES", help='a theme to build on, such as "D4 A4 G4 F4"')
    add("--allow", action="append", metavar="ID", help="switch a rule off; repeatable")
    add(
        "--rule-file",
        action="append",
        dest="rule_files",
        metavar="FILE.lp",
        help="add rules of your own; repeatable",
    )
    add(
        "--lock",
        action="append",
        metavar="VOICE",
        help="a voice for check --fix to leave alone: a number, a name, top or bass; repeatable",
    )


def flag_choices(arguments: argparse.Namespace) -> Choices:
    return Choices.parse({name: getattr(arguments, name) for name in PARSERS}, prefix="--")
