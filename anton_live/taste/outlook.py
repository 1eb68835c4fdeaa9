"""What is known of the music before its notes are: its sections, and the cadence of each.

A plan supplies this when composing. In a corpus, `analysis` finds it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from anton_live.music.gamut import Pitch
from anton_live.music.pulse import PULSE

LEVELS = range(4)
NOTICE, AFTERMATH = 10 * PULSE, 4 * PULSE
"""A cadence is known for so many ticks before it arrives, and after."""
CAST_BEFORE = 6 * PULSE
"""So long before it arrives, a draft chooses the voice that is to have the suspension."""
ENTRY_LEADS = (0, PULSE, 2 * PULSE)
"""So long before a voice enters with a subject, a draft settles that, and the others prepare."""
CANTUS_TICKS = (*range(3 * PULSE, 2 * PULSE - 1, -1), PULSE, PULSE - 1, PULSE - 2, 0)
"""The ticks before the arrival at which that voice is then settled. In between it may ornament."""


class Role(NamedTuple):
    name: str
    """`cantus`, which has the suspension, `tenor` or `bass`."""
    step: int
    """The note on which the voice arrives."""


class Span(NamedTuple):
    """The music up to the arrival of a cadence. Times are ticks."""

    arrival: int
    goal: Pitch
    kind: str = "inner"
    """`inner`, or `last` where the piece ends. `open` has no cadence."""
    roles: Mapping[int, Role] = {}
    busy: int = 1
    """The share of quick notes, as one of the `LEVELS`."""
    together: int = 1
    """How often all voices strike at once, likewise."""
    suspended: bool = False
    """Whether the leading note resolves a suspension."""
    passing: bool = False
    """Whether the music may also go on without it."""


class Cue(NamedTuple):
    """What one voice knows of the outlook at one moment."""

    busy: int = 1
    together: int = 1
    until: int | None = None
    """Ticks to the arrival of a cadence that is near, or minus those since."""
    kind: str | None = None
    role: str | None = None
    goal: Pitch | None = None
    target: int | None = None
    """The step that the voice must come to, if it has a role."""
    arrived: int | None = None
    """The tick of the last cadence's arrival."""


def cue_at(spans: Sequence[Span], voice: int, tick: int) -> Cue:
    before = None
    for span in spans:
        if span.arrival >= tick:
            break
        before = span
    else:
        if not spans:
            return Cue()
    near = span if 0 <= span.arrival - tick <= NOTICE else before
    arrived = before.arrival if before else None
    if near is None or near.kind == "open" or tick - near.arrival > AFTERMATH:
        return Cue(span.busy, span.together, arrived=arrived)
    name, step = near.roles.get(voice) or ("free", None)
    until = near.arrival - tick
    return Cue(span.busy, span.together, until, near.kind, name, near.goal, step, arrived)
