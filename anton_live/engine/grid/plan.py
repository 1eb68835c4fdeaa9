"""What a phrase should be. A rulebook's own plan overrides what it needs.

Times are ticks, which count on from one phrase to the next.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from random import Random
from typing import NamedTuple

from anton_live.engine.control import NEVER
from anton_live.engine.grid.atoms import ADVISED, CLOSED, PIECE_ENDS
from anton_live.engine.grid.guide import Guide, Statement
from anton_live.engine.grid.stretch import Label
from anton_live.engine.grid.view import Lines, View
from anton_live.engine.requests import Phrase, PhraseRequest, Setup
from anton_live.engine.steering import MANNERS, Preference
from anton_live.music.ensemble import Ensemble
from anton_live.music.gamut import Gamut, Pitch
from anton_live.music.meter import Meter
from anton_live.music.pulse import PULSE
from anton_live.music.score import Mark
from anton_live.taste.outlook import Span
from anton_live.taste.scene import singers_around
from anton_live.taste.weights import Taste


class Demands(NamedTuple):
    """What one solve is asked for."""

    required: Sequence[int] = ()
    preferences: Sequence[Preference] = ()
    """The weightiest first."""
    guide: Guide | None = None
    """Without one, the encodings' own heuristics choose the notes."""


@dataclass(frozen=True)
class Occasion:
    """A request, with what the engine has worked out from it."""

    request: PhraseRequest
    setup: Setup
    gamut: Gamut
    ensemble: Ensemble
    ranges: tuple[range, ...]
    """The steps that each voice can sing in this key."""
    tick: Fraction
    taste: Taste | None
    random: Random
    now: int = 0
    last: Plan | None = None
    joined: bool = False
    """Whether anything has just sounded."""

    @property
    def interrupted(self) -> bool:
        return self.last is not None and self.now < self.last.end

    @property
    def bar(self) -> int:
        return int(self.setup.meter.bar / self.tick)


class SolvedPlan(NamedTuple):
    notes: Lines
    """With those of the bars before it."""
    labels: tuple[Label, ...]
    statements: tuple[Statement, ...]


Draft = SolvedPlan
"""The name by which released rulebooks know it."""


@dataclass(frozen=True)
class Plan:
    """One that starts where the interrupted plan did is a new ending for the same phrase."""

    start: int
    bars: int
    meter: Meter
    bar: int
    ends_piece: bool = False
    opens: bool = False
    """Whether it begins afresh, even if something has just sounded."""

    @property
    def end(self) -> int:
        return self.start + self.bars * self.bar

    @property
    def next_meter(self) -> Meter:
        return self.meter

    @property
    def lookahead(self) -> int:
        """How much is solved beyond what is kept, which proves that the music can go on."""
        return 3 * PULSE

    @property
    def given(self) -> Sequence[Statement]:
        """Entries that are settled before any solving."""
        return ()

    def demands(self, view: View, occasion: Occasion) -> Demands:
        """By default every voice sings throughout, around the middle of its range."""
        cells = view.cells(view.now, self.end if self.ends_piece else NEVER)
        everyone = [view.stretch.sounding[voice][cell] for cell in cells for voice in view.voices]
        preferences = [Preference(MANNERS, [literal]) for literal in everyone]
        density = occasion.request.density
        guide = plain_guide(occasion.taste, occasion.gamut, occasion.ensemble, density)
        guide = guide and replace(guide, may_stop=self.end)
        if guide and self.ends_piece:
            close = Span(self.end - self.bar, occasion.gamut.natural(0), "last")
            guide = replace(guide, spans=[close], silences=[(self.end, NEVER)])
        return Demands(list(self.ending(view)), preferences, guide)

    def ending(self, view: View) -> Iterator[int]:
        """Silence may follow any phrase, and does follow a piece."""
        if (closed := view.literal(CLOSED, view.cell(self.end))) != NEVER:
            yield closed
            if self.ends_piece:
                yield view.literal(PIECE_ENDS, view.cell(self.end) - 1)
                yield from (lit for v in view.voices for lit in view.resting(v, self.end, NEVER))

    def finished(self, phrase: Phrase, solved: SolvedPlan, occasion: Occasion) -> Phrase:
        """May add marks, details and the subject."""
        return phrase


def following_advice(view: View, voices: Sequence[int] | None = None) -> list[Preference]:
    """Asks all voices, or these, to follow the rulebook's advice. The earliest cells come first."""
    blocks = sorted(view.stretch.control.table(ADVISED).items(), key=lambda item: item[0][1])
    return [Preference(MANNERS, [lit]) for (v, _), lit in blocks if voices is None or v in voices]


def plain_guide(
    taste: Taste | None, gamut: Gamut, ensemble: Ensemble, density: float
) -> Guide | None:
    singers = singers_around([gamut.height(voice.middle) for voice in ensemble])
    return Guide(taste, singers, (), density) if taste else None


def mark_of(label: Label, position: Fraction, pulse: Fraction, gamut: Gamut) -> Mark:
    """A label for no voice has a tone as its value, and one for a voice lasts a pulse."""
    if label.voice < 0:
        text = gamut.spelling(Pitch(0, label.value)) if type(label.value) is int else label.value
        return Mark(label.kind, position, text=text)
    return Mark(label.kind, position, pulse, label.voice)
