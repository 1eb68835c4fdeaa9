"""The traits of the choices that plan a tune's lines: each one's last note, and its bass."""

from collections.abc import Sequence

from anton_live.music.gamut import Pitch
from anton_live.taste.scene import interval_name
from anton_live.taste.traits import clipped, named_tone

GOALS = range(-2, 7)
"""The tones that the bass may have where a line ends."""


class _LineQuestion:
    pairs = ()

    def __init__(self, final_tone: int, number: int, left: int) -> None:
        self.final = named_tone(final_tone)
        self.line, self.lines_left = min(number, 4), min(left, 3)


class LineEndQuestion(_LineQuestion):
    """The note that a line will end on. `before` has those of the earlier lines."""

    def __init__(
        self,
        final_tone: int,
        before: Sequence[Pitch],
        left: int,
        centre: float,
        options: Sequence[Pitch],
    ) -> None:
        super().__init__(final_tone, len(before), left)
        self.options = options
        self.tones = [named_tone(pitch.tone) for pitch in options]
        self.heights = [round(pitch.step - centre) for pitch in options]
        self.end_before = named_tone(before[-1].tone) if before else None
        self.moves = [clipped(p.step - before[-1].step, -7, 7) for p in options] if before else None


class GoalQuestion(_LineQuestion):
    """The bass of a line's last chord. `ending` has the line's last two tones."""

    options = GOALS

    def __init__(
        self, final_tone: int, before: Sequence[int], left: int, ending: Sequence[int]
    ) -> None:
        super().__init__(final_tone, len(before), left)
        self.tone, self.tone_before = named_tone(ending[-1]), named_tone(ending[0])
        self.approach = interval_name(ending[0] - ending[-1])
        self.goal_before = named_tone(before[-1]) if before else None
        self.tones = list(map(named_tone, GOALS))
        self.intervals = [interval_name(ending[-1] - goal) for goal in GOALS]
