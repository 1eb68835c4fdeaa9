"""JSON scores: one a line, laid out over many lines, or in a list."""

import json
import re
from math import isfinite

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.json_score import score_from_json
from anton_live.formats.read.draft import Hints
from anton_live.music.score import Score

_SPACE = re.compile(r"\s*")
_MOST_VALUES = 8 * limits.NOTES


def read_json(text: str, _hints: Hints) -> list[Score]:
    # Counted before parsing, which takes many times a file's size in memory.
    limits.check_notes(text.count('"pitch"'))
    if text.count(",") + text.count("[") + text.count("{") > _MOST_VALUES:
        raise InputError(f"there are more JSON values than the limit of {_MOST_VALUES:,}")
    documents = _documents(text)
    scores = []
    for number, document in enumerate(documents, 1):
        try:
            scores.append(score_from_json(document))
        except InputError as error:
            raise InputError(f"piece {number}: {error}" if documents[1:] else str(error)) from None
    if not scores:
        raise InputError("there is no score in this JSON")
    return scores


def _documents(text: str) -> list[object]:
    decoder = json.JSONDecoder(parse_float=_number, parse_constant=_number)
    documents: list[object] = []
    position = _skip(text, 0)
    while position < len(text):
        try:
            document, end = decoder.raw_decode(text, position)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"{place}: the JSON is damaged: {error.msg}") from None
        except RecursionError:
            raise InputError("the JSON is nested too deeply") from None
        except ValueError, OverflowError:
            raise InputError("the JSON holds a number that is too long, or not finite") from None
        documents += document if isinstance(document, list) else [document]
        position = _skip(text, end)
    return documents


def _number(text: str) -> float:
    """Some programs write every number with a point, as in `"pitch": 60.0`."""
    number = float(text)
    if not isfinite(number):
        raise OverflowError
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def _skip(text: str, position: int) -> int:
    space = _SPACE.match(text, position)
    return space.end() if space else position
