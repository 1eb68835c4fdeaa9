"""The musical options that flags, configs and the Python API share, checked in one place."""

import re
import secrets
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.engine.requests import Brief, Setup, UserRules
from anton_live.engine.rulebook import RULEBOOKS, TEXTURES
from anton_live.errors import InputError
from anton_live.music.meter import Meter
from anton_live.music.modes import final_of, parse_mode
from anton_live.music.pitch import split_name
from anton_live.music.score import STYLES, Voice

SLOWEST, FASTEST = 20, 400
DEFAULT_DENSITY = 0.5


@dataclass(frozen=True)
class Choices:
    """None, or empty, means that the user did not say."""

    rules: str | None = None
    style: str | None = None
    mode: str | None = None
    key: str | None = None
    meter: Meter | None = None
    tempo: float | None = None
    seed: int | None = None
    bars: int | None = None
    notes: int | None = None
    rhythm: bool | None = None
    species: int | None = None
    cantus: int | None = None
    """Counted from 1 at the top, as users count."""
    texture: str | None = None
    mensurations: tuple[str, ...] = ()
    density: float | None = None
    subject: str | None = None
    allow: tuple[str, ...] = ()
    rule_files: tuple[UserRules, ...] = ()

    @classmethod
    def parse(cls, given: Mapping[str, Any], prefix: str = "") -> "Choices":
        """Takes text or Python values. An error starts with the prefix and the option's name."""
        return cls(**values.parse_table(given, PARSERS, prefix))

    def over(self, base: "Choices") -> "Choices":
        """These choices, with the base's wherever these have none."""
        own = {field.name: getattr(self, field.name) for field in fields(self)}
        return replace(base, **{k: v for k, v in own.items() if v is not None and v != ()})

    def setup(self, default_rules: str) -> Setup:
        rules = self.rules or default_rules
        edition = RULEBOOKS[rules]
        return Setup(
            rules=rules,
            style=self.style or edition.style,
            mode=self.mode or ("major" if rules == "anton" else "dorian"),
            meter=self.meter or edition.meter,
            notes=self.notes,
            rhythm=bool(self.rhythm),
            species=self.species,
            cantus=None if self.cantus is None else self.cantus - 1,
            texture=self.texture,
            mensurations=self.mensurations,
            allow=frozenset(self.allow),
            user_rules=self.rule_files,
        )

    def brief(self, default_rules: str) -> Brief:
        setup = self.setup(default_rules)
        return Brief(
            setup=setup,
            final=final_of(setup.mode, self.key),
            seed=new_seed() if self.seed is None else self.seed,
            bars=self.bars,
            density=DEFAULT_DENSITY if self.density is None else self.density,
            subject=parse_subject(self.subject) if self.subject else (),
        )


def new_seed() -> int:
    """Short enough to read off a screen and type again."""
    return secrets.randbelow(1_000_000)


def parse_subject(text: str) -> Voice:
    from anton_live.formats.typed import parse_theme

    return parse_theme(text)


def _subject(value: Any) -> str:
    parse_subject(text := values.text(value))
    return text


def _key(value: Any) -> str:
    name, octave = split_name(values.text(value))
    key = name if octave is None else f"{name}{octave}"
    final_of("major", key)
    return key


def _rule_id(value: Any) -> str:
    name = values.text(value).lower()
    if not re.fullmatch(r"[a-z0-9_-]{1,60}", name):
        raise InputError(f"{name[:60]!r} is not a rule id; `anton rules` lists them")
    return name


def _rule_files(value: Any) -> tuple[UserRules, ...]:
    from anton_live.textfile import read_text

    files = value if isinstance(value, list | tuple) else [value]
    return tuple(
        file if isinstance(file, UserRules) else UserRules(str(file), read_text(_path(file)))
        for file in files
    )


def _path(value: Any) -> Path:
    return value if isinstance(value, Path) else Path(values.text(value))


def _listed(parse: Callable[[Any], str]) -> Callable[[Any], tuple[str, ...]]:
    def parse_all(value: Any) -> tuple[str, ...]:
        items: Iterable[Any] = value if isinstance(value, list | tuple | set) else [value]
        return tuple(
            parse(w) for item in items for w in values.text(item).replace(",", " ").split()
        )

    return parse_all


PARSERS: dict[str, values.Parser] = {
    "rules": values.one_of(RULEBOOKS),
    "style": values.one_of(STYLES),
    "mode": lambda value: parse_mode(values.text(value)),
    "key": _key,
    "meter": lambda value: value if isinstance(value, Meter) else Meter.parse(values.text(value)),
    "tempo": values.number(SLOWEST, FASTEST),
    "seed": values.integer(0, 2**63 - 1),
    "bars": values.integer(1, 10_000_000),
    "notes": values.integer(1, 2_000),
    "rhythm": values.switch,
    "species": values.integer(1, 5),
    "cantus": values.integer(1, 4),
    "texture": values.one_of(TEXTURES),
    "mensurations": _listed(values.one_of(("2x2", "2x3", "3x2", "3x3"))),
    "density": values.number(0, 1),
    "subject": _subject,
    "allow": _listed(_rule_id),
    "rule_files": _rule_files,
}
