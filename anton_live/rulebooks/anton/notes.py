"""The rulebook's note numbers, and the registers that the solver chooses them from."""

from collections.abc import Iterable

FINAL = 25
Line = tuple[int, ...]
Lines = tuple[Line, ...]
Registers = tuple[range, ...]

_HIGHEST = {1: 49, 2: 61, 3: 61, 4: 68}
_COMFORTABLE = {
    1: ((18, 37),),
    2: ((25, 44), (15, 32)),
    3: ((29, 44), (22, 37), (13, 30)),
    4: ((32, 47), (25, 41), (20, 34), (13, 28)),
}


def comfortable(voices: int) -> Registers:
    """Where each voice stays when nothing makes it go further."""
    return tuple(range(lowest, highest + 1) for lowest, highest in _COMFORTABLE[voices])


def roomy(voices: int) -> Registers:
    """For a single piece. A quartet's melody opens near its top, and needs room to vary."""
    melody, *others = comfortable(voices)
    return (widened(melody, [FINAL + 24] if voices == 4 else []), *others)


def whole_range(voices: int, final: int) -> Registers:
    """Every note of the rulebook that MIDI can play."""
    lowest, highest = max(1, FINAL - final), min(_HIGHEST[voices], 127 + FINAL - final)
    return (range(lowest, highest + 1),) * voices


def widened(register: range, notes: Iterable[int]) -> range:
    ends = (register[0], register[-1], *notes)
    return range(min(ends), max(ends) + 1)
