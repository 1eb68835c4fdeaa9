"""The rulebooks by name: shipped, or added by installed packages. Imports no clingo."""

import logging
from collections.abc import Iterator, Mapping
from functools import cache
from importlib import import_module
from typing import Any

from anton_live.engine.options import Option
from anton_live.engine.rulebook import Rulebook, RulebookInfo
from anton_live.rulebooks.anton.info import INFO as ANTON
from anton_live.rulebooks.chorale.info import INFO as CHORALE
from anton_live.rulebooks.fux.info import INFO as FUX
from anton_live.rulebooks.palestrina.info import INFO as PALESTRINA

ENTRY_POINTS = "anton_live.rulebooks"
OFFLINE_RULES, LIVE_RULES = ANTON.name, PALESTRINA.name
"""What composes where nothing says otherwise."""
FACTS_RULES = ANTON.name
"""What a file of ANTON facts is written under."""
_SHIPPED = {info.name: info for info in (ANTON, FUX, PALESTRINA, CHORALE)}


@cache
def _everything() -> dict[str, RulebookInfo]:
    from importlib.metadata import entry_points

    found = dict(_SHIPPED)
    for entry in sorted(entry_points(group=ENTRY_POINTS)):
        try:
            info = entry.load()
            if not isinstance(info, RulebookInfo) or info.name in found:
                raise TypeError("it must be a RulebookInfo with a name of its own")
            found[info.name] = info
        except Exception as error:  # Somebody else's fault must not stop the music.
            logging.getLogger("anton_live").warning("rulebook %s left out: %s", entry.value, error)
    return found


class _Registry(Mapping[str, RulebookInfo]):
    """A solver process asks only for its own rulebook, and so need not look for packages."""

    def __getitem__(self, name: str) -> RulebookInfo:
        return _SHIPPED.get(name) or _everything()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(_everything())

    def __len__(self) -> int:
        return len(_everything())


RULEBOOKS = _Registry()


def open_rulebook(name: str) -> Rulebook:
    rulebook: Rulebook = import_module(RULEBOOKS[name].book).BOOK
    return rulebook


def all_options() -> dict[str, Option[Any]]:
    return {option.name: option for info in RULEBOOKS.values() for option in info.options}


def users_of(option: str) -> list[str]:
    return [name for name, info in RULEBOOKS.items() if option in (o.name for o in info.options)]
