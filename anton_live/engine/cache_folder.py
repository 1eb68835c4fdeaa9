"""Says where ground programs are kept, and whether they can be. It does not import clingo."""

from pathlib import Path
from tempfile import TemporaryFile

from anton_live.resources import user_folder


def cache_folder() -> Path:
    """Returns the folder for ground programs, which need not exist yet."""
    return user_folder("XDG_CACHE_HOME", ".cache") / "ground"


def cache_problem() -> str | None:
    """Tries to write in the folder. Returns a line for the user if that fails, and else None."""
    folder = cache_folder()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\n")  # A full disk may still take an empty file.
    except OSError as error:
        return (
            f"cannot keep ground programs in {folder}: {error.strerror or error}, so each start "
            "and each change of rules is slower; set XDG_CACHE_HOME to a folder that can be written"
        )
    return None
