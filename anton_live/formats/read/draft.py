"""What a reader hands over: the notes, and whatever else the file says about them."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, NamedTuple

from anton_live.music.meter import Meter
from anton_live.music.score import Blank, Mark, Score, Voices
from anton_live.music.signs import Part, Sign, SignKind
from anton_live.rulebooks.registry import OFFLINE_RULES, RULEBOOKS

_MOST_CHANGES = 20_000


class Hints(NamedTuple):
    """What the user says about a file. It overrides what the file says."""

    mode: str | None = None
    key: str | None = None
    meter: Meter | None = None
    rules: str | None = None


class WrittenBar(NamedTuple):
    start: Fraction
    length: Fraction
    number: str | None = None
    """As the file has it. Bars without one are counted."""
    uncounted: bool = False
    """Whether the file says that it is no bar of its own, as of an upbeat."""


@dataclass
class Draft:
    """None means that the file does not say. Times are the file's own, until it is settled."""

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
    composer: str | None = None
    parts: tuple[Part, ...] = ()
    """One for each voice, or none."""
    signs: list[Sign] = field(default_factory=list)
    """In any order."""
    marks: list[Mark] = field(default_factory=list)
    meter_changes: list[tuple[Fraction, Meter]] = field(default_factory=list)
    bars: list[WrittenBar] = field(default_factory=list)
    """Every bar, if the file has bar lines."""
    pickup: Fraction = Fraction(0)
    """The length of a short first bar, where `bars` is not given."""
    unread: set[str] = field(default_factory=set)
    """What a score has no place for, in the plural: `slurs`."""
    musicxml: bytes | None = None
    shift: Fraction = Fraction(0)
    """How much later settling has put everything."""

    def remark(self, sentence: str) -> None:
        if sentence not in self.assumed:
            self.assumed.append(sentence)

    def add_meter(self, start: Fraction, meter: Meter) -> None:
        """Takes signatures in order of time. Of several at one time, the first holds."""
        since, current = self.meter_changes[-1] if self.meter_changes else (0, self.meter)
        if start == 0:
            self.meter = self.meter or meter
        elif meter != current and start > since and len(self.meter_changes) < _MOST_CHANGES:
            self.meter_changes.append((start, meter))

    def add_key(self, start: Fraction, signature: int, mode: str | None = None) -> None:
        signature = max(-7, min(7, signature))
        if self.signature is None:
            self.signature, self.signature_mode = signature, mode
        self.signs.append(Sign(SignKind.KEY, start, text=mode or "", number=signature))

    def add_tempo(self, start: Fraction, tempo: float) -> None:
        """Takes marks in order of time, and passes over those that change nothing."""
        since, current = self.tempo_changes[-1] if self.tempo_changes else (0, self.tempo)
        tempo = round(tempo, 3)
        if not 4 <= tempo <= 2000 or tempo == current or start < since:
            return
        if start == 0:
            self.tempo = int(tempo) if tempo.is_integer() else tempo
        elif len(self.tempo_changes) < _MOST_CHANGES:
            self.tempo_changes += ((start, tempo),)


def usual_meter(rules: str | None) -> Meter:
    return RULEBOOKS[rules or OFFLINE_RULES].meter


def plain_length(rules: str | None, meter: Meter) -> Fraction:
    """How long a note is when nothing says so: the unit in which the rulebook counts."""
    return RULEBOOKS[rules or OFFLINE_RULES].plain_length(meter)
