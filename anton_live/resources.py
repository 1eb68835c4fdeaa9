"""Finds the shipped encodings, patches, configs and tastes."""

from pathlib import Path
from typing import Literal

_PACKAGE = Path(__file__).parent


def shipped(folder: Literal["encodings", "patches", "configs", "tastes"]) -> Path:
    """A wheel carries the folder inside the package, a checkout beside it."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder
