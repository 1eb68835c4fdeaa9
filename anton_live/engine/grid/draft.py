"""A draft: the music that the search has written so far, and all its earlier stages."""

from collections.abc import Sequence
from typing import NamedTuple

from anton_live.taste.codes import HELD, Codes
from anton_live.taste.state import ChoirState
from anton_live.taste.tables import Reading


class Expectations(NamedTuple):
    """What the voices are to sing. The others can see it, and prepare for it."""

    lines: Sequence[Codes]
    """By voice and time: the notes that are fixed or planned, and elsewhere `UNKNOWN`."""
    bound_until: Sequence[int]
    """By voice: before this time, it is a fault to leave the planned notes."""


class Draft(NamedTuple):
    """It is never changed. Each tick that is written makes a new one, so going back is free."""

    state: ChoirState
    expectations: Expectations
    reading: Reading | None
    """The same music as a taste's tables see it, if it has any for notes."""
    end: int
    """The tick up to which it is written. From its last chord until then, every voice goes on."""
    faults: float = 0
    """All that it has gathered since the search began."""
    before: Draft | None = None

    def back_to(self, tick: int) -> Draft:
        """Returns the draft as it was when it reached this pulse, or else as it began."""
        draft = self
        while draft.end > tick and draft.before:
            draft = draft.before
        return draft

    def bound_at(self, voice: int) -> int:
        """Returns the pulse on which the voice came to be bound as it is now."""
        draft, bound = self, self.expectations.bound_until[voice]
        while draft.before and draft.expectations.bound_until[voice] == bound:
            draft = draft.before
        return draft.end

    def code_at(self, voice: int, time: int) -> int:
        """Returns what a voice does at a time that the search has written."""
        draft = self
        while draft.state.time > time and draft.before:
            draft = draft.before
        code = draft.state.chord[voice]
        return code if draft.state.time == time else HELD[code]

    def chords(self, start: int, end: int) -> list[Codes]:
        """Returns the codes of all voices for each time between two that the search has written."""
        found: list[Codes] = []
        draft: Draft | None = self
        while draft and end > start:
            time, chord = draft.state.time, draft.state.chord
            held = [HELD[code] for code in chord]
            found += [held if t > time else chord for t in range(end - 1, max(time, start) - 1, -1)]
            draft, end = draft.before, min(end, time)
        return found[::-1]
