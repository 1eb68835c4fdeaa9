"""`anton send`: give a running daemon a command."""

import argparse

from anton_live.cli.daemons import add_target_arguments, find_target
from anton_live.commands.table import COMMANDS, CommandTable
from anton_live.controls.mqtt import connection
from anton_live.controls.mqtt.remote import reaching
from anton_live.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", metavar="COMMAND", help=", ".join(spec.name for spec in COMMANDS))
    parser.add_argument("value", metavar="VALUE", nargs="*", help="if the command takes one")
    add_target_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    value = " ".join(arguments.value)
    # Only the daemon knows its patches and presets, so here any name passes.
    names = [value.strip() or "a name"]
    command = CommandTable(names, names).parse(arguments.action, value)
    settings, name = find_target(arguments)

    async def send() -> dict[str, str]:
        async with reaching(settings) as remote:
            return await remote.send(name, command.name, value)

    if refusals := connection.run(send()):
        raise InputError("\n".join(f"{daemon}: {reason}" for daemon, reason in refusals.items()))
    return 0
