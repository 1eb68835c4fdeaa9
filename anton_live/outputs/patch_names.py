"""Finds the sound that a name or path stands for, without loading it."""

from pathlib import Path
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.outputs import soundfonts
from anton_live.outputs.no_audio import has_pyo, without_pyo
from anton_live.outputs.settings import PATCH_PROGRAMS, WOODWINDS, SynthSettings
from anton_live.resources import shipped

SAMPLED = ("brass", "choir", "church-organ", "harpsichord", "strings")
SUFFIXES = (".py", *soundfonts.SUFFIXES)
_PLUCKED = ("harpsichord", "lute")


class PatchFile(NamedTuple):
    path: Path


class Samples(NamedTuple):
    path: Path
    programs: tuple[int, ...]
    """For the voices from the top. The last takes all the lower ones."""
    insists: bool = True
    """False where the SoundFont's own instruments will do, if it lacks these."""
    swells: bool = True


def shipped_patches() -> tuple[str, ...]:
    return tuple(sorted(path.stem for path in shipped("patches").glob("[!_.]*.py")))


def patch_names() -> tuple[str, ...]:
    return (*shipped_patches(), *SAMPLED)


def find_patch(name_or_path: str) -> str:
    """A known name, or a whole path.

    A patch is code, so pass a path only if it comes from the command line or the config.
    """
    if name_or_path.lower() in patch_names():
        return name_or_path.lower()
    try:
        path = Path(name_or_path).expanduser()
        if soundfonts.is_soundfont(path):
            return str(soundfonts.checked_soundfont(path))
        if path.suffix == ".py" and path.is_file():
            return str(path.resolve())
    except OSError, RuntimeError:
        pass
    raise InputError(
        f"there is no patch {name_or_path[:200]!r}; "
        f"choose {', '.join(patch_names())}, or give the path of a .py, .sf2 or .sf3 file"
    )


def find_sound(name_or_path: str, settings: SynthSettings) -> PatchFile | Samples:
    """Raises an error that says what to install, if this machine cannot play it."""
    patch = find_patch(name_or_path)
    if patch in SAMPLED:
        return _general_midi(patch, settings)
    if patch in shipped_patches():
        if has_pyo():
            return PatchFile(shipped("patches") / f"{patch}.py")
        try:
            return _general_midi(patch, settings)
        except InputError:
            raise without_pyo() from None
    if patch.endswith(".py"):
        if not has_pyo():
            raise without_pyo(samples_will_do=False)
        return PatchFile(Path(patch))
    soundfonts.find_fluidsynth()
    return Samples(Path(patch), settings.programs or WOODWINDS, insists=bool(settings.programs))


def _general_midi(name: str, settings: SynthSettings) -> Samples:
    soundfonts.find_fluidsynth()
    path = settings.soundfont or next(iter(soundfonts.system_soundfonts()), None)
    if path is None:
        raise InputError(f"{name} needs a SoundFont; {soundfonts.SOUNDFONT_ADVICE}")
    checked = soundfonts.checked_soundfont(path)
    return Samples(checked, PATCH_PROGRAMS[name], swells=name not in _PLUCKED)
