"""The table of controls. Each has a light `plugin` module with the names of `Plugin`."""

import argparse
from collections.abc import Callable, Mapping
from contextlib import AbstractAsyncContextManager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, cast

from anton_live.commands.table import CommandTable

if TYPE_CHECKING:
    from anton_live.controls.interface import Controllable

SectionParser = Callable[[Any, str, Path, CommandTable], Any]
"""Takes a config's table, the prefix for its errors, the config's folder and the commands."""

_CONTROLS = ("service", "midi_in", "sync", "osc", "mqtt", "web")


class Plugin(Protocol):
    SECTIONS: Mapping[str, SectionParser]
    """The config tables that it reads. It is attached if any of them is given."""

    def add_arguments(self, parser: argparse.ArgumentParser) -> None: ...

    def overrides(self, arguments: argparse.Namespace) -> Mapping[str, Any]:
        """Its flags, in the shape of its tables."""

    def attach(self, performance: Controllable) -> AbstractAsyncContextManager[Any]:
        """Entered while the solver warms up, and left after the last note."""


def plugins() -> list[Plugin]:
    return [cast(Plugin, import_module(f"anton_live.controls.{name}.plugin")) for name in _CONTROLS]


def section_parsers() -> dict[str, SectionParser]:
    return {name: parse for plugin in plugins() for name, parse in plugin.SECTIONS.items()}
