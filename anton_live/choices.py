"""The musical options that flags, configs and the Python API share, checked in one place."""

import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

from anton_live import values
from anton_live.engine.options import TUNE, Options, ScoreFile, options_of
from anton_live.engine.requests import ComposeRequest, Setup, UserRules
from anton_live.errors import InputError
from anton_live.music.ensemble import STYLES
from anton_live.music.meter import Meter
from anton_live.music.modes import final_of
from anton_live.music.parsers import MUSIC_PARSERS
from anton_live.music.score import Score, Voice
from anton_live.music.spelling import key_name
from anton_live.rulebooks.registry import RULEBOOKS, all_options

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
    density: float | None = None
    subject: str | None = None
    allow: tuple[str, ...] = ()
    rule_files: tuple[UserRules, ...] = ()
    lock: tuple[str, ...] = ()
    options: Options = ()
    """Those that belong to one rulebook or another."""

    @classmethod
    def parse(cls, given: Mapping[str, Any], prefix: str = "") -> Choices:
        """Takes text or Python values. An error starts with the prefix and the option's name."""
        return cls.of(**values.parse_table(given, PARSERS, prefix))

    @classmethod
    def of(cls, **parsed: Any) -> Choices:
        return cls().changed(**parsed)

    def changed(self, **parsed: Any) -> Choices:
        """Takes common options and rulebooks' own alike."""
        common = {name: parsed.pop(name) for name in _COMMON if name in parsed}
        return replace(self, **common, options=options_of(dict(self.options) | parsed))

    @property
    def given(self) -> dict[str, Any]:
        """Each choice that was made, by name."""
        common = options_of({name: getattr(self, name) for name in _COMMON})
        return dict(common + self.options)

    def over(self, base: Choices) -> Choices:
        """These choices, with the base's wherever these have none."""
        return base.changed(**self.given)

    def setup(self, default_rules: str) -> Setup:
        """The options of other rulebooks are left out."""
        info, given = RULEBOOKS[self.rules or default_rules], dict(self.options)
        usual = tune.score if (tune := TUNE.of(self)) and TUNE in info.options else info
        setup = Setup(
            rules=info.name,
            voices=STYLES[self.style or info.style],
            mode=self.mode or usual.mode,
            meter=self.meter or usual.meter,
            allow=frozenset(self.allow),
            user_rules=self.rule_files,
        )
        return setup.with_options(**{o.name: given.get(o.name) for o in info.options})

    def final(self, setup: Setup) -> int:
        tune = TUNE.of(setup)
        return final_of(setup.mode, self.key or (tune and _key_of(tune.score)))

    def request(self, default_rules: str) -> ComposeRequest:
        setup = self.setup(default_rules)
        return ComposeRequest(
            setup=setup,
            final=self.final(setup),
            seed=new_seed() if self.seed is None else self.seed,
            bars=self.bars,
            density=DEFAULT_DENSITY if self.density is None else self.density,
            subject=parse_subject(self.subject) if self.subject else (),
        )


_COMMON = tuple(field.name for field in fields(Choices) if field.name != "options")


def _key_of(score: Score) -> str:
    return key_name(score.mode, score.final, score.key)


def new_seed() -> int:
    """Short enough to read off a screen and type again."""
    return secrets.randbelow(1_000_000)


def parse_subject(text: str) -> Voice:
    from anton_live.formats.read.typed_notes import parse_theme

    return parse_theme(text)


def _subject(value: Any) -> str:
    parse_subject(text := values.text(value))
    return text


def _tune(value: Any) -> ScoreFile:
    from anton_live.formats.read import read

    if isinstance(value, ScoreFile):
        return value
    path = _path(value).expanduser().resolve()
    score, tune = read(path), ScoreFile(path)
    if not score.voices or not score.voices[0] or score.blanks:
        raise InputError(f"{path.name}: a tune is the top voice, with notes and no gaps")
    if len(score.bars.meters) > 1:
        raise InputError(f"{path.name}: a tune must keep to one time signature")
    tune.score = replace(score, source=None)
    return tune


def _voice_names(value: Any) -> tuple[str, ...]:
    """Commas part them, since a part's name may have a space in it."""
    items = values.listed(lambda item: str(item) if type(item) is int else values.text(item))(value)
    return tuple(name.strip() for item in items for name in item.split(",") if name.strip())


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


PARSERS: dict[str, values.Parser] = {
    "rules": values.one_of(RULEBOOKS),
    "style": values.one_of(STYLES),
    **MUSIC_PARSERS,
    "seed": values.integer(0, 2**63 - 1),
    **{name: option.parse for name, option in all_options().items()},
    TUNE.name: _tune,
    "density": values.number(0, 1),
    "subject": _subject,
    "allow": values.words(_rule_id),
    "rule_files": _rule_files,
    "lock": _voice_names,
}
