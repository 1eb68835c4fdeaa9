"""Finds which typed lines are voices of their own, and which go on with a voice above."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import groupby, pairwise
from statistics import mean
from typing import NamedTuple

from anton_live.errors import InputError
from anton_live.formats import limits
from anton_live.formats.read.typed_lines import TypedLine
from anton_live.formats.read.typed_notes import TypedBar

_RANKS = re.compile(r"(?i)(?:(s|sopran\w*)|(a|alt\w*)|(t|tenore?)|(b|bass\w*))\.? ?[0-9]?")


class Staff(NamedTuple):
    """One voice's share of one system."""

    line: TypedLine
    bars: list[TypedBar]

    @property
    def height(self) -> float | None:
        pitches = [word.pitch for bar in self.bars for word in bar.words if word.kind == "note"]
        return mean(pitches) if pitches else None


def voices_of(staves: Sequence[Staff], remark: Callable[[str], None]) -> list[list[Staff]]:
    """For each voice from the top down, its staff in each system."""
    systems = _by_label(staves) or _by_blank_lines(staves, remark)
    if any(len(system) != len(systems[0]) for system in systems):
        odd = next(system for system in systems if len(system) != len(systems[0]))
        raise InputError(
            f"the system at line {odd[0].line.number} has {len(odd)} voices, and the first has "
            f"{len(systems[0])}; write rests for a voice that is silent"
        )
    if len(systems[0]) > limits.VOICES:
        raise InputError(
            f"{len(systems[0])} voices are more than the limit of {limits.VOICES}; "
            "each line is a voice, unless the line before ends with \\"
        )
    voices = [list(voice) for voice in zip(*systems, strict=True)]
    ranks = [_RANKS.fullmatch(voice[0].line.label or "") for voice in voices]
    order = [rank.lastindex or 0 for rank in ranks if rank]
    lettered = [voice[0].line.label for voice in voices][:2] == ["A", "B"]
    if len(order) == len(voices) and order != sorted(order) and not lettered:
        remark("ordering the voices by their labels, from the highest down")
        voices = [voices[index] for index in sorted(range(len(order)), key=order.__getitem__)]
    return voices


def _by_label(staves: Sequence[Staff]) -> list[list[Staff]] | None:
    """A label that comes again starts a system, unless it is that of the line just above."""
    if not staves[0].line.label:
        return None
    systems: list[dict[tuple[str, int], Staff]] = [{}]
    seen: Counter[str] = Counter()
    for before, staff in pairwise([staves[0], *staves]):
        name = _short(staff.line.label, systems[0])
        apart = staff.line.block != before.line.block
        if name and seen[name] and (apart or name != _short(before.line.label, systems[0])):
            systems.append({})
            seen.clear()
        systems[-1][name, seen[name]] = staff
        seen[name] += 1
    if len(systems) == 1:
        return [list(staves)] if all(staff.line.label for staff in staves) else None
    first = systems[0]
    for system in systems:
        if strangers := [staff for key, staff in system.items() if key not in first]:
            line = strangers[0].line
            raise InputError(f"line {line.number}: this voice is not in the first system")
    return [[system[key] for key in first if key in system] for system in systems]


def _short(label: str | None, known: dict[tuple[str, int], Staff]) -> str:
    """Later systems may shorten `Soprano` to `S`."""
    name = (label or "").lower().rstrip(".")
    longer = {other for other, _ in known if other.startswith(name) and len(other) > len(name) + 2}
    return longer.pop() if name and len(longer) == 1 and (name, 0) not in known else name


def _by_blank_lines(staves: Sequence[Staff], remark: Callable[[str], None]) -> list[list[Staff]]:
    """Blocks of equally many lines are systems, unless each lies below the one before."""
    blocks = [list(block) for _, block in groupby(staves, key=lambda staff: staff.line.block)]
    if len(blocks) == 1:
        second, third = (staff.height for staff in [*staves, *staves, *staves][1:3])
        if len(staves) > 3 and second and third and third > second + 5:
            remark("voice 3 lies above voice 2; a new system needs a blank line before it")
        return blocks
    sizes = {len(block) for block in blocks}
    heights = [[s.height for s in block if s.height is not None] for block in blocks]
    falling = all(
        upper and lower and max(lower) <= min(upper) + 1 and mean(lower) < mean(upper) - 4
        for upper, lower in pairwise(heights)
    )
    if len(sizes) == 1 and sizes != {1} and not (falling and len(staves) <= limits.VOICES):
        remark(f"reading {len(blocks)} systems of {len(blocks[0])} voices (labels override)")
        return blocks
    if sizes != {1} or not falling:
        remark(
            f"reading the lines as {len(staves)} voices; to go on after a blank line, "
            "label each line, as in `S: D4 F4`"
        )
    return [list(staves)]
