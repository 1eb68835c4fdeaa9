"""The field `written` of a JSON score: composer, parts, bars and signs."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any

from anton_live import values
from anton_live.errors import InputError
from anton_live.formats.json_fields import (
    Json,
    each,
    needed,
    optional,
    parse_meter,
    parse_text,
    parse_time,
    present,
)
from anton_live.music.bars import Bar
from anton_live.music.score import Score
from anton_live.music.signs import Part, Sign, SignKind

_VERSION = 1
_number = values.integer(-(10**7), 10**7)
_clef = values.matching(r"[CFG][1-5]([-+](8|15))?", "a clef such as G2, F4, C3 or G2-8")


def written_to_json(score: Score) -> Json | None:
    """A program may have taken voices out of the score and left their parts and signs."""
    voices = len(score.voices)
    parts = score.parts if len(score.parts) == voices else ()
    fields = present(
        composer=score.composer,
        parts=[present(name=part.name, clef=part.clef) for part in parts] or None,
        bars=[_bar_to_json(bar) for bar in score.stated_bars] or None,
        signs=[_sign_to_json(sign) for sign in score.signs if (sign.voice or 0) < voices] or None,
    )
    return {"version": _VERSION, **fields} if fields else None


def _bar_to_json(bar: Bar) -> Json:
    return present(
        start=str(bar.start),
        meter=str(bar.meter),
        number=bar.number,
        length=None if bar.length == bar.meter.bar else str(bar.length),
        lacks=str(bar.lacks) if bar.lacks else None,
        suffix=bar.suffix or None,
    )


def _sign_to_json(sign: Sign) -> Json:
    return present(
        kind=sign.kind.value,
        start=str(sign.start),
        length=str(sign.length) if sign.length else None,
        voice=None if sign.voice is None else sign.voice + 1,
        text=sign.text or None,
        number=sign.number or None,
    )


def with_written(score: Score) -> Score:
    """Takes the field out of the details. Without our version it is the user's own, and stays."""
    details, voices = dict(score.details), len(score.voices)
    data = details.pop("written", None)
    if not isinstance(data, dict) or data.get("version") != _VERSION:
        return score
    parts = each(data, "parts", "part", _part)
    if parts and len(parts) != voices:
        raise InputError(f"parts: there are {len(parts)} for {voices} voices")
    bars = sorted(each(data, "bars", "bar", _bar))
    if any(before.start == after.start for before, after in pairwise(bars)):
        raise InputError("bars: two of them have the same start")
    signs = each(data, "signs", "sign", lambda item: _sign(item, voices))
    return replace(
        score,
        details=details,
        composer=optional(data, "composer", parse_text),
        parts=tuple(parts),
        stated_bars=tuple(bars),
        signs=tuple(sorted(signs, key=lambda sign: sign.start)),
    )


def _part(item: Any) -> Part:
    return Part(optional(item, "name", parse_text), optional(item, "clef", _clef))


def _bar(item: Any) -> Bar:
    meter = needed(item, "meter", parse_meter)
    bar = Bar(
        start=needed(item, "start", parse_time),
        length=optional(item, "length", parse_time) or meter.bar,
        meter=meter,
        number=needed(item, "number", _number),
        lacks=optional(item, "lacks", parse_time) or Fraction(0),
        suffix=optional(item, "suffix", values.matching("[a-z]", "a letter")) or "",
    )
    if bar.lacks >= meter.bar:
        raise InputError("lacks: an upbeat lacks less than a whole bar")
    return bar


def _sign(item: Any, voices: int) -> Sign:
    kind = SignKind(needed(item, "kind", values.one_of(tuple(SignKind))))
    voice = optional(item, "voice", values.integer(1, voices))
    number = values.integer(-7, 7) if kind == SignKind.KEY else values.integer(0, 99)
    return Sign(
        kind=kind,
        start=needed(item, "start", parse_time),
        length=optional(item, "length", parse_time) or Fraction(0),
        voice=None if voice is None else voice - 1,
        text=optional(item, "text", parse_text) or "",
        number=optional(item, "number", number) or 0,
    )
