"""A real-time composer of Renaissance counterpoint.

Each name is loaded when it is first used, so that importing the package costs nothing.
"""

from importlib import import_module

TYPE_CHECKING = False  # Importing it from `typing` would take longer than all the rest.
if TYPE_CHECKING:
    from anton_live.api import check, compose, harmonize, read, train, write
    from anton_live.errors import AntonError, InputError, NoSolutionError
    from anton_live.music.score import Note, Score
    from anton_live.performance import Performance

__all__ = [
    "AntonError",
    "InputError",
    "NoSolutionError",
    "Note",
    "Performance",
    "Score",
    "check",
    "compose",
    "harmonize",
    "read",
    "train",
    "write",
]

_HOMES = {
    **dict.fromkeys(("check", "compose", "harmonize", "read", "train", "write"), "api"),
    **dict.fromkeys(("AntonError", "InputError", "NoSolutionError"), "errors"),
    **dict.fromkeys(("Note", "Score"), "music.score"),
    "Performance": "performance",
    "__version__": "version",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(_HOMES)
