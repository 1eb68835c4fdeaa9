"""TOML set-ups: how they are found, read and checked."""

from pathlib import Path

from anton_live.choices import Choices


def music_of(config: str | Path | None) -> Choices:
    """A config's musical keys. Without a config, the reader and the controls are not imported."""
    if config is None:
        return Choices()
    from anton_live.config.load import load_config

    return load_config(config).music
