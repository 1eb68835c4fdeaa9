"""Reads all the TOML that the program takes: configs, MIDI maps and tastes.

`tomllib` needs memory in proportion to the square of a key's length, about a kilobyte for each
table, and a level of Python's stack for each level of nesting. So the text is measured first.
"""

import re
from pathlib import Path
from typing import Any

from anton_live.errors import InputError
from anton_live.textfile import read_text

_MOST_KEY_PARTS = 16
_DEEPEST_NESTING = 16
_LONGEST_WORD = 1000
_MOST_TOKENS = 200_000
# A string that is never closed runs to its end, where tomllib refuses it. The quantifiers are
# possessive, so that no text makes the search go back.
_TOKEN = re.compile(
    r"""
      (?P<line_end> [\#\n] (?: (?<=\#) [^\n]*+ | \s++ | \# )*+ )
    | (?P<string>
          "{3} (?: [^"\\]++ | \\. | "(?!"") )*+ "{0,5}
        | '{3} (?: [^']++ | '(?!'') )*+ '{0,5}
        | " (?: [^"\\\n]++ | \\. )*+ "?
        | ' [^'\n]*+ '?
      )
    | (?P<dot> \. )
    | (?P<opening> [\[{] )
    | (?P<closing> [\]}] )
    | (?P<separator> [=,] )
    | (?P<word> [^\s\#"'.\[\]{}=,]++ )
    """,
    re.VERBOSE | re.DOTALL,
)


def read_toml(path: Path) -> dict[str, Any]:
    """Reads a TOML file in any encoding. An error starts with the file's path."""
    text = read_text(path)
    try:
        return parse_toml(text)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def parse_toml(text: str) -> dict[str, Any]:
    """Parses TOML, and raises InputError if it is invalid or would be costly to parse."""
    import tomllib

    _check_limits(text)
    try:
        return tomllib.loads(text)
    except ValueError as error:
        raise InputError(f"this is not valid TOML: {error}") from None


def _check_limits(text: str) -> None:
    """Goes through the text once, passing over strings and comments."""
    key_parts, depth = 1, 0
    for count, token in enumerate(_TOKEN.finditer(text), 1):
        kind = token.lastgroup
        if kind == "dot":
            key_parts += 1
        elif kind not in ("word", "string"):
            key_parts = 1
            depth += (kind == "opening") - (kind == "closing")

        if key_parts > _MOST_KEY_PARTS:
            problem = f"a key has more than {_MOST_KEY_PARTS} parts with dots between them"
        elif depth > _DEEPEST_NESTING:
            problem = f"lists and tables are nested more than {_DEEPEST_NESTING} deep"
        elif kind == "word" and token.end() - token.start() > _LONGEST_WORD:
            problem = f"a key or number is longer than {_LONGEST_WORD:,} characters"
        elif count > _MOST_TOKENS:
            problem = f"the file has more than {_MOST_TOKENS:,} keys, values and punctuation marks"
        else:
            continue
        line = text.count("\n", 0, token.start()) + 1
        raise InputError(f"line {line}: {problem}")
