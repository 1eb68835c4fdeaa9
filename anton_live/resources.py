"""Finds the shipped encodings, patches, configs and tastes, and the user's own folders."""

import os
from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def shipped(folder: Literal["encodings", "patches", "configs", "tastes"]) -> Path:
    """A wheel carries the folder inside the package, a checkout beside it."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder


def user_folder(variable: str, usual: str) -> Path:
    """Ours, in the folder that an XDG variable names, or else in the usual one at home."""
    named = Path(os.environ.get(variable, ""))
    return (named if named.is_absolute() else Path(os.path.expanduser("~"), usual)) / "anton-live"
