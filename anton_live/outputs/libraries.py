"""Imports the libraries that only some outputs need, and says how to get one that is missing."""

from importlib import import_module
from typing import Any

from anton_live.errors import SetupError

_SYSTEM_PACKAGES = {"soundfile": "libsndfile1", "sounddevice": "libportaudio2"}
"""The native library that each one loads."""


def require(module: str, purpose: str, error: type[SetupError] = SetupError) -> Any:
    try:
        return import_module(module)
    except ImportError:
        raise error(f"{purpose} needs {module}; `pip install {module}` adds it") from None
    except OSError:
        package = _SYSTEM_PACKAGES[module]
        raise error(f"{purpose} needs {package}; `sudo apt install {package}` adds it") from None
