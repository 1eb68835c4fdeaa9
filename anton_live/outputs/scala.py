"""Reads a Scala scale file."""

import re
from math import log2
from pathlib import Path

from anton_live.errors import InputError
from anton_live.textfile import read_text
from anton_live.values import shown

_MOST_DEGREES = 1200
_PERIODS = (100.0, 4800.0)
_CENTS = re.compile(r"[-+]?([0-9]{1,6}\.[0-9]{0,30}|\.[0-9]{1,30})(?![0-9.,/])")
_RATIO = re.compile(r"([0-9]{1,40})(?:\s*/\s*([0-9]{1,40}))?(?![0-9.,]|\s*/)")
_PITCH = "write cents with a point, as in 701.955, or a ratio, as in 3/2"


def read_scale(path: Path) -> tuple[float, ...]:
    """The cents of each degree above the first. The last is the interval at which they repeat."""
    try:
        numbered = enumerate(map(str.strip, read_text(path).split("\n")), 1)
    except InputError as error:
        raise InputError(f"{error}; give the path of a Scala scale") from None
    # The first line describes the scale, and may be empty.
    uncommented = [(number, line) for number, line in numbered if not line.startswith("!")]
    lines = [(number, line) for number, line in uncommented[1:] if line]
    count = re.match(r"[0-9]{1,4}(?![0-9.,/])", lines[0][1]) if lines else None
    if not count or not 1 <= int(count[0]) <= _MOST_DEGREES:
        raise InputError(
            f"{path} is not a Scala scale; after a line that describes it, "
            f"give the number of notes, from 1 to {_MOST_DEGREES}"
        )
    degrees = tuple(_cents(path, *line) for line in lines[1 : 1 + int(count[0])])
    if len(degrees) < int(count[0]):
        raise InputError(
            f"{path} announces {count[0]} notes but has {len(degrees)}; "
            "add the rest, or correct the number"
        )
    if not _PERIODS[0] <= degrees[-1] <= _PERIODS[1]:
        raise InputError(f"{path}: end the scale with the interval at which it repeats, as in 2/1")
    return degrees


def _cents(path: Path, number: int, line: str) -> float:
    if cents := _CENTS.match(line):
        return float(cents[0])
    if (ratio := _RATIO.match(line)) and int(ratio[1]) and int(ratio[2] or 1):
        return 1200 * log2(int(ratio[1]) / int(ratio[2] or 1))
    raise InputError(f"{path}, line {number}: {shown(line)} is not a pitch; {_PITCH}")
