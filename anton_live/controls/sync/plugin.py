"""`--send-clock`, `--follow-clock` and `--link`, and the config's `sync` table."""

import argparse
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any

from anton_live.controls.sync.settings import parse_settings

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

SECTIONS = {"sync": parse_settings}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("sync").add_argument
    add("--send-clock", action="store_true", default=None, help="send MIDI clock to --midi-out")
    add(
        "--follow-clock",
        nargs="?",
        const=True,
        metavar="PATTERN",
        help="follow the MIDI clock from this port, or from --midi-in",
    )
    add("--link", action="store_true", default=None, help="join an Ableton Link session")


def overrides(arguments: argparse.Namespace) -> Mapping[str, Any]:
    flags = {name: getattr(arguments, name) for name in ("send_clock", "follow_clock", "link")}
    given = {name: value for name, value in flags.items() if value is not None}
    return {"sync": given} if given else {}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.sync.session import in_sync

    return in_sync(performance)
