"""Reads a config file or a shipped set-up. Errors name the file, the key and what is allowed."""

from collections.abc import Mapping
from pathlib import Path

from anton_live.config.parse import parse_config
from anton_live.errors import InputError
from anton_live.live.config import Config, Table
from anton_live.resources import shipped
from anton_live.tomlfile import read_toml

_PRESETS = "presets"


def shipped_configs() -> list[str]:
    return sorted(p.stem for p in shipped("configs").glob("*.toml") if p.stem != _PRESETS)


def find_config(source: str | Path) -> Path:
    path = Path(source).expanduser()
    if str(source).lower() in shipped_configs() and not path.is_file():
        return shipped("configs") / f"{str(source).lower()}.toml"
    if not path.suffix and len(path.parts) == 1 and not path.exists():
        raise InputError(
            f"there is no config {str(source)[:60]!r}; give a file, "
            f"or one of {', '.join(shipped_configs())}"
        )
    return path


def load_config(source: str | Path | None = None, overrides: Table | None = None) -> Config:
    """The overrides have the shape of the file. Paths in the file start from its folder."""
    path = None if source is None else find_config(source)
    base = read_toml(shipped("configs") / f"{_PRESETS}.toml")
    return parse_config(_merged(base, read_toml(path) if path else {}), path, overrides or {})


def _merged(base: Table, own: Table) -> Table:
    """A preset of the user's replaces a shipped one of the same name."""
    presets = own.get(_PRESETS, {})
    if isinstance(presets, Mapping):
        presets = {**base[_PRESETS], **presets}
    return {**own, _PRESETS: presets}
