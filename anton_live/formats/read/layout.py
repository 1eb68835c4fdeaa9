"""The ANTON paper's human-readable layout, whose rows start with a bar, as typed lines."""

import re
from collections.abc import Iterator, Sequence

from anton_live.errors import InputError
from anton_live.music.modes import MODES

_ROW = re.compile(r"([A-Za-z0-9 ]{0,16})\|(.*)")
_PITCHES = re.compile(r"([0-9]{1,3}|r|\?)")
_MOVES = re.compile(r'[-+][0-9]{1,3}|0|""')
_HEADING = re.compile(rf"([A-G][#b]?) ({'|'.join(MODES)}), [\w ]+, ([0-9]+/[0-9]+)(.*)")

Line = tuple[int, str]


def is_layout(lines: Sequence[str]) -> bool:
    """Only this layout has a row of moves, or of beats."""
    for line in lines:
        row = _ROW.fullmatch(line.strip())
        if row and row[1].strip() == "Beat":
            raise InputError("the text layout of florid music is not read; use JSON or MusicXML")
        cells = row[2].split() if row and not row[1].strip() else []
        if all(map(_MOVES.fullmatch, cells)) and set(cells) - {"0"}:
            return True
    return any(map(_HEADING.fullmatch, lines[:2]))


def typed_lines(lines: Sequence[str]) -> Iterator[Line]:
    """The rows of MIDI numbers and the rhythm. Names and moves only repeat the numbers."""
    voices: dict[str, tuple[int, list[str]]] = {}
    lengths: list[str] = []
    tree: Line | None = None
    headings = 0
    for number, line in enumerate(lines, 1):
        if heading := _HEADING.fullmatch(line.strip()):
            if (headings := headings + 1) > 1:
                raise InputError(f"line {number}: a second piece starts; keep one in a file")
            yield from ((number, setting) for setting in _settings(heading))
        if not (row := _ROW.fullmatch(line.strip())):
            continue
        label, cells = row[1].strip(), row[2].split()
        if label == "Length":
            lengths += cells
        elif row[2].strip().startswith("("):
            tree = (number, row[2])
        elif set(cells) - {"0"} and all(map(_PITCHES.fullmatch, cells)):
            voices.setdefault(label or str(number), (number, []))[1].extend(cells)
    for number, cells in voices.values():
        if len(cells) == len(lengths):
            cells = [f"{cell}:{length}" for cell, length in zip(cells, lengths, strict=True)]
        yield number, " ".join(cells)
    if tree and not lengths:
        yield tree


def _settings(heading: re.Match[str]) -> Iterator[str]:
    yield from (f"key: {heading[1]}", f"mode: {heading[2]}", f"meter: {heading[3]}")
    yield from (f"tempo: {tempo}" for tempo in re.findall(r"tempo ([0-9.]+)", heading[4]))
    yield from (f"rules: {rules}" for rules in re.findall(r"(\w+) rules", heading[4]))
