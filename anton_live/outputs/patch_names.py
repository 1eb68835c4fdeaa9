"""Finds patch files without loading them."""

from pathlib import Path

from anton_live.errors import InputError
from anton_live.resources import shipped


def shipped_patches() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in shipped("patches").glob("[!_.]*.py")))


def find_patch(name_or_path: str) -> Path:
    """A patch is code, so pass a path only if it comes from the command line or the config."""
    names = shipped_patches()
    if name_or_path.lower() in names:
        return shipped("patches") / f"{name_or_path.lower()}.py"
    try:
        path = Path(name_or_path).expanduser()
        if path.suffix == ".py" and path.is_file():
            return path.resolve()
    except (OSError, RuntimeError):
        pass
    raise InputError(
        f"there is no patch {name_or_path[:200]!r}; "
        f"choose {', '.join(names)}, or give the path of a .py file"
    )
