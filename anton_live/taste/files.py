"""Tastes as TOML files. `docs/taste.md` has the format."""

import json
import re
from collections.abc import Hashable, Iterator, Mapping
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from anton_live.errors import InputError
from anton_live.music.gamut import Pitch
from anton_live.resources import shipped
from anton_live.taste.outlook import Cue
from anton_live.taste.pitch_traits import PitchQuestion
from anton_live.taste.scene import Scene, Sung, singers_around
from anton_live.taste.time_traits import (
    EndingQuestion,
    EntryQuestion,
    LengthQuestion,
    SectionQuestion,
)
from anton_live.taste.tune_traits import GoalQuestion, LineEndQuestion
from anton_live.taste.weights import CHOICES, Feature, Row, Taste
from anton_live.textfile import read_text
from anton_live.tomlfile import parse_toml

FORMAT, _FORMAT_WITH_MODEL = "anton-live-taste/1", "anton-live-taste/2"
_WORDS: dict[str, Hashable] = {"-": None, "yes": True, "no": False}
_HEAVIEST, _LARGEST = 100, 20_000_000
_SHARPEST = 10
_KEYS = {"choice", "weighs", "given", "paired", "about", "weights"}


def _word(value: Hashable) -> str:
    if isinstance(value, tuple):
        return "/".join(map(_word, value))
    return (
        "-" if value is None else "yes" if value is True else "no" if value is False else str(value)
    )


@cache
def _value(word: str) -> Hashable:
    if "/" in word:
        return tuple(map(_value, word.split("/")))
    return int(word) if re.fullmatch(r"[-+]?[0-9]{1,9}", word) else _WORDS.get(word, word)


def pattern_text(feature: Feature, situation: Hashable) -> str:
    values = situation if len(feature.given) != 1 else (situation,)
    assert isinstance(values, tuple)
    return " ".join(map(_word, values)) or "always"


def taste_text(taste: Taste) -> str:
    model = taste.model if taste.model and taste.model.network else None
    lines = [f'format = "{_FORMAT_WITH_MODEL if model else FORMAT}"']
    lines += [f"{key} = {_quoted(getattr(taste, key))}" for key in ("rules", "about")]
    lines += [f"sharpness = {taste.sharpness}"] * (taste.sharpness != 1)
    for feature in taste.features:
        lines += ["", f"[features.{_quoted(feature.name)}]"]
        for key in ("about", "choice", "weighs", "given", "paired"):
            lines += [f"{key} = {_quoted(value)}" for value in [getattr(feature, key)] if value]
        lines += ["weights = '''", *sorted(_row_lines(feature), key=_natural), "'''"]
    if model:
        from anton_live.taste.model import model_lines

        lines += ["", *model_lines(model)]
    return "\n".join(lines) + "\n"


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")


def _natural(line: str) -> list[tuple[int, str]]:
    words = line.partition(":")[0].split()
    return [(value, "") if type(value := _value(word)) is int else (999, word) for word in words]


def _row_lines(feature: Feature) -> Iterator[str]:
    for situation, row in feature.rows.items():
        ranked = sorted(row.items(), key=lambda item: -item[1])
        if pairs := [f"{_word(entry)}={weight:.2f}" for entry, weight in ranked]:
            yield f"{pattern_text(feature, situation)}: {' '.join(pairs)}"


def shipped_tastes() -> list[str]:
    return sorted(path.stem for path in shipped("tastes").glob("*.toml"))


def located(name: str) -> str:
    """A shipped taste's name, or the full path of a file that has been found to be a taste."""
    if name in shipped_tastes():
        return name
    if not (path := Path(name).expanduser()).suffix and not path.exists():
        raise InputError(
            f"there is no taste {name[:60]!r}; give a file, or one of {', '.join(shipped_tastes())}"
        )
    return open_taste(str(path.resolve())).name


def open_taste(name: str) -> Taste:
    path = shipped("tastes") / f"{name}.toml" if name in shipped_tastes() else Path(name)
    return parse_taste(name, read_text(path, _LARGEST))


@lru_cache(maxsize=4)
def parse_taste(name: str, text: str) -> Taste:
    try:
        table = parse_toml(text)
        if (stated := table.get("format")) not in (FORMAT, _FORMAT_WITH_MODEL):
            newer = str(stated).startswith(FORMAT[:-1])
            raise InputError(
                "it is from a later anton-live" if newer else f'a taste has format = "{FORMAT}"'
            )
        features, model = table.get("features", {}), None
        if stated == _FORMAT_WITH_MODEL:
            # It needs numpy, which a command that only names a taste should not wait for.
            from anton_live.taste.model import parse_model

            model = parse_model(table.get("model"))
        if not isinstance(features, dict) or not (features or model):
            raise InputError("it has no [features]")
        found = tuple(_feature(key, entry) for key, entry in features.items())
        if (base_name := table.get("adds_to")) is not None:
            if base_name == name or base_name not in shipped_tastes():
                raise InputError(f"adds_to is one of {', '.join(shipped_tastes())}")
            base = open_taste(base_name)
            found = (*(f for f in base.features if f.name not in features), *found)
            model = model or base.model
        sharpness = table.get("sharpness", 1)
        if type(sharpness) not in (int, float) or not 0 < sharpness <= _SHARPEST:
            raise InputError(f"sharpness is a number above 0, up to {_SHARPEST}")
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    rules, about = (str(table.get(key, "")) for key in ("rules", "about"))
    return Taste(name, found, rules, about, sharpness, model)


def _feature(name: str, table: Any) -> Feature:
    try:
        if not isinstance(table, Mapping) or table.keys() - _KEYS:
            raise InputError(f"its keys are {', '.join(sorted(_KEYS))}")
        choice, weighs, given = table.get("choice"), table.get("weighs"), table.get("given", [])
        paired, weights = table.get("paired") is True, table.get("weights", "")
        if choice not in CHOICES or (paired and choice != "pitch"):
            raise InputError(f"choice is one of {', '.join(CHOICES)}, and only pitch is paired")
        single, listed = traits(choice, paired)
        if weighs not in listed:
            raise InputError(f"weighs is one of {', '.join(listed)}")
        if not isinstance(given, list) or any(trait not in single for trait in given):
            raise InputError(f"given is a list from {', '.join(single)}")
        feature = Feature(name, choice, weighs, tuple(given), paired, str(table.get("about", "")))
        if not isinstance(weights, str):
            raise InputError("weights is text, with a row on each line")
        feature.rows.update(_row(line, len(given)) for line in weights.splitlines() if line.strip())
    except InputError as error:
        raise InputError(f"feature {name[:60]!r}: {error}") from None
    return feature


def _row(line: str, given: int) -> tuple[Hashable, Row]:
    head, colon, body = line.partition(":")
    situation, words = tuple(map(_value, head.split())), body.replace("=", " ").split()
    try:
        row = dict(zip(map(_value, words[::2]), map(float, words[1::2]), strict=True))
    except ValueError:
        colon = ""
    if (
        not colon
        or len(situation) != (given or 1)
        or not sum(map(abs, row.values())) < _HEAVIEST * (len(row) + 1)
    ):
        words_due = f"{given or 1} word{'s' * (given > 1)}"
        raise InputError(
            f"{line.strip()[:60]!r} is not {words_due}, a colon, and pairs such as 2=-0.5"
        )
    return situation[0] if given == 1 else situation[:given], row


@cache
def traits(choice: str, paired: bool = False) -> tuple[list[str], list[str]]:
    """The names of those with one value, and of those with one for each option."""
    scene, pitch = Scene(singers_around((4, 0)), 0), Pitch(0, 0)
    for tick in (0, 4):
        scene = scene.moved_to(tick, scene.place)
        scene.waiting, scene.coming = [0, 1], [(), [Sung(tick + 4, tick + 8, 0, 0)]]
        scene.strike(1, pitch)
        cue = Cue(goal=pitch, target=0)
        question: Any = PitchQuestion(scene, 0, cue, [pitch], (8, 0))
        scene.strike(0, pitch)
        scene.listen()
    question = {
        "entry": EntryQuestion(scene, 0, cue),
        "ending": EndingQuestion(scene, 0, cue),
        "length": LengthQuestion(scene, 0, cue, False, [4]),
        "line_end": LineEndQuestion(0, [pitch], 0, 0, [pitch]),
        "goal": GoalQuestion(0, [0], 0, [0]),
        "section": SectionQuestion(4, None, False),
    }.get(choice.removeprefix("subject_"), question.pairs[0] if paired else question)
    names = [name for name in dir(question) if name[0] != "_" and name not in ("options", "pairs")]
    listed = [n for n in names if n in ("answers", "paces") or type(getattr(question, n)) is list]
    return [name for name in names if name not in listed], listed
