"""The settings of a typed piece, such as `mode: dorian` and `key: D minor`."""

import re
from collections.abc import Callable
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats.read.typed_names import LANGUAGES, Naming, parse_name
from anton_live.formats.read.typed_notes import parse_length
from anton_live.music.modes import MODES
from anton_live.music.parsers import MUSIC_PARSERS
from anton_live.rulebooks.registry import RULEBOOKS

SETTINGS: dict[str, Callable[[str], Any]] = {
    **MUSIC_PARSERS,
    "rules": values.one_of(RULEBOOKS),
    "pickup": parse_length,
    "names": values.one_of(LANGUAGES),
    "title": lambda text: " ".join(text.split()),
    "composer": lambda text: " ".join(text.split()),
}
FREE_TEXT = ("title", "composer")
_OTHER_NAMES = {
    **dict.fromkeys(("metre", "time", "time signature"), "meter"),
    **dict.fromkeys(("final", "tonic"), "key"),
    **dict.fromkeys(("upbeat", "anacrusis"), "pickup"),
    "bpm": "tempo",
}
_MODE_WORDS = {
    **{name: mode for mode in MODES for name in (mode, mode[:3])},
    **dict.fromkeys(("ionian", "dur", "majeur", "maggiore", "mayor"), "major"),
    **dict.fromkeys(("aeolian", "moll", "mineur", "minore", "menor", "m"), "minor"),
}
_KEY_AND_MODE = re.compile(rf"(?i)(.{{1,12}}?)[ ,-]*({'|'.join(_MODE_WORDS)})( mode)?")
_METER_SIGNS = {"c": "4/4", "c|": "2/2", "¢": "2/2", "common": "4/4", "cut": "2/2"}


def setting_named(label: str) -> str | None:
    name = _OTHER_NAMES.get(label.lower(), label.lower())
    return name if name in SETTINGS else None


def add_setting(settings: dict[str, Any], name: str, text: str) -> None:
    if name in ("key", "mode") and (both := _key_and_mode(text)):
        keep(settings, "key", SETTINGS["key"](both[0]))
        name, text = "mode", both[1]
    elif name == "key":
        text = _key(text, german=settings.get("names") == "german") or text
    elif name == "meter":
        text = _METER_SIGNS.get(text.lower(), text)
    elif name == "tempo":
        text = re.sub(r"(?i)^(♩|q|1/4) ?= ?| ?bpm$", "", text)
    keep(settings, name, SETTINGS[name](text))


def bare_setting(line: str) -> tuple[str, str] | None:
    """A heading that only names a key or a mode, such as `D minor` or `mode dorian`."""
    text = re.sub(r"(?i)^(key of|key|mode|in) ", "", line)
    if _key_and_mode(text):
        return "key", text
    return ("mode", text) if text.lower() in MODES else None


def keep(settings: dict[str, Any], name: str, value: Any) -> None:
    if settings.setdefault(name, value) != value:
        raise InputError(f"the {name} is given twice, and differently")


def _key_and_mode(text: str) -> tuple[str, str] | None:
    if not (found := _KEY_AND_MODE.fullmatch(text)):
        return None
    word = found[2].lower()
    key = _key(found[1], german=word in ("dur", "moll"))
    return (key, "major" if found[2] == "M" else _MODE_WORDS[word]) if key else None


def _key(text: str, german: bool) -> str | None:
    name = parse_name(re.sub(r"(?i) (?=sharp|flat|[#b♭♯]$)", "", text.strip()))
    if not name:
        return None
    spelling, octave = Naming(german).read(name)
    return spelling if octave is None else f"{spelling}{octave}"
