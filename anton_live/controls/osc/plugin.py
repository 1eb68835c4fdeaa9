"""`--osc` and `--osc-out`, and the config's `osc` table."""

import argparse
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any

from anton_live.controls.osc.settings import parse_settings

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

SECTIONS = {"osc": parse_settings}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("OSC").add_argument
    add("--osc", metavar="[HOST:]PORT", help="take commands; on loopback unless a host is given")
    add("--osc-out", action="append", metavar="[HOST:]PORT", help="send the state; repeatable")


def overrides(arguments: argparse.Namespace) -> Mapping[str, Any]:
    flags = {"port": arguments.osc, "send": arguments.osc_out}
    given = {name: value for name, value in flags.items() if value is not None}
    return {"osc": given} if given else {}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.osc.server import serving

    return serving(performance)
