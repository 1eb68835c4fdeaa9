"""`--web`, and the config's `web` table."""

import argparse
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager
from typing import TYPE_CHECKING, Any

from anton_live.controls.web.settings import USUAL_PORT, parse_settings, split_address

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

SECTIONS = {"web": parse_settings}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("stage page").add_argument(
        "--web",
        nargs="?",
        const=True,
        metavar="[HOST:]PORT",
        help=f"serve the page, on port {USUAL_PORT} of loopback unless told; "
        "any other host needs the token that is then shown",
    )


def overrides(arguments: argparse.Namespace) -> Mapping[str, Any]:
    return {} if arguments.web is None else {"web": split_address(arguments.web)}


def attach(performance: Controllable) -> AbstractAsyncContextManager[Any]:
    from anton_live.controls.web.serving import serving

    return serving(performance)
