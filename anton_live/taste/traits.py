"""The traits that every question has: those of the moment, and of the voice's line so far.

A feature of a taste names some traits, and weighs the options by another, which is a list with
one entry for each option. A trait that does not apply is None. Lengths are ticks and moves steps.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, cached_property
from typing import Any

from anton_live.music.gamut import tone_name
from anton_live.music.pulse import PULSE
from anton_live.taste.outlook import Cue
from anton_live.taste.scene import History, Scene, Sung, interval_name

_AGES = (0, 2, 4, 6, 8, 10, 12, 15, 18, 22, 28, 36)
LONGEST = 8 * PULSE
named_tone = cache(tone_name)


def clipped(value: int, lowest: int, highest: int) -> int:
    return lowest if value < lowest else highest if value > highest else value


def shape_of(move: int | None) -> int | None:
    """A move with all leaps alike."""
    return move if move is None or -2 <= move <= 2 else 2 if move > 0 else -2


def after_tie(own: History, tick: int) -> tuple[int, int] | None:
    """The ticks since a recent suspension, and the steps from it to the latest note."""
    since, step = own.tied
    return (tick - since, own.steps[-1] - step) if tick - since <= 3 * PULSE else None


class Question:
    """A choice for one voice. `move`, `tone` and `length` are the latest that are settled."""

    options: Sequence[Any] = ()
    pairs: Sequence[object] = ()
    """For features of the voice against each other one."""

    def __init__(self, scene: Scene, voice: int, cue: Cue) -> None:
        own, tick = scene.voices[voice], scene.tick
        self._scene, self._voice, self._cue = scene, voice, cue
        steps, lengths, count = own.steps, own.lengths, len(own.steps)
        self.part = scene.singers[voice].part
        self.voices = clipped(len(scene.voices), 3, 6)
        self.final = named_tone(scene.final_tone)
        self.place, self.weight = scene.place.name, scene.place.weight
        self.busy, self.together = cue.busy, cue.together
        self.until, self.cadence, self.role = cue.until, cue.kind, cue.role
        self.pulses_until = None if cue.until is None else -(-cue.until // PULSE)
        self.move = steps[-1] - steps[-2] if count > 1 else None
        self.move_before = steps[-2] - steps[-3] if count > 2 else None
        self.shape, self.shape_before = shape_of(self.move), shape_of(self.move_before)
        self.tone = named_tone(own.tones[-1]) if count else None
        self.tone_before = named_tone(own.tones[-2]) if count > 1 else None
        self.length = min(lengths[-1], LONGEST) if lengths else None
        self.length_before = min(lengths[-2], LONGEST) if len(lengths) > 1 else None
        self.length_earlier = min(lengths[-3], LONGEST) if len(lengths) > 2 else None
        self.count = min(own.notes, 5)
        self.age = _AGES[bisect_right(_AGES, (tick - own.since) // PULSE) - 1]
        self.tension = own.tension
        self.after_tie = after_tie(own, tick) if count else None
        self.run = 0
        for length in reversed(lengths):
            if length >= PULSE:
                break
            self.run += 1
        self.quick = sum([length < PULSE for length in lengths])

    # The rest are worked out only for a taste that names them. The tune is the top voice.

    @cached_property
    def goal(self) -> str | None:
        return self._cue.goal and named_tone(self._cue.goal.tone)

    @cached_property
    def closing(self) -> int | None:
        """The ticks to a cadence that is at most three pulses away."""
        return self.until if self.until is not None and 0 <= self.until <= 3 * PULSE else None

    @cached_property
    def after_cadence(self) -> bool:
        """Whether the voice has not moved since the last cadence, or has not sung yet."""
        own, arrived = self._scene.voices[self._voice], self._cue.arrived
        return not own.steps or (arrived is not None and own.start <= arrived)

    @cached_property
    def _tune(self) -> History | None:
        top = self._scene.voices[0]
        return top if self._voice and top.steps and 0 not in self._scene.waiting else None

    @cached_property
    def _tune_ahead(self) -> Sequence[Sung]:
        return self._scene.coming[0] if self._tune and self._scene.coming else ()

    @cached_property
    def tune(self) -> str | None:
        return self._tune and named_tone(self._tune.tones[-1])

    @cached_property
    def tune_move(self) -> int | str | None:
        if self._tune and self._tune.start < self._scene.tick:
            return "held"
        return self._tune and shape_of(self._tune.move)

    @cached_property
    def tune_left(self) -> int | None:
        """The ticks until its next note."""
        ahead = self._tune_ahead
        return min(ahead[0].start - self._scene.tick, 3 * PULSE) if ahead else None

    @cached_property
    def tune_next(self) -> str | None:
        """Its tone on the next pulse."""
        if not self._tune_ahead:
            return None
        pulse = (self._scene.tick // PULSE + 1) * PULSE
        notes = [note for note in self._tune_ahead if note.start <= pulse]
        return named_tone(notes[-1].tone) if notes else self.tune

    @cached_property
    def tune_from_goal(self) -> str | None:
        goal = self._cue.goal
        return self._tune and goal and interval_name(self._tune.tones[-1] - goal.tone)
