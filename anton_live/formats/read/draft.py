"""What a reader hands over: the notes, and whatever else the file says about them."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from anton_live.music.meter import Meter
from anton_live.music.score import Blank, Score, Voices
from anton_live.rulebooks.registry import OFFLINE_RULES, RULEBOOKS

_MOST_TEMPO_CHANGES = 20_000


class Hints(NamedTuple):
    """What the user says about a file. It overrides what the file says."""

    mode: str | None = None
    key: str | None = None
    meter: Meter | None = None
    rules: str | None = None


@dataclass
class Draft:
    """None means that the file does not say."""

    voices: Voices = ()
    blanks: tuple[Blank, ...] = ()
    mode: str | None = None
    final: int | None = None
    key: str | None = None
    signature: int | None = None
    """Sharps, or minus the number of flats."""
    signature_mode: str | None = None
    """The mode beside the signature. Programs write `major` there without being told to."""
    meter: Meter | None = None
    tempo: float | None = None
    tempo_changes: tuple[tuple[Fraction, float], ...] = ()
    rules: str | None = None
    seed: int | None = None
    title: str | None = None
    header: Score | None = None
    """What our own writers put in the file: the score without its notes."""
    details: dict[str, Any] = field(default_factory=dict)
    assumed: list[str] = field(default_factory=list)
    """A sentence for each thing that the reader had to work out."""

    def remark(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def add_tempo(self, start: Fraction, tempo: float) -> None:
        """Takes marks in order of time, and passes over those that change nothing."""
        since, current = self.tempo_changes[-1] if self.tempo_changes else (0, self.tempo)
        tempo = round(tempo, 3)
        if not 4 <= tempo <= 2000 or tempo == current or start < since:
            return
        if start == 0:
            self.tempo = int(tempo) if tempo.is_integer() else tempo
        elif len(self.tempo_changes) < _MOST_TEMPO_CHANGES:
            self.tempo_changes += ((start, tempo),)


def usual_meter(rules: str | None) -> Meter:
    return RULEBOOKS[rules or OFFLINE_RULES].meter


def plain_length(rules: str | None, meter: Meter) -> Fraction:
    """How long a note is when nothing says so: the unit in which the rulebook counts."""
    return RULEBOOKS[rules or OFFLINE_RULES].plain_length(meter)
