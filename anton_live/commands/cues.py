"""Commands that are fixed to a bar in advance."""

import re
from typing import Any, NamedTuple

from anton_live import values
from anton_live.commands.table import Command, CommandTable
from anton_live.errors import InputError


class Cue(NamedTuple):
    bar: int
    command: Command


def parse_cue(given: Any, commands: CommandTable) -> Cue:
    text = values.text(given)
    match = re.fullmatch(r"0*([1-9][0-9]{0,7})\s*:\s*(\S+)\s*(.*)", text)
    if not match:
        raise InputError(
            f'{values.shown(text)} is not "BAR:COMMAND [VALUE]" with bars counted from 1, '
            'as in "9:mode dorian"'
        )
    command = commands.parse(match[2], match[3])
    # A set list must mean the same whatever was pressed meanwhile.
    if commands[command.name].kind == "switch" and command.value is None:
        if match[3]:
            raise InputError(f"{values.shown(text)}: a cue must say on or off")
        command = Command(command.name, True)
    return Cue(int(match[1]), command)
